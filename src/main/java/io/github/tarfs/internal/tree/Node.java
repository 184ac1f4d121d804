package io.github.tarfs.internal.tree;

import io.github.tarfs.internal.index.NameTree;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A name in the tree. Lookups make throwaway nodes for committed names; a node that a change
 * touches is attached to its parent and stays.
 */
public final class Node {
  /** Stands in a directory's changes for a committed name that is gone. */
  public static final Node GONE = new Node(null, NameTree.NONE);

  /** The node of the index that this one shows, wherever it is now; or NONE if it is new. */
  public final int base;

  /** Null for the root. */
  public @Nullable Node parent;

  /** Null while it is the name that the index has. */
  public @Nullable Name name;

  /** Set for a new name and a changed directory. Other changed files are found by member. */
  public @Nullable Inode inode;

  /** A directory's attached children, which hide committed ones of the same name. */
  public @Nullable Map<Name, Node> changes;

  /** How many more children a directory has than the index says. */
  int extraChildren;

  public boolean attached;

  public Node(@Nullable Node parent, int base) {
    this.parent = parent;
    this.base = base;
  }

  public boolean isNew() {
    return base == NameTree.NONE;
  }
}
