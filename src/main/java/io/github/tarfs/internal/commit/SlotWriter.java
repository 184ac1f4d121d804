package io.github.tarfs.internal.commit;

import io.github.tarfs.internal.format.HeaderWriter;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Writes a new slot: behind the others or, once dead bytes have piled up, into a gap. */
final class SlotWriter {
  /** Filling gaps changes the order of members, so a few dead bytes are left for the commit. */
  private static final int LEAST_DEAD_TO_REUSE = 8 << 20;

  private final SlotList slots;
  private final Staging staging;
  private final SlotHeaders headers;
  private final SlotArranger arranger;

  /** The room to keep for a header, if the last large file's outgrew its own. */
  private int likelyHeaderSize;

  private boolean reordered;

  SlotWriter(SlotList slots, Staging staging, SlotHeaders headers, SlotArranger arranger) {
    this.slots = slots;
    this.staging = staging;
    this.headers = headers;
    this.arranger = arranger;
  }

  /** Tells whether a member may lie before the directory that it is in. */
  boolean isReordered() {
    return reordered;
  }

  /** Brings the last header up to date, while it is in the buffer and nothing follows it. */
  void settleLast() throws IOException {
    Slot last = slots.last();
    if (last != null && !last.hasCurrentHeader() && last.isNamed() && last.holdsAllContent()) {
      long room = last.dataAt - last.headerAt;
      int needed = arranger.settle(last);
      if (needed > 0 && needed != room) {
        likelyHeaderSize = needed > room ? needed : 0;
      }
    }
  }

  void writeAtEnd(Slot slot) throws IOException {
    write(slot, header(slot), null);
  }

  /** Writes a file into a gap if one has room for {@code expectedSize} bytes too. */
  void write(Slot slot, long expectedSize) throws IOException {
    byte[] header = header(slot);
    boolean reuse = slot.content != null && slots.deadBytes() > LEAST_DEAD_TO_REUSE;
    write(
        slot,
        header,
        reuse
            ? slots.behindGapOf(header.length + Math.max(sizeToStore(slot), expectedSize))
            : null);
  }

  private static long sizeToStore(Slot slot) {
    return slot.sparse != null
        ? slot.sparse.dataBytes()
        : slot.content != null ? slot.content.size() : 0;
  }

  private byte[] header(Slot slot) throws IOException {
    HeaderWriter.Member member = headers.describe(slot, sizeToStore(slot));
    boolean mayGrow = likelyHeaderSize > 0 && slot.content != null && slot.content.writers > 0;
    return mayGrow ? headers.encodeToFit(member, likelyHeaderSize) : headers.encode(member);
  }

  private void write(Slot slot, byte[] header, @Nullable Slot next) throws IOException {
    try {
      staging.seek(slots.startOfGap(next));
      staging.put(header);
      if (slot.content != null) {
        staging.putContent(slot.content, slot.sparse);
      }
    } catch (Throwable e) {
      staging.discardFrom(slots.end());
      throw e;
    }
    slot.written = slot.inode.metadata;
    slots.insert(slot, next, header.length, sizeToStore(slot));
    reordered |= next != null;
    if (slot.content != null) {
      slot.content.rebase(slot, slot.sparse);
    }
  }
}
