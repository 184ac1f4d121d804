package io.github.tarfs.internal.commit;

import io.github.tarfs.internal.base.Scale;
import io.github.tarfs.internal.tree.Inode;
import io.github.tarfs.internal.tree.Node;
import io.github.tarfs.internal.tree.Tree;
import java.io.IOException;
import java.util.List;
import java.util.Objects;

/**
 * Fits the staged members to the tree before an append, trusting nothing that an earlier try did.
 * Afterwards each slot has a name in the tree and all of its content, and they are in {@linkplain
 * MemberOrder order}.
 */
final class SlotReview {
  /** Up to this much is written anew if it has gaps, which keeps it in the order of the tree. */
  private final int worthRedoing = Scale.of(128 << 10);

  private final Tree tree;
  private final Placement placement;
  private final SlotList slots;

  SlotReview(Tree tree, Placement placement) {
    this.tree = tree;
    this.placement = placement;
    this.slots = placement.slots;
  }

  void run(List<Node> changed) throws IOException {
    for (Node node : changed) {
      bringUpToDate(node, Objects.requireNonNull(tree.inode(node)));
    }
    if (slots.deadBytes() > 0 && slots.liveBytes() <= worthRedoing) {
      dropAll();
    }
    putInOrder();
  }

  private void bringUpToDate(Node node, Inode inode) throws IOException {
    Slot slot = Placement.slotOf(inode.content);
    if (slot != null && !slot.isNamed()) {
      slot.node = node; // the file lives on under another of its names
      slot.written = null;
    }
    if (slot != null && !slot.holdsAllContent()) {
      placement.append(slot.node, inode, null);
      placement.reclaim();
    }
  }

  private void dropAll() throws IOException {
    for (Slot slot = slots.first(); slot != null; slot = slot.next) {
      if (slot.content != null) {
        slot.content.evict();
      } else {
        slot.close();
      }
    }
  }

  /** Files keep their order. A link that is dropped here is written after them all. */
  private void putInOrder() {
    MemberOrder order = new MemberOrder(tree);
    for (Slot slot = slots.first(); slot != null; slot = slot.next) {
      if (slot.target != order.holderOf(slot.inode)) {
        slot.close();
        continue;
      }
      for (Node directory : order.missingParents(slot.node)) {
        Inode inode = Objects.requireNonNull(directory.inode);
        placement.insert(directory, inode, slot);
        order.add(directory, inode, null);
      }
      order.add(slot.node, slot.inode, slot.target);
    }
  }
}
