package io.github.tarfs.internal.commit;

import io.github.tarfs.internal.content.FileContent;
import io.github.tarfs.internal.content.ScratchSpace;
import io.github.tarfs.internal.tree.Inode;
import io.github.tarfs.internal.tree.Node;
import io.github.tarfs.internal.tree.Tree;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Decides where pending members lie, so that an append has little left to do. One file at a time
 * streams into place, and what is finished meanwhile waits in scratch space. A member that is no
 * longer wanted leaves a gap, which later files fill or {@link SlotArranger} closes.
 *
 * <p>Nothing has to be staged: a commit writes whatever has no slot.
 */
public final class Placement {
  /** A seek past the end by more than this may be the first hole of a sparse file. */
  private static final int MOST_FILLED_GAP = 64 << 10;

  /** Content up to this size is copied without a second thought. */
  private static final int SMALL = 256 << 10;

  /** The streaming file gives way once it is this far behind another, and a quarter of its size. */
  private static final int LEAST_HELD_UP = 4 * SMALL;

  /** What a waiting entry counts for, since it takes heap and a scratch block. */
  private static final int ENTRY_WEIGHT = 16 << 10;

  /** Gaps are closed when the dead bytes exceed the live ones by this. */
  private static final int MOST_EXCESS_DEAD = 16 << 20;

  final Staging staging;
  final SlotList slots;
  private final Tree tree;
  private final SlotWriter writer;
  private final WriteOptions options;
  private final SlotArranger arranger;

  /** The slots of directories, links and devices. A file's slot is the base of its content. */
  private final Map<Node, Slot> headerSlots = new HashMap<>();

  /** The name under which each file that is open for writing was opened. */
  private final Map<FileContent, Node> writing = new HashMap<>();

  private final Deque<Node> waiting = new ArrayDeque<>();

  /** By how many bytes the other files have outrun the streaming one. */
  private long heldUp;

  /** The one slot whose size may change, and the size it had when it became that. */
  private @Nullable Slot streaming;

  private long sizeBeforeStreaming;

  /** The size of the file that was streamed last, which is the best guess for the next. */
  private long likelySize;

  private long streamedBytes;

  /** Bytes written twice because a file outgrew the gap it was given. */
  private long outgrownBytes;

  /** Whether a rename may have changed the names in any number of staged headers. */
  private boolean namesChanged;

  Placement(Tree tree, Staging staging, SlotHeaders headers) {
    this.tree = tree;
    this.staging = staging;
    options = headers.writing();

    slots = new SlotList(staging.position());
    arranger = new SlotArranger(slots, staging, headers);
    writer = new SlotWriter(slots, staging, headers, arranger);
  }

  /** Tells whether a member may lie before the directory that it is in. */
  boolean isReordered() {
    return writer.isReordered();
  }

  /** The slot that holds the content, or what it was before later changes. */
  static @Nullable Slot slotOf(@Nullable FileContent content) {
    return content != null && content.base() instanceof Slot slot ? slot : null;
  }

  public static boolean isStaged(FileContent content) {
    return slotOf(content) != null;
  }

  /** The slot whose header has this name. */
  @Nullable Slot slotOf(Node node, Inode inode) {
    Slot data = slotOf(inode.content);
    return data != null && data.node == node ? data : headerSlots.get(node);
  }

  /** Notes a writer. An empty file's content goes straight into place, if no other file's does. */
  public void opened(Node node, Inode inode, FileContent content) throws IOException {
    writing.put(content, node);
    if (inode.dirty && content.size() == 0 && content.base() == null && streaming == null) {
      drain();
      startStreaming(place(node, inode, null, likelySize));
    }
  }

  /** Notes that a file which was filled before it had a name now has one. */
  public void named(Node node, Inode inode) {
    writing.put(Objects.requireNonNull(inode.content), node);
    renamed(node);
  }

  public void write(Inode inode, FileContent content, long position, ByteBuffer from)
      throws IOException {
    staging.space.refuseSelfCopy(position, from);
    long oldSize = content.size();
    long newSize = Math.max(oldSize, position + from.remaining());
    boolean dense =
        position - oldSize <= MOST_FILLED_GAP && staging.space.accepts(content, position, from);
    if (streaming != null) {
      heldUp =
          streaming.content == content
              ? Math.max(0, heldUp - from.remaining())
              : heldUp + (newSize - oldSize) / Math.max(1, writing.size() - 1);
    }
    Slot slot = dense ? slotToWrite(inode, content, newSize) : null;
    if (slot == null) {
      if (streaming != null && streaming.content == content) {
        giveWay();
      }
      content.write(position, from);
      return;
    }
    streamedBytes += from.remaining();
    content.changeBase(
        newSize,
        () -> {
          staging.writeZeros(slot.dataEnd(), slot.dataAt + position);
          staging.write(slot.dataAt + position, from);
          slots.resize(slot, newSize);
        });
  }

  /** The content's slot with room for {@code newSize} bytes, or null if scratch space must do. */
  private @Nullable Slot slotToWrite(Inode inode, FileContent content, long newSize)
      throws IOException {
    Slot slot = slotOf(content);
    if (slot == null) {
      boolean doubles = Long.highestOneBit(newSize) > content.size();
      return doubles && newSize >= LEAST_HELD_UP ? takeOver(inode, content) : null;
    } else if (slot.sparse != null || !slot.holdsAllContent()) {
      return null;
    } else if (newSize == slot.storedSize) {
      return slot;
    } else if (!mayResize(slot)) {
      return null;
    } else if (slot.next == null || slot.dataAt + newSize <= slot.next.headerAt) {
      return slot;
    } else if (sizeBeforeStreaming > ScratchSpace.BLOCK || inode.content != content) {
      // Copying the old bytes for each addition would be quadratic. The commit copies them once.
      seal();
      return null;
    }
    outgrownBytes += slot.storedSize;
    return startStreaming(placeInGap(slot.node, inode, null, 2 * newSize));
  }

  /** Lets a file that proves large stream on, in place of one that has fallen behind. */
  private @Nullable Slot takeOver(Inode inode, FileContent content) throws IOException {
    Node node = writing.get(content);
    if (node == null
        || content.base() != null
        || inode.content != content
        || (streaming != null && !isStreamingBehind())
        || content.sparseMap() != null) {
      return null;
    }
    giveWay();
    drain();
    return startStreaming(placeAtEnd(node, inode));
  }

  private boolean isStreamingBehind() {
    return streaming != null && heldUp >= Math.max(LEAST_HELD_UP, streaming.storedSize / 4);
  }

  private boolean mayResize(Slot slot) {
    if (streaming == null) {
      startStreaming(slot);
    }
    return streaming == slot;
  }

  private Slot startStreaming(Slot slot) {
    streaming = slot;
    sizeBeforeStreaming = slot.storedSize;
    heldUp = 0;
    slot.written = null;
    return slot;
  }

  /** Sets a file's length. One that is cut keeps its place, to be written again there. */
  public void resize(FileContent content, long size) throws IOException {
    Slot slot = slotOf(content);
    if (slot != null
        && slot.sparse == null
        && slot.holdsAllContent()
        && size <= slot.storedSize
        && (slot.next == null || gapsPay())
        && mayResize(slot)) {
      content.changeBase(size, () -> slots.resize(slot, size));
      sizeBeforeStreaming = Math.min(sizeBeforeStreaming, size);
      if (slot.next == null) {
        staging.discardFrom(slot.dataEnd());
      }
      return;
    }
    if (slot != null && slot == streaming) {
      giveWay();
    }
    content.resize(size);
  }

  /** Notes that the content's last writer has closed. */
  public void closed(FileContent content) throws IOException {
    if (streaming != null && streaming.content == content) {
      likelySize = streaming.storedSize;
      seal();
    }
    Node node = writing.remove(content);
    if (node != null && content.base() == null) {
      offer(node);
    } else {
      drain();
    }
  }

  /** Stages a finished entry, now or when its turn comes. */
  public void offer(Node node) throws IOException {
    waiting.add(node);
    heldUp += ENTRY_WEIGHT;
    if (isStreamingBehind()) {
      giveWay();
    }
    drain();
  }

  /** Stages the entries that wait, unless a file is streaming. */
  public void drain() throws IOException {
    while (streaming == null && !waiting.isEmpty()) {
      Node node = waiting.remove();
      Inode inode = node.attached ? tree.inode(node) : null;
      if (inode != null && inode.dirty && slotOf(node, inode) == null) {
        stage(node, inode);
      }
    }
  }

  private void stage(Node node, Inode inode) throws IOException {
    FileContent content = inode.content;
    Slot data = slotOf(content);
    if (data != null) {
      if (data.isNamed()) {
        place(node, inode, data.node, 0);
      }
    } else if (content != null
        ? content.base() == null && content.writers == 0
        : inode.member == Inode.NO_MEMBER && inode.links == 1) {
      place(node, inode, null, 0);
    }
  }

  /** Ends the streaming of a file that goes on in scratch space. A small one leaves no gap. */
  private void giveWay() throws IOException {
    Slot slot = streaming;
    if (slot != null && slot.storedSize <= SMALL) {
      Objects.requireNonNull(slot.content).evict();
    }
    seal();
  }

  private void seal() throws IOException {
    if (streaming != null) {
      staging.writeZeros(streaming.dataEnd(), streaming.end());
      streaming.written = null;
      streaming = null;
    }
  }

  public void renamed(Node node) {
    Inode inode = tree.inode(node);
    Slot slot = inode == null ? null : slotOf(node, inode);
    if (tree.isDirectory(node) || tree.linkCount(node) > 1) {
      namesChanged = true;
    } else if (slot != null) {
      slot.written = null;
    }
  }

  public void removed(Node node) {
    Slot slot = headerSlots.get(node);
    if (slot != null) {
      free(slot);
    }
  }

  void free(Slot slot) {
    if (slot.content == null) {
      headerSlots.remove(slot.node);
    } else if (slot == streaming) {
      streaming = null;
    }
    slots.remove(slot);
    staging.discardFrom(slots.end());
  }

  /** Keeps the staged space in proportion to the live bytes. */
  void reclaim() throws IOException {
    if (slots.deadBytes() > slots.liveBytes() + MOST_EXCESS_DEAD) {
      arranger.closeGaps(streaming);
    }
    staging.space.trim(slots.end(), slots.deadBytes());
  }

  private boolean gapsPay() {
    return outgrownBytes <= streamedBytes / 16;
  }

  /** Stages a member: a hard link to {@code target} if that is given. */
  private Slot place(Node node, Inode inode, @Nullable Node target, long expectedSize)
      throws IOException {
    writer.settleLast();
    return placeInGap(node, inode, target, expectedSize);
  }

  private Slot placeInGap(Node node, Inode inode, @Nullable Node target, long expectedSize)
      throws IOException {
    Slot slot = newSlot(node, inode, target);
    writer.write(slot, gapsPay() ? expectedSize : 2 * expectedSize);
    if (slot.content == null) {
      headerSlots.put(node, slot);
    }
    return slot;
  }

  /** Stages a file's content anew, behind all else. */
  Slot placeAtEnd(Node node, Inode inode) throws IOException {
    Slot slot = newSlot(node, inode, null);
    writer.writeAtEnd(slot);
    return slot;
  }

  private Slot newSlot(Node node, Inode inode, @Nullable Node target) {
    FileContent content = target == null ? inode.content : null;
    return new Slot(
        this, node, inode, target, content == null ? null : options.storedMap(content.sparseMap()));
  }

  /** Stops staging, and leaves the slots so that they can go into the archive as they lie. */
  void finish(List<Node> changed) throws IOException {
    staging.finishMove();
    seal();
    waiting.clear();
    for (Slot slot = slots.first(); namesChanged && slot != null; slot = slot.next) {
      slot.written = null;
    }
    namesChanged = false;
    new SlotReview(tree, this, arranger).run(changed);
    arranger.arrange();
  }
}
