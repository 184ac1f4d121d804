package io.github.tarfs.internal.index;

import static io.github.tarfs.internal.index.NameTree.NONE;
import static io.github.tarfs.internal.index.NameTree.ROOT;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.internal.base.Keys;
import io.github.tarfs.internal.format.Limits;

/**
 * One lookup in the committed tree, which follows symbolic links as Linux does and never leaves the
 * root. Each method gives a node, or {@link NameTree#NONE}.
 */
public final class Resolver {
  private final NameTree tree;
  private final MemberTable members;
  private int linksLeft;
  private boolean passedLink;

  private Resolver(Index index, int links) {
    this.tree = index.tree();
    this.members = index.members();
    this.linksLeft = links;
  }

  public static Resolver followingLinks(Index index) {
    return new Resolver(index, Limits.SYMBOLIC_LINKS);
  }

  /** A lookup to which every link leads nowhere. */
  public static Resolver literal(Index index) {
    return new Resolver(index, 0);
  }

  /** Tells whether a link has led to a directory. */
  boolean passedLink() {
    return passedLink;
  }

  /** What has this name, which may be a link itself. */
  public int find(CleanName name) {
    int directory = directoryOf(name);
    return directory == NONE || name.length() == 0
        ? directory
        : tree.child(directory, name.bytes(), name.leafStart(), name.length());
  }

  /** The directory that the name lies in. */
  public int directoryOf(CleanName name) {
    return walk(ROOT, name.bytes(), name.leafStart());
  }

  /** The directory that the node is or links to. */
  int asDirectory(int node) {
    int end = follow(node);
    return isDirectory(end) ? end : NONE;
  }

  /** What the node leads to in the end: itself, unless it is a symbolic link. */
  public int follow(int node) {
    if (node == NONE || tree.isDirectory(node)) {
      return node;
    }
    int link = members.holder(tree.member(node));
    if (members.type(link) != EntryType.SYMBOLIC_LINK) {
      return node;
    }
    byte[] target = members.linkTarget(link);
    if (target.length == 0 || linksLeft-- <= 0) {
      return NONE;
    }
    int end = walk(target[0] == '/' ? ROOT : tree.parent(node), target, target.length);
    passedLink |= isDirectory(end);
    return end;
  }

  /** A path that ends in a slash leads only to a directory. */
  private int walk(int start, byte[] path, int length) {
    int node = start;
    for (int at = 0, end; at <= length; at = end + 1) {
      if (!isDirectory(node)) {
        return NONE;
      }
      end = Keys.indexOf(path, at, length, '/');
      if (Keys.isDotDot(path, at, end)) {
        node = node == ROOT ? ROOT : tree.parent(node);
      } else if (end > at && !Keys.isDot(path, at, end)) {
        node = follow(tree.child(node, path, at, end));
      }
    }
    return node;
  }

  private boolean isDirectory(int node) {
    return node != NONE && tree.isDirectory(node);
  }
}
