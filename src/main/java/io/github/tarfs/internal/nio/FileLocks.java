package io.github.tarfs.internal.nio;

import java.io.IOException;
import java.nio.channels.AsynchronousFileChannel;
import java.nio.channels.Channel;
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

  FileLock lock(FileChannel channel, long file, long position, long size, boolean shared) {
    return take(new Held(channel, file, position, length(position, size), shared));
  }

  FileLock lock(
      AsynchronousFileChannel channel, long file, long position, long size, boolean shared) {
    return take(new Held(channel, file, position, length(position, size), shared));
  }

  /** Since Java 19, a size of zero stands for all that follows. */
  private static long length(long position, long size) {
    return size == 0 && Runtime.version().feature() >= 19 ? Long.MAX_VALUE - position : size;
  }

  private synchronized FileLock take(Held lock) {
    if (held.stream()
        .anyMatch(
            other -> other.file == lock.file && other.overlaps(lock.position(), lock.size()))) {
      throw new OverlappingFileLockException();
    }
    held.add(lock);
    return lock;
  }

  void releaseAll(Channel channel) {
    if (!held.isEmpty()) {
      held.removeIf(lock -> lock.acquiredBy().equals(channel));
    }
  }

  private final class Held extends FileLock {
    final long file;

    Held(FileChannel channel, long file, long position, long size, boolean shared) {
      super(channel, position, size, shared);
      this.file = file;
    }

    Held(AsynchronousFileChannel channel, long file, long position, long size, boolean shared) {
      super(channel, position, size, shared);
      this.file = file;
    }

    @Override
    public boolean isValid() {
      return held.contains(this);
    }

    @Override
    public void release() throws IOException {
      if (!acquiredBy().isOpen()) {
        throw new ClosedChannelException();
      }
      held.remove(this);
    }
  }
}
