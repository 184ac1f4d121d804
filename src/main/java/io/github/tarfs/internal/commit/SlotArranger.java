package io.github.tarfs.internal.commit;

import io.github.tarfs.internal.format.Blocks;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Moves staged members within their area, and never changes their order. */
final class SlotArranger {
  private final SlotList slots;
  private final Staging staging;
  private final SlotHeaders headers;

  private record Step(Slot slot, long headerAt, long dataAt) {}

  SlotArranger(SlotList slots, Staging staging, SlotHeaders headers) {
    this.slots = slots;
    this.staging = staging;
    this.headers = headers;
  }

  /** Moves every slot up against the one before, as it is. {@code open} has no padding yet. */
  void closeGaps(@Nullable Slot open) throws IOException {
    for (Slot each = slots.first(); each != null; each = each.next) {
      Slot slot = each;
      long gap = slots.gapBefore(slot);
      if (gap > 0) {
        long length = (slot == open ? slot.dataEnd() : slot.end()) - slot.headerAt;
        staging.move(
            slot.headerAt,
            slot.headerAt - gap,
            length,
            () -> slots.relocate(slot, slot.headerAt - gap, slot.dataAt - gap));
      }
    }
    staging.discardFrom(slots.end());
  }

  /**
   * Has the slots from {@code first} on follow one another from {@code start}, each with a header
   * that is up to date.
   */
  void arrange(@Nullable Slot first, long start) throws IOException {
    List<Step> steps = new ArrayList<>();
    long at = start;
    for (Slot slot = first; slot != null; slot = slot.next) {
      long dataAt = slot.dataAt;
      if (slot.headerAt != at || !slot.hasCurrentHeader()) {
        byte[] header = headers.encode(slot, slot.storedSize);
        dataAt = at + header.length;
        if (slot.headerAt == at && slot.dataAt == dataAt) {
          staging.write(at, ByteBuffer.wrap(header));
          slot.written = slot.inode.metadata;
        } else {
          steps.add(new Step(slot, at, dataAt));
        }
      }
      at = dataAt + Blocks.padded(slot.storedSize);
    }
    if (!steps.isEmpty()) {
      carryOut(steps);
    }
  }

  /** Data that moves back goes first, front to back; the rest follows from the far end. */
  private void carryOut(List<Step> steps) throws IOException {
    for (Step step : steps) {
      // Its old header may be written over, so it must not count on that room after a fault.
      step.slot.written = null;
      slots.relocate(step.slot, step.slot.dataAt, step.slot.dataAt);
    }
    Deque<Step> forwards = new ArrayDeque<>();
    for (Step step : steps) {
      if (step.dataAt() <= step.slot.dataAt) {
        writeHeader(step);
        moveData(step);
      } else {
        forwards.push(step);
      }
    }
    for (Step step : forwards) {
      if (step.slot.next == null) {
        // The buffer then covers the new place too, and need not be flushed to get there.
        staging.writeZeros(step.slot.end(), step.dataAt());
      }
      moveData(step);
      writeHeader(step);
    }
    for (Step step : steps) {
      step.slot.written = step.slot.inode.metadata;
    }
    staging.discardFrom(slots.end());
  }

  private void writeHeader(Step step) throws IOException {
    staging.write(step.headerAt, ByteBuffer.wrap(headers.encode(step.slot, step.slot.storedSize)));
  }

  private void moveData(Step step) throws IOException {
    Slot slot = step.slot;
    // Its header's room is claimed only now, when no other slot's data lies there any more.
    staging.move(
        slot.dataAt,
        step.dataAt(),
        slot.end() - slot.dataAt,
        () -> slots.relocate(slot, step.headerAt, step.dataAt()));
  }
}
