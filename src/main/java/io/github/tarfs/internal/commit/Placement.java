package io.github.tarfs.internal.commit;

import io.github.tarfs.internal.base.Scale;
import io.github.tarfs.internal.content.FileContent;
import io.github.tarfs.internal.content.ScratchBlocks;
import io.github.tarfs.internal.format.SparseMap;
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
 * streams into place, and what is finished meanwhile waits in scratch blocks. A member that is no
 * longer wanted leaves a gap. {@link SlotArranger} closes all gaps at the commit, or once they
 * outweigh the live bytes, so that each byte it moves is paid for by a dead one.
 *
 * <p>Nothing has to be staged: a commit writes whatever has no slot.
 */
public final class Placement {
  /** A seek past the end by more than this may be the first hole of a sparse file. */
  private final int mostFilledGap = Scale.of(64 << 10);

  /** Content up to this size is copied without a second thought. */
  private final int small = Scale.of(256 << 10);

  /** The streaming file gives way once it is this far behind another, and a quarter of its size. */
  private final int leastHeldUp = 4 * small;

  /** What a waiting entry counts for, since it takes heap and a scratch block. */
  private final int entryWeight = Scale.of(16 << 10);

  /** Gaps are closed when the dead bytes exceed the live ones by this. */
  private final int mostExcessDead = Scale.of(16 << 20);

  final Staging staging;
  final SlotList slots;
  final SlotHeaders headers;
  private final Tree tree;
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

  /** Whether a rename may have changed the names in any number of staged headers. */
  private boolean namesChanged;

  Placement(Tree tree, Staging staging, SlotHeaders headers) {
    this.tree = tree;
    this.staging = staging;
    this.headers = headers;
    slots = new SlotList(staging.position());
    arranger = new SlotArranger(slots, staging, headers);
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
      startStreaming(newSlot(node, inode, null));
    }
  }

  /** Notes that a file which was filled before it had a name now has one. */
  public void named(Node node, Inode inode) {
    writing.put(Objects.requireNonNull(inode.content), node);
    renamed(node);
  }

  public void write(Inode inode, FileContent content, long position, ByteBuffer from)
      throws IOException {
    long oldSize = content.size();
    long newSize = Math.max(oldSize, position + from.remaining());
    boolean dense =
        staging.area.accepts(content, position, from) && position - oldSize <= mostFilledGap;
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
    content.changeBase(
        newSize,
        () -> {
          staging.writeZeros(slot.dataEnd(), slot.dataAt + position);
          staging.write(slot.dataAt + position, from);
          slots.resize(slot, newSize);
        });
  }

  /** The content's slot with room for {@code newSize} bytes, or null if scratch blocks must do. */
  private @Nullable Slot slotToWrite(Inode inode, FileContent content, long newSize)
      throws IOException {
    Slot slot = slotOf(content);
    if (slot == null) {
      boolean doubles = Long.highestOneBit(newSize) > content.size();
      return doubles && newSize >= leastHeldUp ? takeOver(inode, content) : null;
    } else if (slot.sparse != null || !slot.holdsAllContent()) {
      return null;
    } else if (newSize == slot.storedSize) {
      return slot;
    } else if (!mayResize(slot)) {
      return null;
    } else if (slot.next == null || slot.dataAt + newSize <= slot.next.headerAt) {
      return slot;
    } else if (sizeBeforeStreaming > ScratchBlocks.BLOCK) {
      // Copying the old bytes for each addition would be quadratic. The commit copies them once.
      seal();
      return null;
    }
    return startStreaming(append(slot.node, inode, null));
  }

  /** Lets a file that proves large stream on, in place of one that has fallen behind. */
  private @Nullable Slot takeOver(Inode inode, FileContent content) throws IOException {
    Node node = writing.get(content);
    if (node == null
        || content.base() != null
        || (streaming != null && !isStreamingBehind())
        || content.sparseMap() != null) {
      return null;
    }
    giveWay();
    drain();
    return startStreaming(newSlot(node, inode, null));
  }

  private boolean isStreamingBehind() {
    return streaming != null && heldUp >= Math.max(leastHeldUp, streaming.storedSize / 4);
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
    if (slot != null && slot == slotOf(content) && slot.storedBelow(size) < slot.storedSize) {
      slots.resize(slot, slot.storedBelow(size));
      seal(slot);
    }
  }

  /** Notes that the content's last writer has closed. */
  public void closed(FileContent content) throws IOException {
    if (streaming != null && streaming.content == content) {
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
    heldUp += entryWeight;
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
        newSlot(node, inode, data.node);
      }
    } else if (content != null
        ? content.base() == null && content.writers == 0
        : inode.member == Inode.NO_MEMBER && inode.links == 1) {
      newSlot(node, inode, null);
    }
  }

  /** Ends the streaming of a file that goes on in scratch blocks. A small one leaves no gap. */
  private void giveWay() throws IOException {
    Slot slot = streaming;
    if (slot != null && slot.storedSize <= small) {
      Objects.requireNonNull(slot.content).evict();
    }
    seal();
  }

  private void seal() throws IOException {
    if (streaming != null) {
      seal(streaming);
      streaming = null;
    }
  }

  /** Pads a slot whose size has changed. */
  private void seal(Slot slot) throws IOException {
    slot.written = null;
    staging.writeZeros(slot.dataEnd(), slot.end());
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

  /** Keeps the staging area in proportion to the live bytes. */
  void reclaim() throws IOException {
    if (slots.deadBytes() > slots.liveBytes() + mostExcessDead) {
      arranger.closeGaps(streaming);
    }
    staging.area.trim(slots.end(), slots.deadBytes());
  }

  /** As {@link #append}, having brought the last header up to date while nothing follows it. */
  private Slot newSlot(Node node, Inode inode, @Nullable Node target) throws IOException {
    Slot last = slots.last();
    if (last != null && last.isNamed() && last.holdsAllContent()) {
      arranger.arrange(last, last.headerAt);
    }
    return append(node, inode, target);
  }

  /** Stages a member behind all others: a hard link to {@code target} if that is given. */
  Slot append(Node node, Inode inode, @Nullable Node target) throws IOException {
    FileContent content = target == null ? inode.content : null;
    SparseMap sparse = content == null ? null : headers.writing().storedMap(content.sparseMap());
    long storedSize = content == null ? 0 : sparse == null ? content.size() : sparse.dataBytes();
    Slot slot = new Slot(this, node, inode, target, sparse);
    byte[] header = headers.encode(slot, storedSize);
    try {
      staging.seek(slots.end());
      staging.put(header);
      if (content != null) {
        staging.putContent(content, sparse);
      }
    } catch (Throwable e) {
      staging.discardFrom(slots.end());
      throw e;
    }
    slot.written = inode.metadata;
    slots.append(slot, header.length, storedSize);
    if (content != null) {
      content.rebase(slot, sparse);
    } else {
      headerSlots.put(node, slot);
    }
    return slot;
  }

  /** Has a directory's member come just before {@code next}, wherever it was. */
  void insert(Node directory, Inode inode, Slot next) {
    removed(directory);
    Slot slot = new Slot(this, directory, inode, null, null);
    slots.insert(slot, next);
    headerSlots.put(directory, slot);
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
    new SlotReview(tree, this).run(changed);
    arranger.arrange(slots.first(), slots.start);
  }
}
