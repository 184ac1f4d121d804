package io.github.tarfs.internal.volume;

import static io.github.tarfs.internal.base.Causes.withCause;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.internal.archive.Archive;
import io.github.tarfs.internal.archive.StaleIndexException;
import io.github.tarfs.internal.base.Fault;
import io.github.tarfs.internal.content.FileContent;
import io.github.tarfs.internal.format.Header;
import io.github.tarfs.internal.format.Metadata;
import io.github.tarfs.internal.index.CleanName;
import io.github.tarfs.internal.tree.EntryPath;
import io.github.tarfs.internal.tree.Errors;
import io.github.tarfs.internal.tree.Inode;
import io.github.tarfs.internal.tree.Listing;
import io.github.tarfs.internal.tree.Lookup;
import io.github.tarfs.internal.tree.Node;
import io.github.tarfs.internal.tree.Tree;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.NotLinkException;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The operations that only look at a volume. */
public final class VolumeReader {
  private final Volume volume;

  public VolumeReader(Volume volume) {
    this.volume = volume;
  }

  /** The tree, for an answer that no member's header is checked against. */
  private static Tree trusted(Tree tree) {
    tree.archive.requireTrusted();
    return tree;
  }

  /** Tells whether the index is known to be this very file's. */
  public boolean isConfirmed() throws IOException {
    return volume.tree().archive.isConfirmed();
  }

  /** A number that changes when earlier answers may have come from another archive's index. */
  public int indexEpoch() throws IOException {
    if (!volume.tree().archive.isTrusted()) {
      volume.retrying(() -> trusted(volume.tree()));
    }
    return volume.doubtfulIndexes();
  }

  public FileStatus stat(EntryPath path, boolean follow, FileStatus.Detail detail)
      throws IOException {
    return volume.retrying(
        () -> {
          // Link counts are cached, so they must never be worked out from a tree in motion.
          FileStatus stat =
              detail == FileStatus.Detail.FULL
                  ? volume.lockedQuery(
                      tree ->
                          new FileStatus(tree, Lookup.peek(trusted(tree), path, follow), detail))
                  : volume.query(
                      tree ->
                          new FileStatus(
                              tree,
                              tree.archive.isTrusted()
                                  ? Lookup.peek(tree, path, follow)
                                  : findUnconfirmed(tree, path, follow),
                              detail));
          if (!stat.archive().isTrusted()) {
            stat.header(); // reading it checks it against the index
          }
          return stat.complete(detail);
        });
  }

  /** All that the file's member says, or would say. */
  public Metadata metadata(EntryPath path, boolean follow) throws IOException {
    return volume.retrying(() -> stat(path, follow, FileStatus.Detail.BASIC).metadata());
  }

  public Listing list(EntryPath directory, byte[] prefix) throws IOException {
    return list(directory, true, prefix);
  }

  public Listing list(EntryPath directory, boolean follow, byte[] prefix) throws IOException {
    return volume.retrying(
        () -> volume.query(tree -> Lookup.list(trusted(tree), directory, follow, prefix)));
  }

  /** The path without links, dots or a leading slash; with the last link if not {@code follow}. */
  public byte[] realPath(EntryPath path, boolean follow) throws IOException {
    return volume.retrying(
        () -> volume.query(tree -> tree.path(Lookup.existing(trusted(tree), path, follow))));
  }

  public byte[] readLink(EntryPath link) throws IOException {
    return volume.retrying(
        () ->
            volume.query(
                tree -> {
                  Node node = Lookup.peek(trusted(tree), link, false);
                  if (tree.type(node) != EntryType.SYMBOLIC_LINK) {
                    throw new NotLinkException(Errors.shown(link));
                  }
                  return tree.linkTarget(node);
                }));
  }

  /** {@code leaf} is the last name in the member's header, if that is known and may be needed. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  private record Found(
      Archive archive,
      EntryType type,
      int member,
      @Nullable Inode pending,
      byte @Nullable [] leaf) {}

  private static Found find(Tree tree, EntryPath path, boolean follow, boolean suspect)
      throws IOException {
    Node node =
        tree.archive.isConfirmed()
            ? Lookup.peek(tree, path, follow)
            : findUnconfirmed(tree, path, follow);
    Inode inode = tree.inode(node);
    int member = inode != null ? inode.member : tree.holder(node);
    boolean pending = inode != null && (inode.content != null || member == Inode.NO_MEMBER);
    boolean ownName = suspect && !node.isNew() && tree.names.member(node.base) == member;
    return new Found(
        tree.archive,
        tree.type(node),
        member,
        pending ? inode : null,
        ownName ? tree.names.name(node.base) : null);
  }

  /** Opening checks the file's own header, which vouches for no link on the way and no absence. */
  private static Node findUnconfirmed(Tree tree, EntryPath path, boolean follow)
      throws IOException {
    Node node;
    try {
      node = Lookup.existing(tree, path, follow);
    } catch (FileSystemException e) {
      trusted(tree);
      throw e;
    }
    if (tree.type(node) != EntryType.FILE
        || tree.isLinked(node)
        || !Arrays.equals(tree.path(node), CleanName.of(path.key()).key())) {
      trusted(tree);
    }
    return node;
  }

  /** Opens a file to read. A FIFO or device reads as empty. */
  public OpenFile open(EntryPath path, boolean follow) throws IOException {
    return volume.retrying(
        () -> {
          boolean suspect = volume.location.wasWrittenTo();
          Found found = volume.query(tree -> find(tree, path, follow, suspect));
          if (suspect && found.pending == null && found.type == EntryType.FILE) {
            Volume.using(
                found.archive,
                () -> {
                  found.archive.requireInPlace(found.member, found.leaf);
                  return found;
                });
          }
          return found.pending != null
              ? volume.exclusively(() -> open(path, find(volume.tree(), path, follow, false)))
              : open(path, found);
        });
  }

  /** As {@link #open}, but a directory opens too, and fails only when it is read. */
  public OpenFile openFileOrDirectory(EntryPath path, boolean follow) throws IOException {
    try {
      return open(path, follow);
    } catch (FileSystemException e) {
      if (!Fault.is(Fault.Kind.IS_DIRECTORY, e)) {
        throw e;
      }
      return OpenDirectory.open(volume, path, stat(path, follow, FileStatus.Detail.BASIC).key());
    }
  }

  private OpenFile open(EntryPath path, Found found) throws IOException {
    if (found.type == EntryType.HARD_LINK) {
      throw Errors.danglingLink(path, header(found.archive, found.member).metadata().linkName());
    }
    Errors.requireOpenable(path, found.type);
    if (found.pending == null) {
      return CommittedFile.open(volume, found.archive, found.member);
    }
    FileContent content = found.pending.content;
    return new PendingFile(
        volume,
        path,
        found.pending,
        content != null ? content : new FileContent(volume.contents().scratch),
        PendingFile.Use.READ);
  }

  private static Header header(Archive archive, int member) throws IOException {
    return Volume.using(archive, () -> archive.header(member));
  }

  /** The attributes of each directory that has no member. */
  public Metadata impliedDirectory() throws IOException {
    return volume.tree().implied;
  }

  public List<String> warnings() throws IOException {
    return volume.lockedQuery(tree -> tree.archive.warnings());
  }

  /** The length of the archive's file. */
  public long storedSize() throws IOException {
    return volume.retrying(
        () -> {
          Archive archive = volume.tree().archive;
          return Volume.using(archive, archive.raw()::size);
        });
  }

  /** The committed members as they are now. */
  public History history() throws IOException {
    return volume.retrying(
        () ->
            volume.lockedQuery(
                tree -> {
                  // The caller keeps member numbers, so they must not come from a doubtful index.
                  tree.archive.requireConfirmed();
                  return new History(tree.archive, tree.archive.index().visibleMembers());
                }));
  }

  /** Every committed member at one moment. It can be used until the archive is rewritten. */
  public final class History {
    private final Archive archive;
    private final BitSet visible;
    private final int count;

    private History(Archive archive, BitSet visible) {
      this.archive = archive;
      this.visible = visible;
      this.count = archive.index().members().count();
    }

    public int count() {
      return count;
    }

    public Header header(int member) throws IOException {
      volume.requireOpen();
      try {
        return VolumeReader.header(archive, member);
      } catch (StaleIndexException e) {
        throw withCause(archive.changed(), e);
      }
    }

    public boolean isVisible(int member) {
      return visible.get(member);
    }

    /** Opens a member's content; that of its target if it is a hard link. */
    public OpenFile open(int member) throws IOException {
      volume.requireOpen();
      int holder = archive.index().members().holder(member);
      if (archive.index().members().type(holder) == EntryType.HARD_LINK) {
        Header link = header(member);
        throw Errors.danglingLink(link.name(), link.metadata().linkName());
      }
      try {
        if (holder != member && header(member).metadata().type() == EntryType.FILE) {
          return CommittedFile.open(volume, archive, member, header(member));
        }
        return CommittedFile.open(volume, archive, holder);
      } catch (StaleIndexException e) {
        throw withCause(archive.changed(), e);
      }
    }
  }
}
