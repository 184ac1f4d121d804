package io.github.tarfs.internal.tree;

import static io.github.tarfs.internal.index.NameTree.IMPLIED;
import static io.github.tarfs.internal.index.NameTree.NONE;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.internal.archive.Archive;
import io.github.tarfs.internal.base.Keys;
import io.github.tarfs.internal.format.Metadata;
import io.github.tarfs.internal.index.MemberTable;
import io.github.tarfs.internal.index.NameTree;
import java.io.IOException;
import java.nio.file.attribute.FileTime;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The committed index with the pending changes laid over it. */
public final class Tree {
  public final Archive archive;
  public final NameTree names;
  public final MemberTable members;
  public final Node root = new Node(null, NameTree.ROOT);

  /** Committed files that are changed or open for writing, by the member that holds their data. */
  public final Map<Integer, Inode> touched = new HashMap<>();

  /** Counts commits, so that what was learned of an earlier tree is not taken for this one. */
  final int version;

  /** Whether changes may be made. A tree without them is read with no lock. */
  public final boolean mutable;

  /** What a directory that the archive only implies is like. */
  public final Metadata implied;

  /** File keys of implied directories, which have no member to keep one, by node. */
  private final Map<Integer, Long> impliedKeys;

  /** The version that first showed this index. With a node it makes a key that no other has. */
  private final int firstVersion;

  public Tree(Archive archive, int version, boolean mutable, FileTime impliedTime) {
    this(archive, version, mutable, impliedTime, null);
  }

  private Tree(
      Archive archive,
      int version,
      boolean mutable,
      FileTime impliedTime,
      @Nullable Tree sameIndex) {
    this.impliedKeys = sameIndex != null ? sameIndex.impliedKeys : new HashMap<>();
    this.firstVersion = sameIndex != null ? sameIndex.firstVersion : version;
    this.archive = archive;
    this.names = archive.index().tree();
    this.members = archive.index().members();
    this.version = version;
    this.mutable = mutable;
    this.implied = Metadata.fresh(EntryType.DIRECTORY, impliedTime);
    root.attached = true;
  }

  /** This tree, to make changes in. */
  public Tree mutableCopy() {
    Tree copy = new Tree(archive, version, true, implied.modified(), this);
    copy.touched.putAll(touched);
    return copy;
  }

  /** The tree of {@code next}, with no changes. */
  public Tree successor(Archive next) {
    return new Tree(next, version + 1, false, implied.modified(), next == archive ? this : null);
  }

  /** This tree under an index that was made afresh. Implied directories keep their keys. */
  public Tree rescanned(Archive next) {
    return new Tree(next, version + 1, false, implied.modified(), this);
  }

  /** The committed member that holds the node's data; IMPLIED if there is none. */
  public int holder(Node node) {
    int member = node.isNew() ? IMPLIED : names.member(node.base);
    return member == IMPLIED ? IMPLIED : members.holder(member);
  }

  /** The node's file, if that is new, changed or open for writing. */
  public @Nullable Inode inode(Node node) {
    return node.inode != null || touched.isEmpty() ? node.inode : touched.get(holder(node));
  }

  public boolean isDirectory(Node node) {
    return node.inode != null
        ? node.inode.metadata.type() == EntryType.DIRECTORY
        : names.isDirectory(node.base);
  }

  public EntryType type(Node node) {
    if (node.inode != null) {
      return node.inode.metadata.type();
    }
    return names.isDirectory(node.base) ? EntryType.DIRECTORY : members.type(holder(node));
  }

  public byte[] linkTarget(Node link) {
    Inode inode = inode(link);
    return inode != null ? Keys.of(inode.metadata.linkName()) : members.linkTarget(holder(link));
  }

  public long key(Node node) {
    if (node.inode != null) {
      return node.inode.key;
    }
    int holder = holder(node);
    if (holder != IMPLIED) {
      return members.fileKey(holder);
    }
    Long inherited = impliedKeys.isEmpty() ? null : impliedKeys.get(node.base);
    return inherited != null ? inherited : (firstVersion + 1L) << Integer.SIZE | node.base;
  }

  /** Gives the implied directory the key that it had before a rewrite. */
  public void inheritKey(Node directory, long key) {
    impliedKeys.put(directory.base, key);
  }

  public int linkCount(Node node) {
    Inode inode = inode(node);
    if (inode != null) {
      return inode.links;
    }
    return committedLinkCount(holder(node));
  }

  public int committedLinkCount(int holder) {
    boolean linked = holder != IMPLIED && members.is(holder, MemberTable.LINKED);
    return linked ? archive.index().namesOf(holder).size() : 1;
  }

  /** Tells whether the committed archive gives the node's file more names than one. */
  public boolean isLinked(Node node) {
    return holder(node) != IMPLIED && members.is(holder(node), MemberTable.LINKED);
  }

  public Metadata metadata(Node node) throws IOException {
    Inode inode = inode(node);
    if (inode != null) {
      return inode.metadata;
    }
    return holder(node) == IMPLIED ? implied : archive.header(holder(node)).metadata();
  }

  /** The node's inode, or a new one for {@link #register} that shows it as committed. */
  public Inode load(Node node) throws IOException {
    Inode inode = inode(node);
    if (inode == null) {
      inode = new Inode(key(node), metadata(node));
      inode.member = holder(node);
      inode.node = node.base;
      inode.links = linkCount(node);
    }
    return inode;
  }

  public void register(Node node, Inode inode) {
    attach(node);
    if (isDirectory(node)) {
      node.inode = inode;
    } else if (!node.isNew()) {
      touched.put(inode.member, inode);
    }
  }

  public Name name(Node node) {
    return node.name != null ? node.name : new Name(names.name(node.base));
  }

  /** The path from the root, without a leading slash. */
  public byte[] path(Node node) {
    Deque<byte[]> parts = new ArrayDeque<>();
    int length = -1;
    for (Node at = node; at.parent != null; at = at.parent) {
      parts.push(name(at).bytes);
      length += parts.getFirst().length + 1;
    }
    byte[] path = new byte[Math.max(0, length)];
    Arrays.fill(path, (byte) '/');
    int at = 0;
    for (byte[] part : parts) {
      System.arraycopy(part, 0, path, at, part.length);
      at += part.length + 1;
    }
    return path;
  }

  @Nullable Node child(Node directory, byte[] path, int from, int to) {
    Node changed =
        directory.changes == null ? null : directory.changes.get(new Name(path, from, to));
    if (changed != null) {
      return changed == Node.GONE ? null : changed;
    }
    int base = directory.isNew() ? NONE : names.child(directory.base, path, from, to);
    return base == NONE ? null : new Node(directory, base);
  }

  /** The index's node of that name in the directory, whatever has become of it; or NONE. */
  public int committedChild(Node directory, Name name) {
    return directory.isNew() ? NONE : names.child(directory.base, name.bytes, 0, name.bytes.length);
  }

  public int childCount(Node directory) {
    return directory.extraChildren + (directory.isNew() ? 0 : names.childCount(directory.base));
  }

  /** Committed children in archive order, then the others in the order they came. */
  public List<Node> children(Node directory) {
    List<Node> children = new ArrayList<>();
    Map<Name, Node> changes = directory.changes;
    int first = directory.isNew() ? NONE : names.firstChild(directory.base);
    for (int base = first; base != NONE; base = names.nextSibling(base)) {
      Node changed = changes == null ? null : changes.get(new Name(names.name(base)));
      if (changed == null || changed.base == base) {
        children.add(changed != null ? changed : new Node(directory, base));
      }
    }
    if (changes != null) {
      changes.values().stream().filter(n -> n != Node.GONE && !isInPlace(n)).forEach(children::add);
    }
    return children;
  }

  /** Tells whether the node is a committed one with its committed name and parent. */
  boolean isInPlace(Node node) {
    return !node.isNew()
        && (node.name == null
            || node.parent == null
            || committedChild(node.parent, node.name) == node.base);
  }

  /** The node that shows {@code base} at its committed path, if there still is one. */
  public @Nullable Node find(int base) {
    Deque<Integer> way = new ArrayDeque<>();
    for (int at = base; at != NameTree.ROOT; at = names.parent(at)) {
      way.push(at);
    }
    Node node = root;
    for (int step : way) {
      byte[] name = names.name(step);
      node = child(node, name, 0, name.length);
      if (node == null || node.base != step) {
        return null;
      }
    }
    return node;
  }

  /** The nodes that still name a committed file at one of its committed paths. */
  public List<Integer> committedNames(Inode inode) {
    return members.is(inode.member, MemberTable.LINKED)
        ? archive.index().namesOf(inode.member)
        : List.of(inode.node);
  }

  /** Makes the node, and those above it, the ones that lookups find. */
  public void attach(Node node) {
    for (Node at = node; !at.attached; at = Objects.requireNonNull(at.parent)) {
      at.attached = true;
      changesOf(Objects.requireNonNull(at.parent)).put(name(at), at);
    }
  }

  private static Map<Name, Node> changesOf(Node directory) {
    if (directory.changes == null) {
      directory.changes = new LinkedHashMap<>(4);
    }
    return directory.changes;
  }

  /** Gives the node a free name in an attached directory. */
  public void insert(Node directory, Name name, Node node) {
    node.parent = directory;
    node.name = name;
    node.attached = true;
    changesOf(directory).put(name, node);
    directory.extraChildren++;
  }

  /** Takes an attached node out of its directory. */
  public void remove(Node node) {
    Node directory = Objects.requireNonNull(node.parent);
    Name name = name(node);
    if (committedChild(directory, name) == NONE) {
      changesOf(directory).remove(name);
    } else {
      changesOf(directory).put(name, Node.GONE);
    }
    node.attached = false;
    directory.extraChildren--;
  }

  /** Tells whether a new directory can do without a member, since its children imply it. */
  public boolean needsNoMember(Node node) {
    Inode inode = node.inode;
    return node.isNew()
        && inode != null
        && inode.implied
        && !inode.dirty
        && childCount(node) > 0
        && committedChild(Objects.requireNonNull(node.parent), name(node)) == NameTree.NONE;
  }
}
