package io.github.tarfs.internal.transfer;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.internal.archive.MemberPass;
import io.github.tarfs.internal.base.Keys;
import io.github.tarfs.internal.bytes.ArraySource;
import io.github.tarfs.internal.bytes.Slice;
import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.bytes.Store;
import io.github.tarfs.internal.format.Metadata;
import io.github.tarfs.internal.format.SparseMap;
import io.github.tarfs.internal.format.Times;
import io.github.tarfs.internal.index.MemberTable;
import io.github.tarfs.internal.index.NameTree;
import io.github.tarfs.internal.transfer.ends.Content;
import io.github.tarfs.internal.transfer.ends.ContentCopier;
import io.github.tarfs.internal.transfer.ends.Entry;
import io.github.tarfs.internal.transfer.ends.SkipReason;
import io.github.tarfs.internal.transfer.ends.SkippedEntryException;
import io.github.tarfs.internal.transfer.ends.TreeSource;
import io.github.tarfs.internal.tree.Errors;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileTime;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import org.apache.commons.io.IOUtils;
import org.apache.commons.io.function.IOFunction;
import org.jspecify.annotations.Nullable;

/**
 * The members of one pass as entries. An entry's key is the member that holds its data, and its
 * offset is its node. Only the current member's content is at hand; that of an earlier one, which a
 * link may need, comes from its copy, from the archive's file, or from a little memory.
 */
final class PassSource implements TreeSource, Closeable {
  private static final int MOST_KEPT = 4 << 20;
  private static final int KEEPING_COST = 128;

  final MemberPass pass;
  final NameTree tree;
  final MemberTable members;
  private final Path root;
  private final Metadata implied;
  private final TreeSource target;
  private final boolean extendedAttributes;
  private final Map<Integer, byte[]> kept = new HashMap<>();
  private long keptBytes;

  /** The larger files that stripping has dropped, one after another, and where each starts. */
  private @Nullable Store spool;

  private long spoolSize;
  private final Map<Integer, Long> spooled = new HashMap<>();

  /** The metadata of the members that are neither files nor directories. */
  private final Map<Integer, Metadata> others = new HashMap<>();

  private MemberPass.@Nullable Member current;

  /** Finds a copy of an earlier member in the target. */
  IOFunction<Entry, @Nullable Path> copies = entry -> null;

  PassSource(
      MemberPass pass, Path root, FileTime impliedTime, TreeSource target, Settings settings) {
    this.pass = pass;
    this.tree = pass.index().tree();
    this.members = pass.index().members();
    this.root = root;
    this.implied = Metadata.fresh(EntryType.DIRECTORY, impliedTime);
    this.target = target;
    this.extendedAttributes = settings.extendedAttributes();
  }

  void moveTo(MemberPass.@Nullable Member member) {
    current = member;
    if (member != null && members.holder(member.number()) == member.number()) {
      EntryType type = member.reader().type();
      if (type != EntryType.FILE && type != EntryType.DIRECTORY) {
        others.put(member.number(), member.reader().metadata(extendedAttributes));
      }
    }
  }

  private boolean isCurrent(int member) {
    return current != null && current.number() == member;
  }

  /** The entry that a node now stands for; {@code parent} is the path of its directory. */
  Entry entry(Path parent, int node) {
    int member = tree.member(node);
    if (member == NameTree.IMPLIED) {
      return impliedEntry(parent, node);
    }
    int holder = members.holder(member);
    Metadata metadata = others.isEmpty() ? null : others.get(holder);
    if (metadata == null) {
      metadata =
          isCurrent(holder)
              ? Objects.requireNonNull(current).reader().metadata(extendedAttributes)
              : new Metadata(
                  members.type(holder),
                  members.mode(holder),
                  members.owner(holder),
                  Times.ofNanos(members.modifiedNanos(holder)),
                  "",
                  Metadata.Extras.NONE);
    }
    String name = Keys.text(tree.name(node));
    long size =
        metadata.type() == EntryType.SYMBOLIC_LINK
            ? Keys.of(metadata.linkName()).length
            : members.size(holder);
    return new Entry(
        parent.resolve(name),
        name,
        metadata,
        size,
        holder,
        members.is(holder, MemberTable.LINKED),
        node,
        false,
        false);
  }

  Entry impliedEntry(Path parent, int node) {
    String name = Keys.text(tree.name(node));
    return new Entry(parent.resolve(name), name, implied, 0, -node, false, node, false, true);
  }

  static int nodeOf(Entry entry) {
    return (int) entry.offset();
  }

  static int holderOf(Entry entry) {
    return (Integer) Objects.requireNonNull(entry.key());
  }

  /** Holds on to a file of a stream, in case no copy of it remains and a link names it. */
  void keep(Entry file) throws IOException {
    if (file.type() == EntryType.FILE
        && !pass.canReadAgain()
        && file.size() + KEEPING_COST <= MOST_KEPT - keptBytes) {
      ByteBuffer bytes = ByteBuffer.allocate((int) file.size());
      try (Content content = open(file)) {
        content.fill(0, bytes);
      } catch (SkippedEntryException e) {
        return; // the link that needs it reports this
      }
      keptBytes += file.size() + KEEPING_COST;
      kept.put(holderOf(file), bytes.array());
    }
  }

  /**
   * As {@link #keep}, and in temporary space if there is room and the file is too large for memory.
   */
  void keepAtAnySize(Entry file) throws IOException {
    keep(file);
    if (current == null
        || pass.canReadAgain()
        || kept.containsKey(holderOf(file))
        || current.reader().sparse() != null) {
      return;
    }
    Source content = pass.content(current);
    ByteBuffer buffer = ByteBuffer.allocate(ContentCopier.BUFFER);
    long start = spoolSize;
    for (long at = 0; at < file.size(); at += buffer.limit()) {
      content.readFully(
          at, buffer.clear().limit((int) Math.min(buffer.capacity(), file.size() - at)));
      try {
        spool = spool != null ? spool : pass.tempSpace().newStore();
        spool.write(start + at, buffer.flip());
      } catch (IOException e) {
        close(); // which gives the room back; a link that needs one of the files reports it
        return;
      }
    }
    spooled.put(holderOf(file), start);
    spoolSize += file.size();
  }

  @Override
  public void close() {
    IOUtils.closeQuietly(spool);
    spool = null;
    spoolSize = 0;
    spooled.clear();
  }

  @Override
  public Content open(Entry file) throws IOException {
    int holder = holderOf(file);
    byte[] bytes = kept.isEmpty() ? null : kept.get(holder);
    if (bytes != null) {
      return contentOf(new ArraySource(bytes), null);
    } else if (spool != null && spooled.containsKey(holder)) {
      return contentOf(new Slice(spool, spooled.getOrDefault(holder, 0L), file.size()), null);
    } else if (current != null && isCurrent(holder)) {
      return contentOf(pass.content(current), current.reader().sparse());
    }
    Path copy = copies.apply(file);
    if (copy != null) {
      return target.open(target.read(copy, false));
    } else if (pass.canReadAgain()) {
      return contentOf(pass.contentAgain(holder), null);
    }
    throw new SkippedEntryException(
        SkipReason.MISSING,
        "it links to a file that was left out, and the stream has gone past that");
  }

  private static Content contentOf(Source bytes, @Nullable SparseMap sparse) {
    return new Content() {
      @Override
      public void fill(long position, ByteBuffer into) throws IOException {
        bytes.readFully(position, into);
      }

      @Override
      public @Nullable SparseMap data() {
        return sparse;
      }

      @Override
      public void close() {}
    };
  }

  @Override
  public @Nullable Entry behind(Entry link, Path top) {
    int node = tree.follow(nodeOf(link), members);
    if (node == NameTree.NONE || tree.isDirectory(node)) {
      return null;
    }
    Deque<String> names = new ArrayDeque<>();
    for (int above = tree.parent(node); above != NameTree.ROOT; above = tree.parent(above)) {
      names.push(Keys.text(tree.name(above)));
    }
    return entry(root.resolve(String.join("/", names)), node);
  }

  @Override
  public Entry read(Path path, boolean follow) throws IOException {
    if (!path.equals(root)) {
      throw new NoSuchFileException(Errors.shown(path), null, "a stream has no entry by name");
    }
    return impliedEntry(root, NameTree.ROOT);
  }

  @Override
  public Metadata describe(Entry entry, boolean withAttributes) {
    return entry.metadata();
  }

  @Override
  public BasicFileAttributes attributes(Entry entry) {
    return new EntryAttributes(entry);
  }
}
