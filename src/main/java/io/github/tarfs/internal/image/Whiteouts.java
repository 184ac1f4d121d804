package io.github.tarfs.internal.image;

import io.github.tarfs.internal.base.Keys;
import io.github.tarfs.internal.index.CleanName;
import io.github.tarfs.internal.index.Index;
import io.github.tarfs.internal.index.NameTree;
import io.github.tarfs.internal.index.Resolver;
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
  static void apply(List<CleanName> layer, Index index) {
    NameTree tree = index.tree();
    Set<Integer> opaque = new HashSet<>();
    Map<Integer, Set<Integer>> removed = new HashMap<>();
    for (CleanName name : layer) {
      int leaf = name.leafStart();
      int directory =
          hasPrefix(name, leaf) ? Resolver.literal(index).directoryOf(name) : NameTree.NONE;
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
}
