package io.github.tarfs.internal.transfer;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.internal.archive.MemberPass;
import io.github.tarfs.internal.base.Keys;
import io.github.tarfs.internal.format.Metadata;
import io.github.tarfs.internal.format.Times;
import io.github.tarfs.internal.index.MemberTable;
import io.github.tarfs.internal.index.NameTree;
import io.github.tarfs.internal.index.Resolver;
import io.github.tarfs.internal.transfer.ends.Content;
import io.github.tarfs.internal.transfer.ends.Entry;
import io.github.tarfs.internal.transfer.ends.SkipReason;
import io.github.tarfs.internal.transfer.ends.SkippedEntryException;
import io.github.tarfs.internal.transfer.ends.TreeSource;
import io.github.tarfs.internal.tree.EntryPath;
import io.github.tarfs.internal.tree.Errors;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileTime;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import org.apache.commons.io.function.IOFunction;
import org.jspecify.annotations.Nullable;

/**
 * The members of one pass as entries, whose key is the number of the member that holds the data.
 * Only the current member's content is at hand. That of an earlier one, which a link may need,
 * comes from {@link KeptFiles}, from its copy, or from the archive's file.
 */
final class PassSource implements TreeSource {
  private static final int MOST_DETAILS_OF_LEFT_OUT = 10_000;

  private final MemberPass pass;
  private final NameTree tree;
  private final MemberTable members;
  private final Resolver resolver;
  private final Path root;
  private final Metadata implied;
  private final boolean extendedAttributes;
  private final @Nullable KeptFiles kept;

  /** The metadata of the earlier members of which the table does not hold all. */
  private final Map<Integer, Metadata> details = new HashMap<>();

  private MemberPass.@Nullable Member current;
  private int lastDirectory = NameTree.ROOT;
  private Path lastPath;

  /** Opens a copy that the target has of an earlier member, if there is one. */
  IOFunction<Entry, @Nullable Content> copies = entry -> null;

  PassSource(
      MemberPass pass,
      Path root,
      FileTime impliedTime,
      Settings settings,
      @Nullable KeptFiles kept) {
    this.pass = pass;
    this.tree = pass.index().tree();
    this.members = pass.index().members();
    this.resolver = Resolver.followingLinks(pass.index());
    this.root = root;
    this.lastPath = root;
    this.implied = Metadata.fresh(EntryType.DIRECTORY, impliedTime);
    this.extendedAttributes = settings.extendedAttributes();
    this.kept = kept;
  }

  void moveTo(MemberPass.@Nullable Member member) {
    current = member;
    EntryType type = member == null ? null : member.reader().type();
    if (member != null
        && (type == EntryType.BLOCK_DEVICE
            || type == EntryType.CHARACTER_DEVICE
            || members.is(member.number(), MemberTable.FAR_TIMES))) {
      details.put(member.number(), member.reader().metadata(extendedAttributes));
    }
  }

  /** Keeps the pax records of the current member, which has no copy but may yet be needed. */
  void keepDetails(Entry entry) {
    if (!entry.metadata().extras().records().isEmpty()
        && details.size() < MOST_DETAILS_OF_LEFT_OUT) {
      details.put(holderOf(entry), entry.metadata());
    }
  }

  private boolean isCurrent(int member) {
    return current != null && current.number() == member;
  }

  /** The entry that a node now stands for. */
  Entry entry(int node) {
    String name = node == NameTree.ROOT ? "" : Keys.text(tree.name(node));
    Path path = node == NameTree.ROOT ? root : pathOf(tree.parent(node)).resolve(name);
    if (tree.isDirectory(node)) {
      lastDirectory = node;
      lastPath = path;
    }
    int member = tree.member(node);
    if (member == NameTree.IMPLIED) {
      return Entry.impliedDirectory(path, name, implied);
    }
    int holder = members.holder(member);
    Metadata metadata = metadataOf(holder);
    boolean isLink = metadata.type() == EntryType.SYMBOLIC_LINK;
    return new Entry(
        path,
        name,
        metadata,
        isLink ? members.linkTarget(holder).length : members.size(holder),
        holder,
        members.is(holder, MemberTable.LINKED),
        member,
        members.is(member, MemberTable.DOTTED) ? Entry.Kind.DOTTED : Entry.Kind.PLAIN);
  }

  private Metadata metadataOf(int holder) {
    if (isCurrent(holder)) {
      return Objects.requireNonNull(current).reader().metadata(extendedAttributes);
    }
    Metadata known = details.get(holder);
    EntryType type = members.type(holder);
    return known != null
        ? known
        : new Metadata(
            type,
            members.mode(holder),
            members.owner(holder),
            Times.ofNanos(members.modifiedNanos(holder)),
            type == EntryType.SYMBOLIC_LINK ? Keys.text(members.linkTarget(holder)) : "",
            Metadata.Extras.NONE);
  }

  private Path pathOf(int directory) {
    if (directory != lastDirectory) {
      Deque<String> names = new ArrayDeque<>();
      for (int above = directory; above != NameTree.ROOT; above = tree.parent(above)) {
        names.push(Keys.text(tree.name(above)));
      }
      lastDirectory = directory;
      lastPath = root.resolve(String.join("/", names));
    }
    return lastPath;
  }

  static int holderOf(Entry entry) {
    return (Integer) Objects.requireNonNull(entry.key());
  }

  /** The node at a path of the tree so far. No link on the way is followed. */
  int nodeAt(Path path) throws IOException {
    int node = NameTree.ROOT;
    for (Path name : path) {
      if (!tree.isDirectory(node)) {
        throw members.type(members.holder(tree.member(node))) == EntryType.SYMBOLIC_LINK
            ? new NoSuchFileException(Errors.shown(path), null, "one pass follows no link")
            : Errors.notDirectory((EntryPath) path);
      }
      byte[] key = Keys.of(name.toString());
      node = Keys.isDot(key, 0, key.length) ? node : tree.child(node, key, 0, key.length);
      if (node == NameTree.NONE) {
        throw Errors.missing((EntryPath) path);
      }
    }
    return node;
  }

  @Override
  public Entry read(Path path, boolean follow) throws IOException {
    return entry(nodeAt(path));
  }

  @Override
  public Content open(Entry file) throws IOException {
    int holder = holderOf(file);
    if (current != null && isCurrent(holder)) {
      return Content.of(pass.content(current), current.reader().sparse());
    }
    Content content = kept == null ? null : kept.get(holder);
    content = content != null ? content : copies.apply(file);
    if (content != null) {
      return content;
    } else if (pass.canReadAgain()) {
      return Content.of(pass.contentAgain(holder), null);
    }
    throw new SkippedEntryException(
        SkipReason.MISSING,
        "it links to a file that was left out, and the stream has gone past that");
  }

  @Override
  public @Nullable Entry behind(Entry link, Path top) throws IOException {
    int node = resolver.follow(nodeAt(link.path()));
    return node == NameTree.NONE ? null : entry(node);
  }

  @Override
  public Metadata describe(Entry entry, boolean withAttributes) {
    return entry.metadata();
  }

  @Override
  public Metadata impliedDirectory() {
    return implied;
  }

  @Override
  public BasicFileAttributes attributes(Entry entry) {
    return new EntryAttributes(entry);
  }
}
