package io.github.tarfs.internal.commit;

import static io.github.tarfs.internal.index.NameTree.IMPLIED;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.internal.format.Blocks;
import io.github.tarfs.internal.format.HeaderWriter;
import io.github.tarfs.internal.format.Keys;
import io.github.tarfs.internal.format.Metadata;
import io.github.tarfs.internal.format.NameCharset;
import io.github.tarfs.internal.format.SparseMap;
import io.github.tarfs.internal.index.Archive;
import io.github.tarfs.internal.index.CleanName;
import io.github.tarfs.internal.index.Index;
import io.github.tarfs.internal.index.MemberTable;
import io.github.tarfs.internal.index.NameTree;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.attribute.FileTime;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Writes the whole tree as a new archive. Committed members keep their order, and their bytes
 * unless they have changed; new ones follow.
 */
final class Rewriter extends TarOutput {
  private final Tree tree;
  private final Archive archive;
  private final MemberTable members;
  private final NameCharset charset;
  private final OutputStream out;
  final CommitResult outcome = new CommitResult();

  /** Members that are copied with no further thought. */
  private final BitSet untouched = new BitSet();

  /** The nodes of the other committed members that are still in the tree. */
  private final Map<Integer, Node> others = new HashMap<>();

  private final BitSet moved = new BitSet();
  private final List<Node> added = new ArrayList<>();

  /** The name under which each file with several names got its data, by file key. */
  private final Map<Long, Node> holders = new HashMap<>();

  private final BitSet copiedHolders = new BitSet();
  private int globalsCopied;

  /** A range of the old archive yet to be copied, so that neighbours are copied in large reads. */
  private long copyFrom;

  private long copyTo;

  Rewriter(Tree tree, NameCharset charset, OutputStream out) {
    super(0);
    this.tree = tree;
    this.archive = tree.archive;
    this.members = tree.members;
    this.charset = charset;
    this.out = out;
  }

  @Override
  void flush() throws IOException {
    out.write(buffer, 0, fill);
    start += fill;
    fill = 0;
  }

  /** Writes the members; superseded versions of untouched files too if {@code keepVersions}. */
  void writeMembers(boolean keepVersions) throws IOException {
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
        outcome.keys.add(members.fileKey(member));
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
    int member = node.isNew() ? IMPLIED : tree.names.member(node.base);
    Inode inode = tree.inode(node);
    if (member == IMPLIED) {
      // An implied directory stays so while a child implies it.
      if (node.isNew()
          || (inode != null && inode.dirty)
          || (node != tree.root && tree.childCount(node) == 0)) {
        added.add(node);
      } else {
        outcome.implied.add(node);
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
      outcome.wrote(tree, node);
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
  void writeReproducibly(FileTime time) throws IOException {
    Walk.sorted(
        tree,
        (node, isMoved) -> {
          if (node != tree.root) {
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
    Members.Content content = holder == null ? Members.content(tree, node) : null;
    SparseMap map =
        holes && content != null && content.sparse() != null ? content.sparse().writable() : null;
    HeaderWriter.Member member =
        Members.describe(
            tree,
            node,
            holder == null ? metadata : metadata.asHardLinkTo(Keys.text(tree.path(holder))),
            content == null ? 0 : content.bytes().size(),
            map);
    put(HeaderWriter.encode(member, charset, globals));
    if (content != null) {
      putContent(content.bytes(), map);
    }
    outcome.wrote(tree, node);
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
    copy(archive.plain(), copyFrom, copyTo);
    pad();
    copyFrom = copyTo;
  }

  /** Ends the archive; {@code foreign} is where bytes to keep start after the old one's end. */
  void writeEnd(@Nullable Long foreign) throws IOException {
    long oldEnd = archive.index().end();
    if (foreign == null) {
      zerosTo(Blocks.archiveSize(position()));
    } else {
      long from = Math.min(foreign & -Blocks.SIZE, oldEnd + Blocks.END_SIZE);
      zerosTo(position() + Blocks.END_SIZE);
      copy(archive.plain(), from, archive.plain().size());
    }
    flush();
  }
}
