package io.github.tarfs.internal.seek;

import io.github.tarfs.internal.codec.SeekPoint;
import java.lang.ref.SoftReference;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/**
 * Recently decoded plain bytes, in chunks that start at multiples of {@link #SIZE}. It takes no
 * lock, and its references are soft, so that many open archives cannot fill the heap.
 */
final class ChunkCache {
  static final int SIZE = SeekPoint.ALIGNMENT;

  private static final class Slot extends SoftReference<byte[]> {
    final long start;

    Slot(long start, byte[] bytes) {
      super(bytes);
      this.start = start;
    }
  }

  private final AtomicReferenceArray<@Nullable Slot> slots;

  ChunkCache(long capacity) {
    slots = new AtomicReferenceArray<>((int) (capacity / SIZE) + 1);
  }

  static long startOf(long position) {
    return position & -SIZE;
  }

  long capacity() {
    return (long) slots.length() * SIZE;
  }

  byte @Nullable [] get(long start) {
    Slot slot = slots.get(indexOf(start));
    return slot != null && slot.start == start ? slot.get() : null;
  }

  void put(long start, byte[] bytes) {
    slots.set(indexOf(start), new Slot(start, bytes));
  }

  private int indexOf(long start) {
    return (int) (start / SIZE % slots.length());
  }

  void clear() {
    for (int i = 0; i < slots.length(); i++) {
      slots.set(i, null);
    }
  }
}
