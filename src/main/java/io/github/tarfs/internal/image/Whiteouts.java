package io.github.tarfs.internal.image;

import io.github.tarfs.internal.base.Keys;
import io.github.tarfs.internal.index.CleanName;
import io.github.tarfs.internal.index.NameTree;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** The members by which a layer of an OCI image removes names from the layers below it. */
final class Whiteouts {
  private static final byte[] PREFIX = Keys.of(".wh.");
  private static final byte[] OPAQUE = Keys.of(".wh..wh..opq");

  private Whiteouts() {}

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

  /** Applies a layer's whiteouts to a tree that does not have the layer's other members yet. */
  static void apply(List<CleanName> layer, NameTree tree) {
    Set<Integer> opaque = new HashSet<>();
    Map<Integer, Set<Integer>> removed = new HashMap<>();
    for (CleanName name : layer) {
      int leaf = name.leafStart();
      int directory = hasPrefix(name, leaf) ? directoryOf(name, tree) : NameTree.NONE;
      if (directory == NameTree.NONE) {
        continue;
      }
      if (Arrays.equals(name.bytes(), leaf, name.length(), OPAQUE, 0, OPAQUE.length)) {
        opaque.add(directory);
      } else {
        removed
            .computeIfAbsent(directory, key -> new HashSet<>())
            .add(tree.child(directory, name.bytes(), leaf + PREFIX.length, name.length()));
      }
    }
    opaque.forEach(directory -> tree.removeChildren(directory, child -> true));
    removed.forEach((directory, children) -> tree.removeChildren(directory, children::contains));
  }

  /** The directory that the name lies in; NONE if it is missing or the way has a symbolic link. */
  private static int directoryOf(CleanName name, NameTree tree) {
    int node = NameTree.ROOT;
    for (int at = 0, end; at < name.leafStart(); at = end + 1) {
      end = Keys.indexOf(name.bytes(), at, '/');
      node = tree.child(node, name.bytes(), at, end);
      if (node == NameTree.NONE || !tree.isDirectory(node)) {
        return NameTree.NONE;
      }
    }
    return node;
  }
}
