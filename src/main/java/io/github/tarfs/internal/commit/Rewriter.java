package io.github.tarfs.internal.commit;

import static io.github.tarfs.internal.index.NameTree.IMPLIED;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.internal.format.Blocks;
import io.github.tarfs.internal.format.HeaderWriter;
import io.github.tarfs.internal.format.Keys;
import io.github.tarfs.internal.format.Metadata;
import io.github.tarfs.internal.index.Archive;
import io.github.tarfs.internal.index.CleanName;
import io.github.tarfs.internal.index.Index;
import io.github.tarfs.internal.index.MemberTable;
import io.github.tarfs.internal.index.NameTree;
import io.github.tarfs.internal.storage.Source;
import io.github.tarfs.internal.tree.EntryPath;
import io.github.tarfs.internal.tree.Inode;
import io.github.tarfs.internal.tree.Lookup;
import io.github.tarfs.internal.tree.Node;
import io.github.tarfs.internal.tree.Tree;
import io.github.tarfs.internal.tree.Walk;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.attribute.FileTime;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.apache.commons.io.function.IOConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Cuts the whole tree into the pieces of a new archive. Committed members keep their order, and
 * their bytes unless they have changed; new ones follow.
 */
public final class Rewriter {
  private final Tree tree;
  private final Archive archive;
  private final MemberTable members;
  private final Function<Inode, Source> view;
  private final IOConsumer<ArchiveWriter.Piece> out;
  private final CommitResult result = new CommitResult();

  /** Members that are copied with no further thought. */
  private final BitSet untouched = new BitSet();

  /** The nodes of the other committed members that are still in the tree. */
  private final Map<Integer, Node> others = new HashMap<>();

  private final Set<Integer> writtenFirst = new HashSet<>();
  private final BitSet moved = new BitSet();
  private final List<Node> added = new ArrayList<>();

  /** The name under which each file with several names got its data, by file key. */
  private final Map<Long, Node> holders = new HashMap<>();

  private final BitSet copiedHolders = new BitSet();
  private int globalsCopied;

  /** A range of the old archive yet to be copied, so that neighbours are copied in large reads. */
  private long copyFrom;

  private long copyTo;

  /** Gives the pieces to {@code out}, with {@code view} of each pending file's content. */
  public Rewriter(Tree tree, Function<Inode, Source> view, IOConsumer<ArchiveWriter.Piece> out) {
    this.tree = tree;
    this.archive = tree.archive;
    this.members = tree.members;
    this.view = view;
    this.out = out;
  }

  /** Cuts the tree; reproducibly if given a {@code fixedTime}. */
  public CommitResult run(@Nullable FileTime fixedTime, boolean keepVersions) throws IOException {
    writeDanglingLinks(fixedTime);
    if (fixedTime != null) {
      writeReproducibly(fixedTime);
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
                  fixedTime == null ? metadata : normalised(metadata, fixedTime),
                  Map.of(),
                  false);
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
    BitSet visible = keepVersions ? index.visibleMembers() : null;
    for (int member = 0; member < members.count(); member++) {
      copyGlobalsBefore(members.dataOffset(member));
      Node node = others.isEmpty() ? null : others.remove(member);
      if (node != null) {
        writeCommitted(member, node);
      } else if (untouched.get(member)
          || members.type(member) == EntryType.LABEL
          || (visible != null && !visible.get(member) && isVersionOfUntouched(member))) {
        copyMember(member);
        result.keys.add(members.fileKey(member));
      }
    }
    copyGlobalsBefore(index.end());
    Map<String, String> globals = archive.globalsAt(index.end());
    for (Node node : added) {
      encode(node, tree.metadata(node), globals, true);
    }
    finishCopying();
  }

  private void plan(Node node, boolean isMoved) {
    if (isWritten(node)) {
      return;
    }
    int member = node.isNew() ? IMPLIED : tree.names.member(node.base);
    Inode inode = tree.inode(node);
    if (member == IMPLIED) {
      // An implied directory stays so while a child implies it.
      if (node.isNew()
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
      encode(node, tree.metadata(node), archive.globalsAt(members.dataOffset(member)), true);
    }
  }

  /** Tells whether a later file that stays as it is hides this one, so that it can never show. */
  private boolean isVersionOfUntouched(int member) throws IOException {
    if (members.type(member) != EntryType.FILE
        || members.is(member, MemberTable.REROUTED | MemberTable.DOT_DOT)) {
      return false;
    }
    byte[] path = CleanName.of(Keys.of(archive.header(member).name())).key();
    int node = NameTree.ROOT;
    for (int at = 0, end; at < path.length && node != NameTree.NONE; at = end + 1) {
      end = Keys.indexOf(path, at, '/');
      node = tree.names.isDirectory(node) ? tree.names.child(node, path, at, end) : NameTree.NONE;
    }
    int current = node == NameTree.NONE ? IMPLIED : tree.names.member(node);
    return current > member
        && untouched.get(current)
        && members.type(current) == EntryType.FILE
        && !members.is(current, MemberTable.DOT_DOT);
  }

  /**
   * Writes the tree so that its bytes depend on nothing but its names, content and execute bits.
   */
  private void writeReproducibly(FileTime time) throws IOException {
    Walk.sorted(
        tree,
        (node, isMoved) -> {
          if (node != tree.root && !isWritten(node)) {
            encode(node, normalised(tree.metadata(node), time), Map.of(), false);
          }
        });
  }

  private static Metadata normalised(Metadata metadata, FileTime time) {
    Metadata plain = Metadata.fresh(metadata.type(), time);
    Map<String, String> kept = new TreeMap<>(metadata.extras().records());
    kept.keySet()
        .removeIf(key -> !key.startsWith("SCHILY.xattr.") && !key.startsWith("SCHILY.acl."));
    boolean executable = metadata.type() == EntryType.FILE && (metadata.mode() & 0100) != 0;
    return plain
        .withMode(executable ? 0755 : plain.mode())
        .withLinkName(metadata.linkName())
        .withDevice(metadata.extras().devMajor(), metadata.extras().devMinor())
        .withRecords(kept);
  }

  private void encode(Node node, Metadata metadata, Map<String, String> globals, boolean holes)
      throws IOException {
    finishCopying();
    boolean shared = tree.linkCount(node) > 1;
    Node holder = shared ? holders.putIfAbsent(tree.key(node), node) : null;
    Members.Data data = holder == null ? Members.data(tree, node, view) : null;
    if (data != null && !holes) {
      data = new Members.Data(data.size(), null, data.bytes());
    }
    HeaderWriter.Member member =
        Members.describe(
            tree,
            node,
            metadata,
            holder,
            data == null ? 0 : data.size(),
            data == null ? null : data.sparse());
    out.accept(ArchiveWriter.member(member, globals, data));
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
      out.accept(ArchiveWriter.range(copyFrom, copyTo));
    }
    copyFrom = copyTo;
  }
}
