package io.github.tarfs.internal.nio;

import io.github.tarfs.internal.volume.OpenFile;

/**
 * Holds the place of its namesake in {@code src/main/java21}, which the build copies over it. That
 * lets Java 17 source name the class, so that tools which drop unused classes keep it.
 */
final class ArenaChannel extends TarFileChannel {
  ArenaChannel(FileSystemCore core, OpenFile file, OpenMode mode) {
    super(core, file, mode, true);
  }
}
