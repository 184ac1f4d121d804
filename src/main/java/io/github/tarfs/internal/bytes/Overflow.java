package io.github.tarfs.internal.bytes;

import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.apache.commons.io.IOUtils;
import org.jspecify.annotations.Nullable;

/**
 * Keeps in temporary space what a {@link BlockCache} has no room for. That only saves fetching it
 * again, so it leaves most of the disk to others, and stops quietly at the first fault.
 */
final class Overflow implements Closeable {
  /** The cache has an object on the heap for each. */
  private static final int MOST_BLOCKS = 1 << 15;

  private final TempSpace space;
  private long limit;
  private @Nullable Store store;
  private long size;
  private int blocks;

  Overflow(TempSpace space, long limit) {
    this.space = space;
    this.limit = limit;
  }

  /** A copy of the bytes that lasts until this is closed, or null. */
  synchronized @Nullable Source keep(byte[] bytes) {
    long end = size + bytes.length;
    if (end > limit || blocks == MOST_BLOCKS) {
      return null;
    }
    try {
      if (store == null) {
        store = space.newStore();
      }
      if (!store.canSpare(size, bytes.length)) {
        return null;
      }
      store.write(size, ByteBuffer.wrap(bytes));
    } catch (IOException | UnsupportedOperationException e) {
      limit = 0;
      return null;
    }
    blocks++;
    size = end;
    return new Slice(store, end - bytes.length, bytes.length);
  }

  @Override
  public synchronized void close() throws IOException {
    limit = 0;
    IOUtils.close(store);
  }
}
