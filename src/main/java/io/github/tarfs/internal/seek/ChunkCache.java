package io.github.tarfs.internal.seek;

import io.github.tarfs.internal.base.MemoryShare;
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

  private final MemoryShare memory = new MemoryShare();
  private volatile AtomicReferenceArray<@Nullable Slot> slots;
  private boolean closed;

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

  /** Makes room for a stream of this size if the JVM can spare it, and tells whether there is. */
  synchronized boolean growTo(long size) {
    if (size <= capacity()) {
      return true;
    } else if (closed || size / SIZE >= Integer.MAX_VALUE / 2 || !memory.tryKeep(size)) {
      return false;
    }
    AtomicReferenceArray<@Nullable Slot> grown =
        new AtomicReferenceArray<>((int) (size / SIZE) + 1);
    for (int i = 0; i < slots.length(); i++) {
      Slot slot = slots.get(i);
      if (slot != null) {
        grown.set(indexOf(slot.start, grown), slot);
      }
    }
    slots = grown; // a chunk that is put meanwhile is merely missed
    trailWasTooShort = true;
    return true;
  }

  /** Returns the count, or -1 if the byte at {@code position} is not here. */
  int read(long position, ByteBuffer into) {
    Slot slot = slotFor(position);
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
    Slot slot = trails ? slotFor(start - TRAIL) : null;
    if (slot != null && slot.start == start - TRAIL) {
      slot.leftBehind = true;
    } else {
      slot = slotFor(start);
    }
    byte[] bytes = slot == null ? null : slot.take();
    return bytes != null && bytes.length == SIZE ? bytes : new byte[SIZE];
  }

  void put(long start, byte[] bytes) {
    AtomicReferenceArray<@Nullable Slot> all = slots;
    all.set(indexOf(start, all), new Slot(start, bytes));
  }

  private @Nullable Slot slotFor(long position) {
    AtomicReferenceArray<@Nullable Slot> all = slots;
    return all.get(indexOf(position, all));
  }

  private static int indexOf(long position, AtomicReferenceArray<@Nullable Slot> all) {
    return (int) (position / SIZE % all.length());
  }

  synchronized void close() {
    closed = true;
    memory.set(0);
    for (int i = 0; i < slots.length(); i++) {
      slots.set(i, null);
    }
  }
}
