package io.github.tarfs.internal.storage;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.locks.StampedLock;

/** A store on the heap, in chunks, so that growing copies nothing. */
public final class MemoryStore implements Store {
  private static final int CHUNK = 1 << 15;

  private final StampedLock lock = new StampedLock();
  private final List<byte[]> chunks = new ArrayList<>();
  private volatile long size;

  @Override
  public long size() {
    return size;
  }

  @Override
  public int read(long position, ByteBuffer into) {
    long stamp = lock.readLock();
    try {
      if (position >= size) {
        return -1;
      }
      int total = (int) Math.min(into.remaining(), size - position);
      for (long at = position; at < position + total; ) {
        int offset = (int) (at % CHUNK);
        int count = (int) Math.min(CHUNK - offset, position + total - at);
        into.put(chunks.get((int) (at / CHUNK)), offset, count);
        at += count;
      }
      return total;
    } finally {
      lock.unlockRead(stamp);
    }
  }

  @Override
  public void write(long position, ByteBuffer from) {
    long stamp = lock.writeLock();
    try {
      for (long at = position; from.hasRemaining(); ) {
        while (chunks.size() <= at / CHUNK) {
          chunks.add(new byte[CHUNK]);
        }
        int offset = (int) (at % CHUNK);
        int count = Math.min(CHUNK - offset, from.remaining());
        from.get(chunks.get((int) (at / CHUNK)), offset, count);
        at += count;
        size = Math.max(size, at);
      }
    } finally {
      lock.unlockWrite(stamp);
    }
  }

  @Override
  public void truncate(long newSize) {
    long stamp = lock.writeLock();
    try {
      if (newSize < size) {
        int last = (int) (newSize / CHUNK);
        chunks.subList(last + 1, chunks.size()).clear();
        Arrays.fill(chunks.get(last), (int) (newSize % CHUNK), CHUNK, (byte) 0);
        size = newSize;
      }
    } finally {
      lock.unlockWrite(stamp);
    }
  }

  @Override
  public void force() {}

  @Override
  public void close() {}
}
