package io.github.tarfs.internal.seek;

import io.github.tarfs.internal.codec.SeekPoint;
import java.lang.ref.SoftReference;
import java.nio.ByteBuffer;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/**
 * Recently decoded plain bytes, in chunks that start at multiples of {@link #SIZE}. Its references
 * are soft, so that many open archives cannot fill the heap. It uses its arrays again, so nobody
 * may touch one after {@link #put}.
 */
final class ChunkCache {
  static final int SIZE = SeekPoint.ALIGNMENT;

  /** What stays cached behind a reader that is only passing through. */
  private static final int TRAIL = 4 << 20;

  private static final class Slot extends SoftReference<byte[]> {
    final long start;
    volatile boolean leftBehind;

    Slot(long start, byte[] bytes) {
      super(bytes);
      this.start = start;
    }

    synchronized int read(long position, ByteBuffer into) {
      byte[] bytes = get();
      return bytes == null ? -1 : copy(bytes, position, into);
    }

    synchronized byte @Nullable [] take() {
      byte[] bytes = get();
      clear();
      return bytes;
    }
  }

  private final AtomicReferenceArray<@Nullable Slot> slots;

  private volatile boolean trailWasTooShort;

  ChunkCache(long capacity) {
    slots = new AtomicReferenceArray<>((int) (capacity / SIZE) + 1);
  }

  static long startOf(long position) {
    return position & -SIZE;
  }

  /** Reads from the chunk that holds {@code position}, and returns the count. */
  static int copy(byte[] chunk, long position, ByteBuffer into) {
    int offset = (int) (position % SIZE);
    int count = Math.min(into.remaining(), chunk.length - offset);
    into.put(chunk, offset, count);
    return count;
  }

  long capacity() {
    return (long) slots.length() * SIZE;
  }

  /** Returns the count, or -1 if the byte at {@code position} is not here. */
  int read(long position, ByteBuffer into) {
    Slot slot = slots.get(indexOf(position));
    if (slot == null || slot.start != startOf(position)) {
      return -1;
    }
    int count = slot.read(position, into);
    if (count < 0 && slot.leftBehind) {
      trailWasTooShort = true;
    }
    return count;
  }

  /** Tells whether a chunk was missed that there was room for. From then on all room is used. */
  boolean trailWasTooShort() {
    return trailWasTooShort;
  }

  /**
   * An array to decode the whole chunk at {@code start} into: that of the chunk it displaces, or
   * for a reader that is {@code passing} through, of one that it has left behind.
   */
  byte[] arrayFor(long start, boolean passing) {
    boolean trails = passing && !trailWasTooShort && start >= TRAIL;
    Slot slot = trails ? slots.get(indexOf(start - TRAIL)) : null;
    if (slot != null && slot.start == start - TRAIL) {
      slot.leftBehind = true;
    } else {
      slot = slots.get(indexOf(start));
    }
    byte[] bytes = slot == null ? null : slot.take();
    return bytes != null && bytes.length == SIZE ? bytes : new byte[SIZE];
  }

  void put(long start, byte[] bytes) {
    slots.set(indexOf(start), new Slot(start, bytes));
  }

  private int indexOf(long position) {
    return (int) (position / SIZE % slots.length());
  }

  void clear() {
    for (int i = 0; i < slots.length(); i++) {
      slots.set(i, null);
    }
  }
}
