package io.github.tarfs.internal.transfer;

import io.github.tarfs.internal.commit.VolumeEditor;
import io.github.tarfs.internal.commit.VolumeReader;
import java.nio.file.Path;
import java.util.List;

/**
 * The way into a tar file system, whose paths are {@link Location}s.
 *
 * @param ownFiles the files that the archive is kept in, which need not exist
 */
public record Mount(VolumeReader reader, VolumeEditor editor, List<Path> ownFiles) {}
