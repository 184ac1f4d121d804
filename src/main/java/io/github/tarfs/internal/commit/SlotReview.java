package io.github.tarfs.internal.commit;

import io.github.tarfs.internal.index.NameTree;
import io.github.tarfs.internal.tree.Inode;
import io.github.tarfs.internal.tree.Node;
import io.github.tarfs.internal.tree.Tree;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;

/**
 * Checks the staged members against the tree before an append. Afterwards each slot has a name in
 * the tree and all of its content, and each hard link follows its target.
 */
final class SlotReview {
  /** Up to this much behind the first flaw is written anew, in the order of the tree. */
  private static final int WORTH_REDOING = 128 << 10;

  private final Tree tree;
  private final Placement placement;
  private final SlotList slots;
  private final SlotArranger arranger;

  SlotReview(Tree tree, Placement placement, SlotArranger arranger) {
    this.tree = tree;
    this.placement = placement;
    this.slots = placement.slots;
    this.arranger = arranger;
  }

  void run(List<Node> changed) throws IOException {
    for (Node node : changed) {
      bringUpToDate(node, Objects.requireNonNull(tree.inode(node)));
    }
    dropMisplacedLinks();

    Slot flawed = null;
    List<Slot> outgrown = new ArrayList<>();
    for (Slot slot = slots.first(); slot != null; slot = slot.next) {
      long excess = arranger.refresh(slot);
      if (flawed == null && (excess != 0 || slots.gapBefore(slot) > 0)) {
        flawed = slot;
      }
      if (excess > slots.gapBefore(slot)) {
        outgrown.add(slot);
      }
    }
    if (flawed != null && slots.end() - flawed.headerAt <= WORTH_REDOING) {
      dropFrom(flawed);
    } else if (isCheaperToMoveAside(outgrown)) {
      for (Slot slot : outgrown) {
        moveAside(slot);
      }
      dropMisplacedLinks();
    }
  }

  private void bringUpToDate(Node node, Inode inode) throws IOException {
    Slot slot = Placement.slotOf(inode.content);
    if (slot != null && !slot.isNamed()) {
      slot.node = node; // the file lives on under another of its names
      slot.written = null;
    }
    if (slot != null && !slot.holdsAllContent()) {
      placement.placeAtEnd(slot.node, inode);
    }
  }

  private void dropMisplacedLinks() {
    for (Slot slot = slots.first(); slot != null; slot = slot.next) {
      if (slot.target != null) {
        Slot data = Placement.slotOf(slot.inode.content);
        if (data == null || data.node != slot.target || data.headerAt > slot.headerAt) {
          slot.close();
        }
      }
    }
  }

  private void dropFrom(Slot first) throws IOException {
    for (Slot slot = first; slot != null; slot = slot.next) {
      if (slot.content != null) {
        slot.content.evict();
      } else {
        slot.close();
      }
    }
  }

  /** A header that has outgrown its room otherwise pushes on all that lies behind it. */
  private boolean isCheaperToMoveAside(List<Slot> outgrown) {
    long behind = outgrown.isEmpty() ? 0 : slots.end() - outgrown.get(0).end();
    long bytes = outgrown.stream().mapToLong(slot -> slot.end() - slot.headerAt).sum();
    return behind > SlotArranger.WORTH_MOVING
        && bytes <= behind / SlotArranger.LEAST_SAVING
        && outgrown.stream().noneMatch(slot -> mustPrecedeChildren(slot.node));
  }

  /** Until its member comes, the file that a directory replaces bars the way of its children. */
  private boolean mustPrecedeChildren(Node node) {
    return tree.isDirectory(node)
        && tree.committedChild(Objects.requireNonNull(node.parent), tree.name(node))
            != NameTree.NONE;
  }

  private void moveAside(Slot slot) throws IOException {
    if (slot.content != null) {
      placement.placeAtEnd(slot.node, slot.inode);
    } else {
      slot.close();
    }
  }
}
