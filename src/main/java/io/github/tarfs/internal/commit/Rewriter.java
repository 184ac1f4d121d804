package io.github.tarfs.internal.commit;

import static io.github.tarfs.internal.index.NameTree.IMPLIED;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.internal.archive.Archive;
import io.github.tarfs.internal.base.Keys;
import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.format.Blocks;
import io.github.tarfs.internal.format.HeaderWriter;
import io.github.tarfs.internal.format.Metadata;
import io.github.tarfs.internal.index.CleanName;
import io.github.tarfs.internal.index.Index;
import io.github.tarfs.internal.index.MemberTable;
import io.github.tarfs.internal.index.NameTree;
import io.github.tarfs.internal.index.Resolver;
import io.github.tarfs.internal.tree.EntryPath;
import io.github.tarfs.internal.tree.Inode;
import io.github.tarfs.internal.tree.Lookup;
import io.github.tarfs.internal.tree.Node;
import io.github.tarfs.internal.tree.Tree;
import io.github.tarfs.internal.tree.Walk;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.attribute.FileTime;
import java.util.ArrayDeque;
import java.util.BitSet;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.apache.commons.io.function.IOConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Cuts the whole tree into the pieces of a new archive. Committed members keep their order, and
 * their bytes unless they have changed. One that replaces another takes that one's first place, and
 * other new ones follow.
 */
public final class Rewriter {
  private final Tree tree;
  private final Archive archive;
  private final WriteOptions writing;
  private final MemberTable members;
  private final Function<Inode, Source> view;
  private final IOConsumer<ArchiveWriter.Piece> out;
  private final CommitResult result = new CommitResult();

  /** Members that are copied with no further thought. */
  private final BitSet untouched = new BitSet();

  /** The nodes of the other committed members that are still in the tree. */
  private final Map<Integer, Node> others = new HashMap<>();

  private final Set<Integer> writtenFirst = new HashSet<>();

  /** The nodes that have taken the name of another member, by that member. */
  private final Map<Integer, Node> successors = new HashMap<>();

  /** The nodes that have been written before their turn. */
  private final Set<Node> brought = new HashSet<>();

  private final BitSet moved = new BitSet();
  private final Set<Node> added = new LinkedHashSet<>();

  /** The name under which each file with several names got its data, by file key. */
  private final Map<Long, Node> holders = new HashMap<>();

  private final BitSet copiedHolders = new BitSet();
  private int globalsCopied;

  /** A range of the old archive yet to be copied, so that neighbours are copied in large reads. */
  private long copyFrom;

  private long copyTo;

  /** Gives the pieces to {@code out}, with {@code view} of each pending file's content. */
  public Rewriter(
      Tree tree,
      WriteOptions writing,
      Function<Inode, Source> view,
      IOConsumer<ArchiveWriter.Piece> out) {
    this.tree = tree;
    this.archive = tree.archive;
    this.members = tree.members;
    this.view = view;
    this.writing = writing;
    this.out = out;
  }

  public CommitResult run(boolean keepVersions) throws IOException {
    FileTime fixedTime = writing.fixedTime();
    writeDanglingLinks(fixedTime);
    if (fixedTime != null) {
      writeReproducibly(fixedTime);
    } else if (archive.index().merged) {
      writeInTreeOrder();
    } else {
      writeMembers(keepVersions);
    }
    return result;
  }

  /** A hard link that lacks its target goes first, if an entry of that name could precede it. */
  private void writeDanglingLinks(@Nullable FileTime fixedTime) throws IOException {
    if (IntStream.range(0, members.count())
        .noneMatch(member -> members.type(members.holder(member)) == EntryType.HARD_LINK)) {
      return;
    }
    Walk.sorted(
        tree,
        (node, isMoved) -> {
          if (tree.type(node) == EntryType.HARD_LINK) {
            Metadata metadata = tree.metadata(node);
            if (exists(metadata.linkName())) {
              encode(
                  node,
                  fixedTime == null ? metadata : Members.normalised(metadata, fixedTime),
                  Map.of());
              writtenFirst.add(node.base);
            }
          }
        });
  }

  private boolean exists(String name) throws IOException {
    try {
      return Lookup.locate(tree, new EntryPath.Plain(CleanName.of(Keys.of(name)).key()), false)
              .node()
          != null;
    } catch (FileSystemException e) {
      return false;
    }
  }

  private boolean isWritten(Node node) {
    return !writtenFirst.isEmpty() && writtenFirst.contains(node.base);
  }

  /** Writes the members; superseded versions of untouched files too if {@code keepVersions}. */
  private void writeMembers(boolean keepVersions) throws IOException {
    Walk.all(tree, tree.root, this::plan);
    Index index = archive.index();
    BitSet visible = index.visibleMembers();
    for (int member = 0; member < members.count(); member++) {
      copyGlobalsBefore(members.dataOffset(member));
      Node node = others.isEmpty() ? null : others.remove(member);
      if (node != null && !brought.contains(node)) {
        writeCommitted(member, node);
      } else if (untouched.get(member) || members.type(member) == EntryType.LABEL) {
        copyAsItIs(member);
      } else if (!visible.get(member)) {
        writeInPlaceOfVersion(member, keepVersions);
      }
      if (!successors.isEmpty()) {
        bringForward(successors.remove(member), member);
      }
    }
    copyGlobalsBefore(index.end());
    Map<String, String> globals = archive.globalsAt(index.end());
    for (Node node : added) {
      if (!brought.contains(node)) {
        encode(node, tree.metadata(node), globals);
      }
    }
    finishCopying();
  }

  private void plan(Node node, boolean isMoved) {
    if (isWritten(node)) {
      return;
    }
    if (node.parent != null && (node.isNew() || isMoved)) {
      int old = tree.committedChild(node.parent, tree.name(node));
      if (old != NameTree.NONE && old != node.base && tree.names.member(old) != IMPLIED) {
        successors.put(tree.names.member(old), node);
      }
    }
    int member = node.isNew() ? IMPLIED : tree.names.member(node.base);
    Inode inode = tree.inode(node);
    if (member == IMPLIED) {
      // An implied directory stays so while a child implies it.
      if ((node.isNew() && !tree.needsNoMember(node))
          || (inode != null && inode.dirty)
          || (node != tree.root && tree.childCount(node) == 0)) {
        added.add(node);
      } else {
        result.implied.add(node);
      }
    } else if (isMoved
        || inode != null
        || tree.isLinked(node)
        || members.is(member, MemberTable.REROUTED)) {
      others.put(member, node);
      moved.set(member, isMoved || members.is(member, MemberTable.REROUTED));
    } else {
      untouched.set(member);
    }
  }

  private void writeCommitted(int member, Node node) throws IOException {
    Inode inode = tree.inode(node);
    int holder = members.holder(member);
    boolean same = !moved.get(member) && (inode == null || !inode.dirty);
    if (same
        && (holder == member
            || (copiedHolders.get(holder) && members.is(member, MemberTable.DIRECT_LINK)))) {
      copyMember(member);
      copiedHolders.set(member);
      holders.putIfAbsent(tree.key(node), node);
      result.wrote(tree, node);
    } else {
      if (moved.get(member)) {
        bringParents(node, member);
      }
      encode(node, tree.metadata(node), globalsAt(member));
    }
  }

  private void copyAsItIs(int member) throws IOException {
    copyMember(member);
    result.keys.add(members.fileKey(member));
  }

  /** Keeps a superseded member, or gives its place to the latest one of its name. */
  private void writeInPlaceOfVersion(int member, boolean keepVersions) throws IOException {
    int latest = latestOfItsName(member);
    if (latest <= member || members.is(latest, MemberTable.DOT_DOT)) {
      return;
    }
    if (!untouched.get(latest)) {
      Node successor = successors.remove(latest);
      bringForward(successor != null || moved.get(latest) ? successor : others.get(latest), member);
    } else if (keepVersions
        && members.type(member) == EntryType.FILE
        && members.type(latest) == EntryType.FILE) {
      copyAsItIs(member); // the later file hides it, so it can never show
    } else if (members.type(latest) != EntryType.HARD_LINK
        && globalsAt(member).equals(globalsAt(latest))) {
      untouched.clear(latest);
      copyAsItIs(latest);
    }
  }

  /** Writes a node in another member's place, unless its other names depend on where it is. */
  private void bringForward(@Nullable Node node, int turn) throws IOException {
    if (node == null
        || tree.linkCount(node) > 1
        || tree.isLinked(node)
        || tree.type(node) == EntryType.HARD_LINK) {
      return;
    }
    int own = node.isNew() ? IMPLIED : tree.names.member(node.base);
    if ((node.isNew() || own > turn) && brought.add(node)) {
      bringParents(node, turn);
      encode(node, tree.metadata(node), globalsAt(turn));
    }
  }

  /** Writes the directories that a node has moved into, if they are due only after its turn. */
  private void bringParents(Node node, int turn) throws IOException {
    Deque<Node> later = new ArrayDeque<>();
    for (Node at = node.parent; at != null && at != tree.root; at = at.parent) {
      int own = at.isNew() ? IMPLIED : tree.names.member(at.base);
      boolean due = own > turn && (untouched.get(own) || others.containsKey(own));
      if ((due || added.contains(at)) && brought.add(at)) {
        later.push(at);
        if (own != IMPLIED) {
          untouched.clear(own);
        }
      }
    }
    for (Node directory : later) {
      encode(directory, tree.metadata(directory), globalsAt(turn));
    }
  }

  private Map<String, String> globalsAt(int member) throws IOException {
    return archive.globalsAt(members.dataOffset(member));
  }

  /** The member that the committed tree shows under this one's name, or IMPLIED. */
  private int latestOfItsName(int member) throws IOException {
    if (members.is(member, MemberTable.REROUTED | MemberTable.DOT_DOT)) {
      return IMPLIED;
    }
    CleanName name = CleanName.of(Keys.of(archive.header(member).name()));
    int node = Resolver.literal(archive.index()).find(name);
    return node == NameTree.NONE ? IMPLIED : tree.names.member(node);
  }

  /**
   * Writes the tree so that its bytes depend on nothing but its names, content and execute bits.
   */
  private void writeReproducibly(FileTime time) throws IOException {
    Walk.sorted(
        tree,
        (node, isMoved) -> {
          if (node != tree.root && !isWritten(node)) {
            encode(node, Members.normalised(tree.metadata(node), time), Map.of());
          }
        });
  }

  /**
   * Keeps each directory's children together, since GNU tar sets its mode and time on leaving it.
   * All headers are new: a merged member's mean what they say only in its own archive.
   */
  private void writeInTreeOrder() throws IOException {
    Walk.all(
        tree,
        tree.root,
        (node, isMoved) -> {
          boolean staysImplied =
              tree.names.member(node.base) == IMPLIED
                  && (node == tree.root || tree.childCount(node) > 0);
          if (!staysImplied && !isWritten(node)) {
            encode(node, tree.metadata(node), Map.of());
          }
        });
  }

  private void encode(Node node, Metadata metadata, Map<String, String> globals)
      throws IOException {
    finishCopying();
    boolean shared = tree.linkCount(node) > 1;
    Node holder = shared ? holders.putIfAbsent(tree.key(node), node) : null;
    Members.Data data = holder == null ? Members.data(tree, node, view, writing) : null;
    HeaderWriter.Description member =
        Members.describe(
            tree,
            node,
            metadata,
            holder,
            data == null ? 0 : data.size(),
            data == null ? null : data.sparse(),
            writing.fixedTime() == null && !archive.index().merged);
    out.accept(ArchiveWriter.member(writing.format().withDotsThatFit(member), globals, data));
    result.wrote(tree, node);
  }

  private void copyGlobalsBefore(long offset) throws IOException {
    Index index = archive.index();
    for (;
        globalsCopied < index.globalCount() && index.globalStart(globalsCopied) < offset;
        globalsCopied++) {
      copyLater(index.globalStart(globalsCopied), index.globalEnd(globalsCopied));
    }
  }

  private void copyMember(int member) throws IOException {
    long end = members.dataOffset(member) + members.size(member);
    if (members.is(member, MemberTable.IRREGULAR)) {
      // With the padding: that a link or directory has data at all shows only by its whole block.
      end = Math.min(Blocks.padded(archive.header(member).dataEnd()), archive.plain().size());
    }
    copyLater(members.headerOffset(member), end);
  }

  private void copyLater(long from, long to) throws IOException {
    if (from != Blocks.padded(copyTo)) {
      finishCopying();
      copyFrom = from;
    } else if (copyFrom == copyTo) {
      copyFrom = from;
    }
    copyTo = to;
  }

  private void finishCopying() throws IOException {
    if (copyFrom < copyTo) {
      out.accept(ArchiveWriter.range(archive.plain(), copyFrom, copyTo));
    }
    copyFrom = copyTo;
  }
}
