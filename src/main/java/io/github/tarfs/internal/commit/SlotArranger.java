package io.github.tarfs.internal.commit;

import io.github.tarfs.internal.format.HeaderWriter;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Moves staged members within their space, in their order, until each follows the one before with a
 * header that is up to date. Where a small gap lies before much data, the next header is padded to
 * cover it instead.
 */
final class SlotArranger {
  /** Rather than move more bytes than this, a header is made to fit its room. */
  static final int WORTH_MOVING = 1 << 20;

  /** A header before more data than this keeps its room if it shrinks. */
  private static final int WORTH_PADDING = 64 << 10;

  /** Padding, or a copy out of the way, is worth it if it saves moving this many times as much. */
  static final int LEAST_SAVING = 16;

  private final SlotList slots;
  private final Staging staging;
  private final SlotHeaders headers;

  private record Step(Slot slot, long headerAt, int headerSize) {
    long dataAt() {
      return headerAt + headerSize;
    }
  }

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
   * Brings the last slot's header up to date, and moves its data if that takes other room.
   *
   * @return the room that the header takes without padding, or 0 if the data is cheap to move
   */
  int settle(Slot last) throws IOException {
    if (refresh(last) != 0) {
      carryOut(List.of(new Step(last, last.headerAt, headerFor(last, last.headerAt).length)));
    }
    return last.storedSize > WORTH_PADDING
        ? headers.encode(headers.describe(last, last.storedSize)).length
        : 0;
  }

  /**
   * Writes the slot's header again if need be, and if it fills its room exactly.
   *
   * @return 0 if the header is now up to date, else by how many bytes it is too long
   */
  long refresh(Slot slot) throws IOException {
    if (slot.hasCurrentHeader()) {
      return 0;
    }
    byte[] header = headerFor(slot, slot.headerAt);
    long excess = slot.headerAt + header.length - slot.dataAt;
    if (excess == 0) {
      staging.write(slot.headerAt, ByteBuffer.wrap(header));
      slot.written = slot.inode.metadata;
    }
    return excess;
  }

  private byte[] headerFor(Slot slot, long headerAt) throws IOException {
    HeaderWriter.Member member = headers.describe(slot, slot.storedSize);
    long behind = slots.end() - slot.dataAt;
    boolean fit =
        behind > WORTH_MOVING
            && (headerAt == slot.headerAt || slots.deadBytes() <= behind / LEAST_SAVING);
    long room = slot.dataAt - headerAt;
    if (fit) {
      return headers.encodeToFit(member, room);
    }
    byte[] usual = headers.encode(member);
    boolean shrunk =
        usual.length < room
            && headerAt == slot.headerAt
            && slot.storedSize > Math.max(WORTH_PADDING, LEAST_SAVING * room);
    return shrunk ? headers.encodeToFit(member, room) : usual;
  }

  /** Leaves no gap and no outdated header. */
  void arrange() throws IOException {
    List<Step> steps = new ArrayList<>();
    long at = slots.startOfGap(slots.first());
    for (Slot slot = slots.first(); slot != null; slot = slot.next) {
      if (slot.headerAt == at && slot.hasCurrentHeader()) {
        at = slot.end();
      } else {
        Step step = new Step(slot, at, headerFor(slot, at).length);
        steps.add(step);
        at = step.dataAt() + slot.end() - slot.dataAt;
      }
    }
    carryOut(steps);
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
    HeaderWriter.Member member = headers.describe(step.slot, step.slot.storedSize);
    staging.write(step.headerAt, ByteBuffer.wrap(headers.encodeToFit(member, step.headerSize)));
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
