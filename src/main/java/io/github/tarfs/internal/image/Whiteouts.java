package io.github.tarfs.internal.image;

import static io.github.tarfs.internal.index.NameTree.NONE;

import io.github.tarfs.internal.base.Keys;
import io.github.tarfs.internal.index.CleanName;
import io.github.tarfs.internal.index.Index;
import io.github.tarfs.internal.index.NameTree;
import io.github.tarfs.internal.index.Resolver;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Deque;

/**
 * The members by which a layer of an OCI image removes names from the layers below it. As in umoci,
 * each acts at its turn, through the symbolic links that the tree has then, and spares what its own
 * layer has added.
 */
final class Whiteouts {
  private static final byte[] PREFIX = Keys.of(".wh.");
  private static final byte[] OPAQUE = Keys.of(".wh..wh..opq");

  private final Index index;
  private final NameTree tree;

  /** The nodes that this layer has added, and the directories above them. */
  private final BitSet upper = new BitSet();

  /** The directories with nothing of a lower layer left, which no whiteout need search again. */
  private final BitSet cleared = new BitSet();

  /** The directories that have lost a child. */
  private final BitSet thinned = new BitSet();

  Whiteouts(Index index) {
    this.index = index;
    this.tree = index.tree();
  }

  /** Tells whether the name is a whiteout's, or lies below one as the records of AUFS do. */
  static boolean isReserved(CleanName name) {
    for (int at = 0; at < name.length(); at = Keys.indexOf(name.bytes(), at, '/') + 1) {
      if (hasPrefix(name, at)) {
        return true;
      }
    }
    return false;
  }

  private static boolean hasPrefix(CleanName name, int at) {
    int end = Math.min(name.length(), at + PREFIX.length);
    return Arrays.equals(name.bytes(), at, end, PREFIX, 0, PREFIX.length);
  }

  /** Notes a node of this layer. */
  void added(int node) {
    for (int at = node; at != NONE && !upper.get(at); at = tree.parent(at)) {
      upper.set(at);
    }
  }

  /** Does what a member with a {@linkplain #isReserved reserved} name says, if anything. */
  void apply(CleanName name) {
    int leaf = name.leafStart();
    int directory = hasPrefix(name, leaf) ? Resolver.followingLinks(index).directoryOf(name) : NONE;
    if (directory == NONE) {
      return;
    }
    Deque<Integer> nodes = new ArrayDeque<>();
    if (Arrays.equals(name.bytes(), leaf, name.length(), OPAQUE, 0, OPAQUE.length)) {
      addChildren(directory, nodes);
    } else {
      nodes.add(tree.child(directory, name.bytes(), leaf + PREFIX.length, name.length()));
    }
    while (!nodes.isEmpty()) {
      int node = nodes.removeLast();
      if (upper.get(node)) {
        addChildren(node, nodes);
      } else if (node != NONE) {
        tree.hide(node);
        thinned.set(tree.parent(node));
      }
    }
  }

  private void addChildren(int node, Deque<Integer> nodes) {
    if (tree.isDirectory(node) && !cleared.get(node)) {
      cleared.set(node);
      for (int child = tree.firstChild(node); child != NONE; child = tree.nextSibling(child)) {
        nodes.add(child);
      }
    }
  }

  /** Ends the layer. */
  void finish() {
    thinned.stream().filter(tree::isDirectory).forEach(tree::removeHidden);
  }
}
