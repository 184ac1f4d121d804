package io.github.tarfs.internal.commit;

import io.github.tarfs.internal.format.Blocks;
import org.jspecify.annotations.Nullable;

/** The staged members in the order they lie, and the count of live and dead bytes among them. */
final class SlotList {
  /** Each step of a search for a gap is paid for by this many freed bytes. */
  private static final int BYTES_PER_STEP = 1024;

  private final long start;
  private @Nullable Slot first;
  private @Nullable Slot last;
  private long liveBytes;
  private int count;
  private long freedSinceSearch;

  /** The slot behind the widest gap that freeing has lately made. */
  private @Nullable Slot behindGap;

  SlotList(long start) {
    this.start = start;
  }

  @Nullable Slot first() {
    return first;
  }

  @Nullable Slot last() {
    return last;
  }

  /** The slot behind a gap of at least {@code size} bytes, if one is found at little cost. */
  @Nullable Slot behindGapOf(long size) {
    if ((behindGap == null || gapBefore(behindGap) < size)
        && freedSinceSearch > (long) BYTES_PER_STEP * count) {
      freedSinceSearch = 0;
      for (Slot slot = first; slot != null; slot = slot.next) {
        if (behindGap == null || gapBefore(slot) > gapBefore(behindGap)) {
          behindGap = slot;
        }
      }
    }
    return behindGap != null && gapBefore(behindGap) >= size ? behindGap : null;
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

  /** Where the free room before {@code slot} begins; null stands for the end of the list. */
  long startOfGap(@Nullable Slot slot) {
    Slot previous = slot == null ? last : slot.previous;
    return previous == null ? start : previous.end();
  }

  long gapBefore(Slot slot) {
    return slot.headerAt - startOfGap(slot);
  }

  /** Puts {@code slot} at the start of the gap before {@code next}. */
  void insert(Slot slot, @Nullable Slot next, int headerSize, long storedSize) {
    long at = startOfGap(next);
    join(next == null ? last : next.previous, slot);
    join(slot, next);
    count++;
    relocate(slot, at, at + headerSize);
    resize(slot, storedSize);
  }

  void remove(Slot slot) {
    Slot next = slot.next;
    join(slot.previous, next);
    liveBytes -= slot.end() - slot.headerAt;
    freedSinceSearch += slot.end() - slot.headerAt;
    count--;
    if (behindGap == null
        || behindGap == slot
        || (next != null && gapBefore(next) > gapBefore(behindGap))) {
      behindGap = next;
    }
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
