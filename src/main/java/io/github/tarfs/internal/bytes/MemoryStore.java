package io.github.tarfs.internal.bytes;

import io.github.tarfs.internal.base.GatedLock;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.locks.StampedLock;
import org.jspecify.annotations.Nullable;

/** A store on the heap, in chunks, so that growing copies nothing and a gap takes no room. */
public final class MemoryStore implements Store {
  private static final int CHUNK = 1 << 15;

  private final StampedLock lock = new GatedLock();
  private final List<byte @Nullable []> chunks = new ArrayList<>();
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
        byte[] chunk = chunks.get((int) (at / CHUNK));
        if (chunk == null) {
          Buffers.putZeros(into, count);
        } else {
          into.put(chunk, offset, count);
        }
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

        int offset = (int) (at % CHUNK);
        int count = Math.min(CHUNK - offset, from.remaining());
        from.get(chunkToWrite((int) (at / CHUNK)), offset, count);
        at += count;
        size = Math.max(size, at);
      }
    } finally {
      lock.unlockWrite(stamp);
    }
  }

  private byte[] chunkToWrite(int number) {
    while (chunks.size() <= number) {
      chunks.add(null);
    }
    byte[] chunk = chunks.get(number);
    if (chunk == null) {
      chunk = new byte[CHUNK];
      chunks.set(number, chunk);
    }
    return chunk;
  }

  @Override
  public void truncate(long newSize) {
    long stamp = lock.writeLock();
    try {
      if (newSize < size) {
        int last = (int) (newSize / CHUNK);
        chunks.subList(last + 1, chunks.size()).clear();
        byte[] chunk = chunks.get(last);
        if (chunk != null) {
          Arrays.fill(chunk, (int) (newSize % CHUNK), CHUNK, (byte) 0);
        }
        size = newSize;
      }
    } finally {
      lock.unlockWrite(stamp);
    }
  }

  @Override
  public void force() {}
}
