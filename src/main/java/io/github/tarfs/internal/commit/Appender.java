package io.github.tarfs.internal.commit;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.internal.archive.StrayHeaders;
import io.github.tarfs.internal.base.Keys;
import io.github.tarfs.internal.format.Blocks;
import io.github.tarfs.internal.index.CleanName;
import io.github.tarfs.internal.index.NameTree;
import io.github.tarfs.internal.tree.Inode;
import io.github.tarfs.internal.tree.Name;
import io.github.tarfs.internal.tree.Node;
import io.github.tarfs.internal.tree.Tree;
import io.github.tarfs.internal.tree.Walk;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Commits by adding members after the old ones, where that can express the changes. */
public final class Appender {
  /** A copy of a smaller member is appended even if that member is most of the archive. */
  private static final long LEAST_WORTH_REWRITING = 1 << 20;

  private final Tree tree;
  private final List<Node> changed = new ArrayList<>();
  private final List<Node> implied = new ArrayList<>();
  private boolean possible = true;
  private long recopied;

  /** Surveys the changes. */
  public Appender(Tree tree) throws IOException {
    this.tree = tree;
    Walk.attached(tree, this::survey);
  }

  /** Attaches every name of each changed file, since each needs a member. */
  public static void attachChangedNames(Tree tree) {
    for (Inode inode : tree.touched.values()) {
      if (inode.dirty) {
        for (int base : tree.committedNames(inode)) {
          Node node = tree.find(base);
          if (node != null) {
            tree.attach(node);
          }
        }
      }
    }
  }

  private void survey(Node node, boolean moved) {
    Inode inode = tree.inode(node);
    if (tree.needsNoMember(node)) {
      implied.add(node);
    } else if (node.isNew() || (inode != null && inode.dirty)) {
      changed.add(node);
      // At the end of the archive, a hard link that lacks its target might find one.
      possible &= tree.type(node) != EntryType.HARD_LINK;
    }
    if (inode != null && inode.dirty && inode.content == null && inode.member != Inode.NO_MEMBER) {
      recopied += tree.members.size(inode.member) / inode.links;
    }
    possible &= node.isNew() || !moved;
    if (inode != null && !node.isNew() && tree.type(node) == EntryType.SYMBOLIC_LINK) {
      byte[] old = committedTarget(node);
      possible &= Arrays.equals(old, tree.linkTarget(node)) || !mayLeadOutside(old);
    }
    if (node.changes != null && !node.isNew()) {
      for (Map.Entry<Name, Node> change : node.changes.entrySet()) {
        Node now = change.getValue();
        int old = now.isNew() ? tree.committedChild(node, change.getKey()) : NameTree.NONE;
        possible &=
            old == NameTree.NONE || (now != Node.GONE && supersedes(now, new Node(node, old)));
      }
    }
  }

  /** Tells whether a later member can stand for deleting {@code old} and creating {@code now}. */
  private boolean supersedes(Node now, Node old) {
    if (tree.isDirectory(old) || tree.isDirectory(now)) {
      // Python cannot change the type, and a repeated directory keeps its children.
      return tree.type(old) == tree.type(now) && tree.childCount(old) == 0;
    }
    if (tree.committedLinkCount(tree.holder(old)) > 1) {
      return false; // Python writes the later file into the old one, and so into its other names
    }
    if (tree.type(old) == EntryType.SYMBOLIC_LINK) {
      // Python writes a later file through the link.
      return tree.type(now) == EntryType.SYMBOLIC_LINK && !mayLeadOutside(committedTarget(old));
    }
    return true;
  }

  private byte[] committedTarget(Node link) {
    return tree.members.linkTarget(tree.holder(link));
  }

  /** GNU tar makes such a link only after all else, and can then put it back over its successor. */
  private static boolean mayLeadOutside(byte[] target) {
    return Keys.text(target).startsWith("/") || CleanName.of(target).hadDotDot();
  }

  public boolean hasChanges() {
    return !possible || !changed.isEmpty();
  }

  /**
   * Tells whether an append can express the changes, costs less than a rewrite, and leaves an
   * archive that opens within the limit, to which superseded members count.
   */
  boolean isSuitable(long maxEntries) throws IOException {
    return possible
        && !StrayHeaders.end(tree.archive)
        && tree.archive.index().entries() + changed.size() + implied.size() <= maxEntries
        && recopied <= Math.max(LEAST_WORTH_REWRITING, tree.archive.index().end() / 2);
  }

  /**
   * Completes the staged members with all that is not staged, and publishes them. Returns null, and
   * publishes nothing, unless they are in order.
   */
  @Nullable CommitResult commit(Placement placement, Tail tail) throws IOException {
    placement.finish(changed);
    CommitResult result = new CommitResult();
    result.implied.addAll(implied);
    MemberOrder order = new MemberOrder(tree);
    for (Slot slot = placement.slots.first(); slot != null; slot = slot.next) {
      order.add(slot.node, slot.inode, slot.target);
      result.wrote(tree, slot.node);
    }
    Staging staging = placement.staging;
    SlotHeaders headers = placement.headers;
    long stagedEnd = placement.slots.end();
    try {
      staging.seek(stagedEnd);
      for (Node node : changed) {
        Inode inode = Objects.requireNonNull(tree.inode(node));
        if (placement.slotOf(node, inode) == null) {
          Node target = order.holderOf(inode);
          Members.Data data =
              target == null ? Members.data(tree, node, Members::asItIs, headers.writing()) : null;
          staging.putMember(
              data == null
                  ? headers.encode(node, inode.metadata, target, 0, null)
                  : headers.encode(node, inode.metadata, null, data.size(), data.sparse()),
              data);
          order.add(node, inode, target);
          result.wrote(tree, node);
        }
      }
      if (!order.isSound(changed.size())) {
        return null;
      }
      long size = Blocks.archiveSize(staging.position());
      staging.zerosTo(tail.reserve(size));
      staging.flush();
      tail.publish(size);
    } finally {
      staging.discardFrom(stagedEnd);
    }
    return result;
  }
}
