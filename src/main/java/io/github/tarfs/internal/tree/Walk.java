package io.github.tarfs.internal.tree;

import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.function.Function;

/** Visits nodes parents first, without recursion: a tree may be thousands of levels deep. */
public final class Walk {
  private Walk() {}

  public interface Visitor {
    /** Visits a node; {@code moved} says that its path is not the committed one. */
    void visit(Node node, boolean moved) throws IOException;
  }

  private record Level(Iterator<Node> nodes, boolean moved) {}

  /** Visits {@code start} and all below it. */
  public static void all(Tree tree, Node start, Visitor visitor) throws IOException {
    walk(tree, start, tree::children, visitor);
  }

  /** Visits every node, a directory's children in the order of their names' bytes. */
  public static void sorted(Tree tree, Visitor visitor) throws IOException {
    record Named(Name name, Node node) {}
    walk(
        tree,
        tree.root,
        directory ->
            tree.children(directory).stream()
                .map(node -> new Named(tree.name(node), node))
                .sorted((a, b) -> a.name.compareTo(b.name))
                .map(Named::node)
                .toList(),
        visitor);
  }

  /** Visits the nodes that changes have touched. */
  public static void attached(Tree tree, Visitor visitor) throws IOException {
    walk(
        tree,
        tree.root,
        directory ->
            directory.changes == null
                ? List.of()
                : directory.changes.values().stream().filter(node -> node != Node.GONE).toList(),
        visitor);
  }

  private static void walk(
      Tree tree, Node start, Function<Node, List<Node>> children, Visitor visitor)
      throws IOException {
    Deque<Level> levels = new ArrayDeque<>();
    levels.push(new Level(List.of(start).iterator(), false));
    while (!levels.isEmpty()) {
      Level level = levels.getFirst();
      if (!level.nodes.hasNext()) {
        levels.pop();
        continue;
      }
      Node node = level.nodes.next();
      boolean moved = level.moved || !tree.isInPlace(node);
      visitor.visit(node, moved);
      if (tree.isDirectory(node)) {
        levels.push(new Level(children.apply(node).iterator(), moved));
      }
    }
  }
}
