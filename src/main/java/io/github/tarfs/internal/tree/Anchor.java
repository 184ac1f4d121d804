package io.github.tarfs.internal.tree;

import java.io.IOException;
import java.nio.file.FileSystemException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Finds a file or directory by its key, wherever it has moved, in any tree of one volume. */
public final class Anchor {
  private final long key;
  private volatile byte[] lastPath;

  /** A wrong {@code likelyPath} costs one walk over the tree. */
  public Anchor(long key, byte[] likelyPath) {
    this.key = key;
    this.lastPath = likelyPath;
  }

  /** Where a path that starts here is likely to lead from the root. */
  public byte[] likelyPathOf(byte[] relative) {
    return Lookup.splice(Lookup.splice(lastPath, new byte[] {'/'}, 0), relative, 0);
  }

  /** Returns null if the tree no longer has it. */
  public @Nullable Node find(Tree tree) throws IOException {
    Node likely = atLastPath(tree);
    if (likely != null && tree.key(likely) == key) {
      return likely;
    }
    List<Node> names = new ArrayList<>();
    Walk.all(
        tree,
        tree.root,
        (node, moved) -> {
          if (tree.key(node) == key) {
            names.add(node);
          }
        });
    if (names.isEmpty()) {
      return null;
    }
    lastPath = tree.path(names.get(0));
    return names.get(0);
  }

  private @Nullable Node atLastPath(Tree tree) throws IOException {
    try {
      return Lookup.locate(tree, new EntryPath.Plain(lastPath), true).node();
    } catch (FileSystemException e) {
      return null;
    }
  }
}
