package io.github.tarfs.internal.transfer;

import io.github.tarfs.internal.commit.Editor;
import io.github.tarfs.internal.commit.Reader;
import java.nio.file.Path;
import java.util.List;

/**
 * The way into a tar file system, whose paths are {@link Location}s.
 *
 * @param ownFiles the files that the archive is kept in, which need not exist
 */
public record Mount(Reader reader, Editor editor, List<Path> ownFiles) {}
