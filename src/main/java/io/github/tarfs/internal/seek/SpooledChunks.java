package io.github.tarfs.internal.seek;

import io.github.tarfs.internal.base.Option;
import io.github.tarfs.internal.bytes.Buffers;
import io.github.tarfs.internal.bytes.Store;
import io.github.tarfs.internal.bytes.TempSpace;
import io.github.tarfs.internal.codec.LimitException;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.util.Map;
import java.util.concurrent.ConcurrentNavigableMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/** Chunks kept in temporary space, which is not touched until the first one arrives. */
final class SpooledChunks implements Closeable {
  /** Consecutive plain bytes, stored consecutively from {@code offset}. */
  private record Extent(long start, long end, long offset) {}

  private final TempSpace temp;
  private final long limit;
  private final ConcurrentNavigableMap<Long, Extent> extents = new ConcurrentSkipListMap<>();
  private final ReentrantLock writing = new ReentrantLock();
  private volatile @Nullable Store store;
  private long used;
  private boolean closed;

  SpooledChunks(TempSpace temp, long limit) {
    this.temp = temp;
    this.limit = limit;
  }

  boolean has(long position) {
    return extentAt(position) != null;
  }

  /** Returns the count, or -1 if the byte at {@code position} is not here. */
  int read(long position, ByteBuffer into) throws IOException {
    Store from = store;
    Extent extent = from == null ? null : extentAt(position);
    if (from == null || extent == null) {
      return -1;
    }
    long offset = extent.offset + position - extent.start;
    return Buffers.readAtMost(from, offset, into, extent.end - position);
  }

  private @Nullable Extent extentAt(long position) {
    Map.Entry<Long, Extent> floor = extents.floorEntry(position);
    return floor != null && position < floor.getValue().end ? floor.getValue() : null;
  }

  void put(long start, byte[] chunk) throws IOException {
    writing.lock();
    try {
      if (closed) {
        throw new ClosedChannelException();
      } else if (!has(start)) {
        append(start, chunk);
      }
    } finally {
      writing.unlock();
    }
  }

  /**
   * The same for a chunk that only saves time, so reading goes on without it, and most of the disk
   * is left to what cannot do without. Tells whether it was kept.
   */
  boolean offer(long start, byte[] chunk) {
    writing.lock();
    try {
      if (closed || chunk.length > limit - used || !store().canSpare(used, chunk.length)) {
        return false;
      }
      put(start, chunk);
      return true;
    } catch (IOException | UnsupportedOperationException e) {
      return false;
    } finally {
      writing.unlock();
    }
  }

  private Store store() throws IOException {
    Store open = store;
    if (open == null) {
      open = temp.newStore();
      store = open;
    }
    return open;
  }

  private void append(long start, byte[] chunk) throws IOException {
    if (chunk.length > limit - used) {
      throw new LimitException(
          "the stream has no usable seek points and expands to more than "
              + Option.MAX_EXPANDED_BYTES.bare()
              + " ("
              + limit
              + ") of temporary space");
    }
    store().write(used, ByteBuffer.wrap(chunk));
    Extent before = extentAt(start - 1);
    Extent extent =
        before != null && before.offset + before.end - before.start == used
            ? new Extent(before.start, start + chunk.length, before.offset)
            : new Extent(start, start + chunk.length, used);
    extents.put(extent.start, extent);
    used += chunk.length;
  }

  @Override
  public void close() throws IOException {
    writing.lock();
    try {
      closed = true;
      Store open = store;
      store = null;
      if (open != null) {
        open.close();
      }
    } finally {
      writing.unlock();
    }
  }
}
