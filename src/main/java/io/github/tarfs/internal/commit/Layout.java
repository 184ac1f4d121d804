package io.github.tarfs.internal.commit;

import io.github.tarfs.internal.format.HeaderWriter;
import io.github.tarfs.internal.format.Keys;
import io.github.tarfs.internal.format.Metadata;
import io.github.tarfs.internal.format.NameCharset;
import io.github.tarfs.internal.format.SparseMap;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Stages new members as they are made, so that an append has little left to do. One file at a time
 * streams into the last slot; what comes meanwhile waits its turn. A header is written again when
 * its file's attributes change, and data moves only if the header has outgrown its room or a member
 * before it is withdrawn.
 */
final class Layout {
  /** Rather than move more bytes than this, a header is squeezed into its room. */
  private static final int WORTH_MOVING = 1 << 20;

  /** A seek past the end by more than this may be the first hole of a sparse file. */
  private static final int MOST_FILLED_GAP = 64 << 10;

  private final Tree tree;
  private final Staging staging;
  private final NameCharset charset;
  private final Map<String, String> globals;
  private final List<Slot> slots = new ArrayList<>();
  private final Deque<Node> waiting = new ArrayDeque<>();
  private @Nullable Slot streaming;

  /** Whether a rename may have changed the names in any number of staged headers. */
  private boolean namesChanged;

  Layout(Tree tree, Staging staging, NameCharset charset, Map<String, String> globals) {
    this.tree = tree;
    this.staging = staging;
    this.charset = charset;
    this.globals = globals;
  }

  List<Slot> slots() {
    return slots;
  }

  /** Stages a finished node, now or when its turn comes. */
  void offer(Node node) throws IOException {
    waiting.add(node);
    drain();
  }

  private void drain() throws IOException {
    while (streaming == null && !waiting.isEmpty()) {
      Node node = waiting.remove();
      Inode inode = node.attached && node.slot == null ? tree.inode(node) : null;
      FileContent body = inode == null ? null : inode.body;
      if (inode != null && inode.dirty && (body == null || body.writers == 0)) {
        settle();
        place(node, inode, inode.slot == null ? null : inode.slot.node);
      }
    }
  }

  /** Lets an empty file's content go straight into place, if no other file's does. */
  void stream(Node node, Inode inode) throws IOException {
    drain();
    if (streaming == null) {
      settle();
      streaming = place(node, inode, null);
    }
  }

  private boolean isStreaming(FileContent body) {
    return streaming != null && streaming.body == body;
  }

  void write(Inode inode, FileContent body, long position, ByteBuffer from) throws IOException {
    staging.space().refuseSelfCopy(position, from);
    if (streaming != null
        && isStreaming(body)
        && position - body.size() <= MOST_FILLED_GAP
        && staging.space().accepts(body, position, from)) {
      long at = streaming.dataAt + position;
      body.changeBase(
          Math.max(body.size(), position + from.remaining()), () -> staging.write(at, from));
    } else {
      withdraw(inode, body);
      body.write(position, from);
    }
  }

  void resize(Inode inode, FileContent body, long size) throws IOException {
    if (streaming != null && isStreaming(body) && size <= body.size()) {
      long end = streaming.dataAt + size;
      body.changeBase(size, () -> staging.rewind(end));
    } else {
      withdraw(inode, body);
      body.resize(size);
    }
  }

  /** Notes that the staged copy of the body, if any, is about to be out of date. */
  void withdraw(Inode inode, FileContent body) throws IOException {
    if (isStreaming(body)) {
      seal();
    }
    // A slot staged from the committed member has no body, and goes out of date all the same.
    if (inode.slot != null && inode.body == body) {
      inode.slot.kill();
    }
  }

  /** Notes that the body's last writer has closed; {@code node} is to be staged if not yet. */
  void closed(FileContent body, @Nullable Node node) throws IOException {
    if (isStreaming(body)) {
      seal();
    }
    if (node != null && node.slot == null) {
      waiting.add(node);
    }
    drain();
  }

  private void seal() throws IOException {
    Slot slot = streaming;
    if (slot != null) {
      staging.pad();
      slot.size = Objects.requireNonNull(slot.body).size();
      slot.written = null;
      streaming = null;
    }
  }

  void renamed(Node node) {
    if (tree.isDirectory(node) || tree.linkCount(node) > 1) {
      namesChanged = true;
    } else if (node.slot != null) {
      node.slot.written = null;
    }
  }

  /** Brings the last member up to date, while that is still cheap. */
  private void settle() throws IOException {
    while (!slots.isEmpty()) {
      Slot last = slots.get(slots.size() - 1);
      boolean live = last.isLive();
      if (live && refresh(last)) {
        return;
      }
      cut(slots.size() - 1);
      if (live) {
        place(last.node, last.inode, last.target);
        return;
      }
    }
  }

  /** Leaves only members that can go into the archive as they are staged. */
  void finish() throws IOException {
    seal();
    waiting.clear();
    int good = 0;
    for (; good < slots.size(); good++) {
      Slot slot = slots.get(good);
      slot.written = namesChanged ? null : slot.written;
      if (!slot.isLive() || !refresh(slot)) {
        break;
      }
    }
    cut(good);
    namesChanged = false;
  }

  /** Moves the content of open files out of the staged bytes, which are about to be given up. */
  void evacuate(Iterable<FileContent> open) throws IOException {
    seal();
    for (FileContent body : open) {
      Slot slot = body.slot;
      if (slot != null) {
        body.evict();
        slot.kill();
      }
    }
  }

  /** Takes back the slots from {@code count} on, saving the content that is still wanted. */
  private void cut(int count) throws IOException {
    while (slots.size() > count) {
      Slot slot = slots.get(slots.size() - 1);
      FileContent body = slot.body;
      if (body != null && body.slot == slot) {
        if (body.handles > 0 || (slot.inode.body == body && slot.inode.links > 0)) {
          body.evict();
        } else {
          body.discard();
        }
      }
      slot.kill();
      staging.rewind(slot.headerAt);
      slots.remove(slots.size() - 1);
    }
  }

  /** Stages a member at the end: a hard link to {@code target} if that is given. */
  Slot place(Node node, Inode inode, @Nullable Node target) throws IOException {
    Slot slot = new Slot(node, inode, target, staging.position());
    Members.Content content = target == null ? Members.content(tree, node) : null;
    try {
      if (content != null) {
        slot.size = content.bytes().size();
        slot.sparse = content.sparse() == null ? null : content.sparse().writable();
      }
      slot.written = inode.metadata;
      staging.put(HeaderWriter.encode(describe(slot), charset, globals));
      slot.dataAt = staging.position();
      if (content != null) {
        staging.putContent(content.bytes(), slot.sparse);
      }
    } catch (IOException | RuntimeException e) {
      staging.rewind(slot.headerAt);
      throw e;
    }
    slots.add(slot);
    node.slot = slot;
    if (target == null) {
      inode.slot = slot;
    }
    if (slot.body != null) {
      SparseMap map = slot.sparse;
      if (map == null) {
        slot.body.rebase(staging, slot.dataAt, slot.size, null);
      } else {
        slot.body.rebase(map.expand(staging, slot.dataAt), 0, slot.size, map);
      }
      slot.body.slot = slot;
    }
    return slot;
  }

  private HeaderWriter.Member describe(Slot slot) throws IOException {
    Metadata metadata = slot.inode.metadata;
    if (slot.target != null) {
      metadata = metadata.asHardLinkTo(Keys.text(tree.path(slot.target)));
    }
    HeaderWriter.Member member =
        Members.describe(tree, slot.node, metadata, slot.size, slot.sparse);
    return Members.speltAsBefore(tree, slot.node, member);
  }

  /** Writes the slot's header again if need be; false if it no longer fits its room. */
  @SuppressWarnings("ReferenceEquality") // Metadata is replaced whenever it changes.
  private boolean refresh(Slot slot) throws IOException {
    if (slot.written == slot.inode.metadata) {
      return true;
    }
    int room = (int) (slot.dataAt - slot.headerAt);
    HeaderWriter.Member member = describe(slot);
    byte[] header =
        staging.position() - slot.dataAt > WORTH_MOVING
            ? HeaderWriter.encodeToFit(member, charset, globals, room)
            : HeaderWriter.encode(member, charset, globals);
    if (header == null || header.length != room) {
      return false;
    }
    staging.write(slot.headerAt, ByteBuffer.wrap(header));
    slot.written = slot.inode.metadata;
    return true;
  }
}
