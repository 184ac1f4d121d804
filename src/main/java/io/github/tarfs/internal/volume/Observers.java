package io.github.tarfs.internal.volume;

import static java.nio.file.StandardWatchEventKinds.ENTRY_CREATE;
import static java.nio.file.StandardWatchEventKinds.ENTRY_DELETE;
import static java.nio.file.StandardWatchEventKinds.ENTRY_MODIFY;

import io.github.tarfs.internal.tree.Inode;
import io.github.tarfs.internal.tree.Name;
import io.github.tarfs.internal.tree.Node;
import io.github.tarfs.internal.tree.Tree;
import io.github.tarfs.internal.tree.Walk;
import java.io.IOException;
import java.nio.file.Path;
import java.nio.file.WatchEvent;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import org.jspecify.annotations.Nullable;

/** Tells a volume's observers what has changed. Call under the writer lock. */
final class Observers {
  final CopyOnWriteArrayList<DirectoryObserver> all = new CopyOnWriteArrayList<>();

  boolean exist() {
    return !all.isEmpty();
  }

  void created(Tree tree, Node node) {
    report(tree, node, ENTRY_CREATE);
  }

  void deleted(Tree tree, Node node) {
    report(tree, node, ENTRY_DELETE);
  }

  void modified(Tree tree, @Nullable Node node) {
    if (node != null) {
      report(tree, node, ENTRY_MODIFY);
    }
  }

  /** Ends the watches on a node that has left the tree. */
  void removed(Tree tree, Node node) {
    if (exist() && tree.isDirectory(node)) {
      all.forEach(observer -> observer.removed(tree.key(node)));
    }
  }

  private void report(Tree tree, Node node, WatchEvent.Kind<Path> kind) {
    if (exist() && node.parent != null) {
      report(tree.key(node.parent), kind, tree.name(node));
    }
  }

  private void report(long directory, WatchEvent.Kind<Path> kind, Name name) {
    all.forEach(observer -> observer.changed(directory, kind, name.toString()));
  }

  /** Reports how each watched directory of {@code old} differs in {@code fresh}. */
  void rolledBack(Tree old, Tree fresh) throws IOException {
    if (exist()) {
      Walk.all(
          old,
          old.root,
          (node, moved) -> {
            if (old.isDirectory(node)
                && all.stream().anyMatch(each -> each.watches(old.key(node)))) {
              rolledBack(old, fresh, node);
            }
          });
    }
  }

  private void rolledBack(Tree old, Tree fresh, Node directory) {
    Map<Name, Node> committed = new LinkedHashMap<>();
    if (!directory.isNew()) {
      fresh
          .children(new Node(null, directory.base))
          .forEach(child -> committed.put(fresh.name(child), child));
    }
    for (Node child : old.children(directory)) {
      Node restored = committed.get(old.name(child));
      Inode inode = old.inode(child);
      if (restored == null || restored.base != child.base) {
        deleted(old, child);
      } else {
        committed.remove(old.name(child));
        if (inode != null && inode.dirty) {
          modified(old, child);
        }
      }
    }
    committed.keySet().forEach(name -> report(old.key(directory), ENTRY_CREATE, name));
    if (directory.isNew()) {
      removed(old, directory);
    }
  }
}
