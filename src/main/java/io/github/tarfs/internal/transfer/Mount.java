package io.github.tarfs.internal.transfer;

import io.github.tarfs.internal.volume.VolumeEditor;
import io.github.tarfs.internal.volume.VolumeReader;
import java.nio.file.Path;
import java.util.List;

/**
 * The way into a tar file system, whose paths are {@link Location}s.
 *
 * @param ownFiles the files that the archive is kept in, which need not exist
 */
public record Mount(VolumeReader reader, VolumeEditor editor, List<Path> ownFiles) {}
