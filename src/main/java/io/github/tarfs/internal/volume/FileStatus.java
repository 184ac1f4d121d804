package io.github.tarfs.internal.volume;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.internal.archive.Archive;
import io.github.tarfs.internal.base.Keys;
import io.github.tarfs.internal.content.FileContent;
import io.github.tarfs.internal.format.Header;
import io.github.tarfs.internal.format.Metadata;
import io.github.tarfs.internal.format.Owner;
import io.github.tarfs.internal.format.Times;
import io.github.tarfs.internal.index.MemberTable;
import io.github.tarfs.internal.index.NameTree;
import io.github.tarfs.internal.tree.Inode;
import io.github.tarfs.internal.tree.Node;
import io.github.tarfs.internal.tree.Tree;
import java.io.IOException;
import java.nio.file.attribute.FileTime;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A file's attributes at one moment: from memory if it has pending changes, else from the index.
 */
public final class FileStatus {
  /** How much to find out. */
  public enum Detail {
    BASIC,
    /** Also the owner, and whether there may be more names. */
    POSIX,
    /** Also the link count and target, and the stored header where that is cheap. */
    FULL
  }

  private final Archive archive;
  private final EntryType type;
  private final long size;
  private final long key;
  private final boolean implied;

  /** The member that stores the file as it is now, or IMPLIED. */
  private final int member;

  /** The member that gave the file this name, or IMPLIED. */
  private final int namingMember;

  private @Nullable Metadata metadata;
  private @Nullable Header header;
  private @Nullable Owner owner;
  private @Nullable String linkName;
  private int links;
  private boolean linked;

  FileStatus(Tree tree, Node node, Detail detail) {
    archive = tree.archive;
    Inode inode = tree.inode(node);
    namingMember = node.isNew() ? NameTree.IMPLIED : tree.names.member(node.base);
    boolean indexed = inode == null && namingMember != NameTree.IMPLIED;
    int holder =
        indexed
            ? tree.members.holder(namingMember)
            : inode != null ? inode.member : NameTree.IMPLIED;
    type = indexed ? tree.members.type(holder) : tree.type(node);
    key = indexed ? tree.members.fileKey(holder) : tree.key(node);
    member = inode != null && inode.dirty ? NameTree.IMPLIED : holder;
    implied = holder == NameTree.IMPLIED && (inode == null || !inode.dirty);
    metadata = inode != null ? inode.metadata : holder == NameTree.IMPLIED ? tree.implied : null;
    FileContent content = inode == null ? null : inode.content;
    if (type == EntryType.SYMBOLIC_LINK) {
      byte[] target = tree.linkTarget(node);
      size = target.length;
      linkName = Keys.text(target);
    } else {
      size =
          content != null
              ? content.size()
              : holder == NameTree.IMPLIED ? 0 : tree.members.size(holder);
    }
    if (metadata == null) {
      tree.members.accessedNanos(member); // loads the page now, while a stale index can be noticed
    }
    if (detail != Detail.BASIC) {
      owner = metadata != null ? metadata.owner() : tree.members.owner(member);
      linked = inode != null ? inode.links > 1 : tree.isLinked(node);
    }
    if (detail == Detail.FULL) {
      links = tree.linkCount(node);
    }
  }

  /** Reads what the index lacks, outside any lock. */
  FileStatus complete(Detail detail) throws IOException {
    boolean needed =
        metadata == null
            && (members().is(member, MemberTable.FAR_TIMES) || type == EntryType.HARD_LINK);
    if (needed || (detail == Detail.FULL && archive.hasCheapReads())) {
      header();
    }
    return this;
  }

  Archive archive() {
    return archive;
  }

  private MemberTable members() {
    return archive.index().members();
  }

  public EntryType type() {
    return type;
  }

  /** Tells whether this is a directory that has no member, and is not to get one. */
  public boolean isImplied() {
    return implied;
  }

  public long size() {
    return size;
  }

  public long key() {
    return key;
  }

  public int mode() {
    return metadata != null ? metadata.mode() : members().mode(member);
  }

  public Owner owner() {
    return Objects.requireNonNull(owner);
  }

  public int links() {
    return links;
  }

  /** Tells whether the file may have other names, which is cheaper to know than how many. */
  public boolean isLinked() {
    return linked;
  }

  public String linkName() {
    return linkName != null ? linkName : metadata != null ? metadata.linkName() : "";
  }

  public FileTime modified() {
    return metadata != null ? metadata.modified() : Times.ofNanos(members().modifiedNanos(member));
  }

  public FileTime accessed() {
    return metadata != null
        ? Objects.requireNonNullElse(metadata.extras().accessed(), metadata.modified())
        : Times.ofNanos(members().accessedNanos(member));
  }

  public FileTime created() {
    return metadata != null
        ? Objects.requireNonNullElse(metadata.extras().created(), metadata.modified())
        : Times.ofNanos(members().createdNanos(member));
  }

  /** Where the member's first header lies, or -1 if the file is not stored as it is now. */
  public long headerOffset() {
    return member == NameTree.IMPLIED ? -1 : members().headerOffset(member);
  }

  public long dataOffset() {
    return member == NameTree.IMPLIED ? -1 : members().dataOffset(member);
  }

  /** The number of the member that gave the file this name, or -1. */
  public int namingMember() {
    return namingMember;
  }

  /** Tells whether that member's name starts with {@code ./}. */
  public boolean isDotted() throws IOException {
    // What the index knows outlasts a rewrite, which closes the archive.
    return members().is(namingMember, MemberTable.DOTTED | MemberTable.UNDOTTED)
        ? archive.isDotted(namingMember)
        : Volume.using(archive, () -> archive.isDotted(namingMember));
  }

  /** The archive that stores the file as it is now; empty if none does. */
  public String archiveName() {
    return member == NameTree.IMPLIED ? "" : archive.nameOfArchiveWith(member);
  }

  /** The stored header, or null if the file is not stored as it is now. */
  public @Nullable Header header() throws IOException {
    if (header == null && member != NameTree.IMPLIED) {
      Header decoded = Volume.using(archive, () -> archive.header(member));
      metadata = metadata != null ? metadata : decoded.metadata();
      header = decoded;
    }
    return header;
  }

  public Metadata metadata() throws IOException {
    if (metadata == null) {
      header();
    }
    return Objects.requireNonNull(metadata);
  }
}
