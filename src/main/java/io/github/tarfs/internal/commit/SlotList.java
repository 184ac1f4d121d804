package io.github.tarfs.internal.commit;

import io.github.tarfs.internal.format.Blocks;
import org.jspecify.annotations.Nullable;

/** The staged members in the order they lie, and the count of live and dead bytes among them. */
final class SlotList {
  final long start;
  private @Nullable Slot first;
  private @Nullable Slot last;
  private long liveBytes;

  SlotList(long start) {
    this.start = start;
  }

  @Nullable Slot first() {
    return first;
  }

  @Nullable Slot last() {
    return last;
  }

  long end() {
    return last == null ? start : last.end();
  }

  long liveBytes() {
    return liveBytes;
  }

  long deadBytes() {
    return end() - start - liveBytes;
  }

  long gapBefore(Slot slot) {
    return slot.headerAt - (slot.previous == null ? start : slot.previous.end());
  }

  void append(Slot slot, int headerSize, long storedSize) {
    long at = end();
    join(last, slot);
    join(slot, null);
    relocate(slot, at, at + headerSize);
    resize(slot, storedSize);
  }

  /** Puts a slot without data before {@code next}. It has no room until it is arranged. */
  void insert(Slot slot, Slot next) {
    join(next.previous, slot);
    join(slot, next);
    relocate(slot, next.headerAt, next.headerAt);
  }

  void remove(Slot slot) {
    join(slot.previous, slot.next);
    liveBytes -= slot.end() - slot.headerAt;
  }

  private void join(@Nullable Slot before, @Nullable Slot after) {
    if (before == null) {
      first = after;
    } else {
      before.next = after;
    }
    if (after == null) {
      last = before;
    } else {
      after.previous = before;
    }
  }

  void relocate(Slot slot, long headerAt, long dataAt) {
    liveBytes += (dataAt - headerAt) - (slot.dataAt - slot.headerAt);
    slot.headerAt = headerAt;
    slot.dataAt = dataAt;
  }

  void resize(Slot slot, long storedSize) {
    liveBytes += Blocks.padded(storedSize) - Blocks.padded(slot.storedSize);
    slot.storedSize = storedSize;
  }
}
