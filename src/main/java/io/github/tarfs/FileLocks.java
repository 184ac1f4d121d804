package io.github.tarfs;

import java.io.IOException;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.channels.OverlappingFileLockException;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

/**
 * Locks on the files of one file system. No other process can reach those files, so a lock never
 * waits, and overlapping ones are refused as within any one JVM.
 */
final class FileLocks {
  private final List<Held> held = new CopyOnWriteArrayList<>();

  synchronized FileLock lock(
      FileChannel channel, long file, long position, long size, boolean shared) {
    Held lock = new Held(channel, file, position, size, shared);
    if (held.stream().anyMatch(other -> other.file == file && other.overlaps(position, size))) {
      throw new OverlappingFileLockException();
    }
    held.add(lock);
    return lock;
  }

  void releaseAll(FileChannel channel) {
    if (!held.isEmpty()) {
      held.removeIf(lock -> lock.channel().equals(channel));
    }
  }

  private final class Held extends FileLock {
    final long file;

    Held(FileChannel channel, long file, long position, long size, boolean shared) {
      super(channel, position, size, shared);
      this.file = file;
    }

    @Override
    public boolean isValid() {
      return held.contains(this);
    }

    @Override
    public void release() throws IOException {
      if (!channel().isOpen()) {
        throw new ClosedChannelException();
      }
      held.remove(this);
    }
  }
}
