package io.github.tarfs.internal.commit;

import io.github.tarfs.internal.tree.Inode;
import io.github.tarfs.internal.tree.Node;
import io.github.tarfs.internal.tree.Tree;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Follows the members of an append as an extractor would. They are in order if each new directory
 * precedes its children, and each hard link follows the version that it names.
 */
final class MemberOrder {
  private final Tree tree;
  private final Set<Node> directories = new HashSet<>();

  /** The name under which each file with several names got its data. */
  private final Map<Inode, Node> holders = new HashMap<>();

  private int count;
  private boolean broken;

  MemberOrder(Tree tree) {
    this.tree = tree;
  }

  /** Notes the next member: a hard link to {@code target} if that is given. */
  void add(Node node, Inode inode, @Nullable Node target) {
    count++;
    broken |= !node.attached || !missingParents(node).isEmpty() || target != holderOf(inode);
    if (tree.isDirectory(node)) {
      directories.add(node);
    } else if (target == null && inode.links > 1) {
      holders.put(inode, node);
    }
  }

  /**
   * The new directories above the node whose members have yet to come, outermost first. One that
   * was implied at first may come late, since a caller's list of files has put it there.
   */
  Deque<Node> missingParents(Node node) {
    Deque<Node> missing = new ArrayDeque<>(0);
    for (Node at = node.parent; at != null && at.isNew(); at = at.parent) {
      if (directories.contains(at)) {
        break;
      } else if (!Objects.requireNonNull(at.inode).implied) {
        missing.push(at);
      }
    }
    return missing;
  }

  /** A name under which the archive by now holds the file as it is, for a hard link to use. */
  @Nullable Node holderOf(Inode inode) {
    if (inode.dirty || inode.member == Inode.NO_MEMBER) {
      return holders.get(inode);
    }
    return holders.computeIfAbsent(
        inode,
        unchanged ->
            tree.committedNames(unchanged).stream()
                .map(tree::find)
                .filter(Objects::nonNull)
                .findFirst()
                .orElse(null));
  }

  /** Tells whether there were this many members, all in order. */
  boolean isSound(int expected) {
    return !broken && count == expected;
  }
}
