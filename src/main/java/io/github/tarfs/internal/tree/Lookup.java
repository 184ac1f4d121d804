package io.github.tarfs.internal.tree;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.internal.base.Fault;
import io.github.tarfs.internal.base.Keys;
import io.github.tarfs.internal.format.Limits;
import io.github.tarfs.internal.index.NameTree;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.NotDirectoryException;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Finds what a path names, following symbolic links inside the archive. */
public final class Lookup {
  private Lookup() {}

  /**
   * Where a path leads.
   *
   * @param directory the directory that holds, or would hold, the name
   * @param node what is there, if anything
   * @param freeName the last name, if nothing is there
   * @param byName false if the path ends in no name of its own: the root, "." or ".."
   */
  public record Spot(
      Node directory, @Nullable Node node, @Nullable Name freeName, boolean byName) {}

  public static Spot locate(Tree tree, EntryPath location, boolean followLast) throws IOException {
    byte[] path = location.key();
    Node directory = location.start(tree);
    int links = 0;
    for (int at = 0, end; at < path.length; at = end + 1) {
      end = Keys.indexOf(path, at, '/');
      if (Keys.isDotDot(path, at, end)) {
        directory = directory.parent != null ? directory.parent : directory;
      } else if (end > at && !Keys.isDot(path, at, end)) {
        boolean last = end == path.length;
        Node node = tree.child(directory, path, at, end);
        if (node == null && last) {
          return new Spot(directory, null, new Name(path, at, end), true);
        } else if (node == null) {
          throw Errors.missing(location);
        }
        EntryType type = tree.type(node);
        if (type == EntryType.SYMBOLIC_LINK && (followLast || !last)) {
          byte[] target = tree.linkTarget(node);
          if (target.length == 0) {
            throw Errors.missing(location);
          } else if (++links > Limits.SYMBOLIC_LINKS) {
            throw Errors.linkLoop(location);
          }
          directory = target[0] == '/' ? tree.root : directory;
          path = splice(target, path, end);
          end = -1;
        } else if (last) {
          return new Spot(directory, node, null, true);
        } else if (type == EntryType.DIRECTORY) {
          directory = node;
        } else {
          throw Errors.notDirectory(location);
        }
      }
    }
    return new Spot(directory, directory, null, false);
  }

  static byte[] splice(byte[] target, byte[] path, int restFrom) {
    byte[] joined = Arrays.copyOf(target, target.length + path.length - restFrom);
    System.arraycopy(path, restFrom, joined, target.length, path.length - restFrom);
    return joined;
  }

  public static Node existing(Tree tree, EntryPath location, boolean followLast)
      throws IOException {
    Node node = locate(tree, location, followLast).node;
    if (node == null) {
      throw Errors.missing(location);
    }
    return node;
  }

  /** Like {@link #existing}, for a caller that needs nothing of the node's parents. */
  public static Node peek(Tree tree, EntryPath location, boolean followLast) throws IOException {
    long hint = location.hint();
    if (hint != 0 && !tree.mutable && (int) (hint >>> Integer.SIZE) == tree.version) {
      Node node = new Node(null, (int) hint);
      if (!followLast || tree.type(node) != EntryType.SYMBOLIC_LINK) {
        return node;
      }
    }
    return existing(tree, location, followLast);
  }

  /** A file in the way counts the same whether it is the last name or an earlier one. */
  public static Node directory(Tree tree, EntryPath location, boolean follow) throws IOException {
    try {
      Node node = peek(tree, location, follow);
      if (tree.isDirectory(node)) {
        return node;
      }
      Errors.requireOpenable(location, tree.type(node));
    } catch (FileSystemException e) {
      if (!Fault.is(Fault.Kind.NOT_DIRECTORY, e)) {
        throw e;
      }
    }
    throw new NotDirectoryException(Errors.shown(location));
  }

  /** The children of a directory, each path being {@code prefix} and the child's name. */
  public static Listing list(Tree tree, EntryPath location, boolean follow, byte[] prefix)
      throws IOException {
    Node directory = directory(tree, location, follow);
    int count = tree.childCount(directory);
    Listing listing = new Listing(tree.key(directory), new byte[count][], new long[count]);
    if (tree.mutable) {
      List<Node> children = tree.children(directory);
      Arrays.setAll(listing.paths(), i -> splice(prefix, tree.name(children.get(i)).bytes, 0));
      return listing;
    }
    NameTree names = tree.names;
    for (int i = 0, node = names.firstChild(directory.base); i < count; i++) {
      byte[] path = Arrays.copyOf(prefix, prefix.length + names.nameLength(node));
      names.copyName(node, path, prefix.length);
      listing.paths()[i] = path;
      listing.hints()[i] = (long) tree.version << Integer.SIZE | node;
      node = names.nextSibling(node);
    }
    return listing;
  }
}
