package io.github.tarfs.internal.volume;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.internal.base.Closer;
import io.github.tarfs.internal.base.Keys;
import io.github.tarfs.internal.base.Option;
import io.github.tarfs.internal.commit.Placement;
import io.github.tarfs.internal.commit.Transaction;
import io.github.tarfs.internal.commit.WriteOptions;
import io.github.tarfs.internal.content.FileContent;
import io.github.tarfs.internal.format.Metadata;
import io.github.tarfs.internal.format.SparseMap;
import io.github.tarfs.internal.format.Times;
import io.github.tarfs.internal.index.NameTree;
import io.github.tarfs.internal.tree.Checks;
import io.github.tarfs.internal.tree.EntryPath;
import io.github.tarfs.internal.tree.Errors;
import io.github.tarfs.internal.tree.Inode;
import io.github.tarfs.internal.tree.Lookup;
import io.github.tarfs.internal.tree.Lookup.Spot;
import io.github.tarfs.internal.tree.Name;
import io.github.tarfs.internal.tree.Node;
import io.github.tarfs.internal.tree.PathLimits;
import io.github.tarfs.internal.tree.Tree;
import io.github.tarfs.internal.volume.PendingFile.Use;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.FileSystemException;
import java.nio.file.attribute.FileTime;
import java.util.Objects;
import org.apache.commons.io.function.IOConsumer;
import org.apache.commons.io.function.IOUnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * The operations that change a volume. Each checks all it can before it changes anything, and runs
 * none of its caller's code under a lock.
 */
public final class VolumeEditor {
  private static final int COPY_BUFFER = 128 << 10;

  private final Volume volume;
  private final Checks checks;

  public VolumeEditor(Volume volume) {
    this.volume = volume;
    this.checks = new Checks(volume.writing.format());
  }

  /** The time as this volume stores it. */
  public FileTime storable(FileTime time) {
    return Times.storable(time, keepsPreciseTimes());
  }

  public boolean keepsPreciseTimes() {
    return volume.writing.preciseTimes();
  }

  public WriteOptions options() {
    return volume.writing;
  }

  /** How to open a file for writing. */
  public record Opening(
      boolean create, boolean createNew, boolean truncate, boolean follow, boolean reads) {}

  /** The metadata of a file that is made now. */
  public Metadata fresh(EntryType type) {
    return Metadata.fresh(type, volume.now());
  }

  /** Opens a file to write; {@code initial} is its metadata if it has to be created. */
  public OpenFile open(EntryPath path, Opening how, Metadata initial) throws IOException {
    return volume.edit(
        tree -> {
          Spot spot = Lookup.locate(tree, path, how.follow && !how.createNew);
          Node node = spot.node();
          if (node == null && !how.create && !how.createNew) {
            throw Errors.missing(path);
          } else if (node == null) {
            node = newNode(tree, spot, path, newInode(path, initial));
            Transaction transaction = volume.begin(tree);
            put(transaction, spot, node);
            return openToWrite(transaction, path, node, how.reads, false);
          } else if (how.createNew) {
            throw Errors.exists(path);
          }
          return reopen(tree, path, node, how.reads, how.truncate);
        });
  }

  private OpenFile reopen(Tree tree, EntryPath path, Node node, boolean reads, boolean truncate)
      throws IOException {
    Errors.requireOpenable(path, tree.type(node));
    Inode inode = tree.load(node);
    if (tree.type(node) == EntryType.HARD_LINK) {
      throw Errors.danglingLink(path, inode.metadata.linkName());
    } else if (tree.type(node) != EntryType.FILE) {
      throw Errors.failure(path, "a FIFO or device entry has no content to write");
    }
    checks.requireFormat(tree, node, inode.metadata);
    Transaction transaction = volume.begin(tree);
    volume.changeTree(() -> tree.register(node, inode));
    FileContent old = inode.content;
    // After a truncating open, readers keep the old content.
    if (old == null || (truncate && old.handles > 0 && old.writers == 0)) {
      FileContent content = new FileContent(volume.contents().scratch);
      if (truncate) {
        inode.dirty = true;
      } else {
        OpenContents.rebase(content, tree.archive, inode.member);
      }
      inode.content = content;
    }
    return openToWrite(transaction, path, node, reads, truncate);
  }

  private PendingFile openToWrite(
      Transaction transaction, EntryPath path, Node node, boolean reads, boolean truncate)
      throws IOException {
    Inode inode = Objects.requireNonNull(transaction.tree().inode(node));
    FileContent content = Objects.requireNonNull(inode.content);
    PendingFile file =
        new PendingFile(volume, path, inode, content, reads ? Use.READ_WRITE : Use.WRITE);
    try {
      if (volume.observers.exist()) {
        file.openedAs(transaction.tree().path(node));
      }
      if (truncate) {
        file.resize(0);
      }
      transaction.stage(placement -> placement.opened(node, inode, content));
      return file;
    } catch (Throwable e) {
      Closer.closeAfter(e, file);
      throw e;
    }
  }

  /**
   * Makes an entry of any type, with a copy of {@code content} if that is given. What it replaces
   * stays unless the whole copy succeeds.
   */
  public void create(EntryPath path, Metadata metadata, @Nullable OpenFile content, boolean replace)
      throws IOException {
    SparseMap holes = content == null ? null : content.sparseMap();
    createFilled(
        path, metadata, content == null ? file -> {} : file -> copy(content, holes, file), replace);
  }

  /**
   * As {@link #create}, with a file's content written by {@code filler}. That runs under no lock,
   * on a file that has no name yet, so it may use this or any other archive as it likes.
   */
  public void createFilled(
      EntryPath path, Metadata metadata, IOConsumer<OpenFile> filler, boolean replace)
      throws IOException {
    if (metadata.type() != EntryType.FILE) {
      volume.edit(
          tree -> {
            Spot spot = freeSpot(tree, path, replace);
            return add(tree, spot, newNode(tree, spot, path, newInode(path, metadata)));
          });
      return;
    }
    record Unnamed(Node node, Inode inode, PendingFile file) {}
    Unnamed draft =
        volume.edit(
            tree -> {
              Inode inode = newInode(path, metadata);
              inode.links = 0;
              Node node = newNode(tree, freeSpot(tree, path, replace), path, inode);
              return new Unnamed(
                  node, inode, openToWrite(volume.begin(tree), path, node, false, false));
            });
    try (PendingFile file = draft.file) {
      filler.accept(file);
      volume.edit(
          tree -> {
            file.requireNotRevoked();
            Spot spot = freeSpot(tree, path, replace);
            name(tree, spot, path, draft.node);
            Transaction transaction = volume.begin(tree);
            draft.inode.links = 1;
            put(transaction, spot, draft.node);
            // After a commit in between, this transaction has not heard of the file.
            transaction.stage(placement -> placement.named(draft.node, draft.inode));
            if (file.size() > 0) {
              volume.observers.modified(tree, draft.node);
            }
            return draft.node;
          });
    }
  }

  private static Spot freeSpot(Tree tree, EntryPath path, boolean replace) throws IOException {
    Spot spot = Lookup.locate(tree, path, false);
    Checks.requireFree(tree, spot, path, replace);
    return spot;
  }

  /** Makes a directory that gets no member, unless it is changed or stays empty. */
  public void createImplied(EntryPath path) throws IOException {
    volume.edit(
        tree -> {
          Spot spot = freeSpot(tree, path, false);
          Inode inode = newInode(path, tree.implied);
          inode.dirty = false;
          inode.implied = true;
          return add(tree, spot, newNode(tree, spot, path, inode));
        });
  }

  private Node add(Tree tree, Spot spot, Node node) throws IOException {
    Transaction transaction = volume.begin(tree);
    put(transaction, spot, node);
    transaction.stage(placement -> placement.offer(node));
    return node;
  }

  private static void copy(OpenFile from, @Nullable SparseMap holes, OpenFile to)
      throws IOException {
    long size = holes != null ? holes.size() : from.size();
    ByteBuffer buffer = ByteBuffer.allocate((int) Math.min(size, COPY_BUFFER));
    for (int range = 0; range < (holes == null ? 1 : holes.count()); range++) {
      long end = holes == null ? size : holes.end(range);
      for (long at = holes == null ? 0 : holes.start(range); at < end; ) {
        from.readFully(at, buffer.clear().limit((int) Math.min(buffer.capacity(), end - at)));
        at = to.write(at, buffer.flip());
      }
    }
    to.extend(size);
  }

  /** Gives {@code existing}, which is not followed if it is a symbolic link, a further name. */
  public void link(EntryPath path, EntryPath existing, boolean replace) throws IOException {
    volume.edit(
        tree -> {
          Lookup.existing(tree, existing, false);
          freeSpot(tree, path, replace);
          Node old = Lookup.existing(tree, existing, false);
          Inode inode = tree.load(old);
          if (tree.isDirectory(old)) {
            throw new FileSystemException(
                Errors.shown(path), Errors.shown(existing), "Operation not permitted");
          } else if (tree.type(old) == EntryType.HARD_LINK) {
            throw Errors.danglingLink(existing, inode.metadata.linkName());
          }
          checks.requireFormat(
              tree,
              newNode(tree, Lookup.locate(tree, path, false), path, inode),
              inode.metadata.asHardLinkTo(Keys.text(tree.path(old))));
          volume.begin(tree);
          volume.changeTree(() -> tree.register(old, inode));
          // Looked up only now, so that the two paths share the nodes they have in common.
          Spot spot = Lookup.locate(tree, path, false);
          Node node = newNode(tree, spot, path, inode);
          inode.links++;
          return add(tree, spot, node);
        });
  }

  /** Throws what {@link #delete} would, and changes nothing. */
  public void requireRemovable(EntryPath path) throws IOException {
    volume.edit(tree -> Checks.deletable(tree, path));
  }

  public void delete(EntryPath path) throws IOException {
    volume.edit(tree -> delete(tree, path));
  }

  private Node delete(Tree tree, EntryPath path) throws IOException {
    Node node = Checks.deletable(tree, path);
    Inode inode = countedInode(tree, node);
    Transaction transaction = volume.begin(tree);
    volume.changeTree(() -> unlink(transaction, node, inode, true));
    transaction.stage(Placement::drain);
    return node;
  }

  /** Deletes a directory as rmdir(2) does, or anything else as unlink(2) does. */
  public void delete(EntryPath path, boolean directory) throws IOException {
    volume.edit(
        tree -> {
          Node node = Lookup.existing(tree, path, false);
          if (tree.isDirectory(node) != directory) {
            throw directory ? Errors.notDirectory(path) : Errors.isDirectory(path);
          }
          return delete(tree, path);
        });
  }

  /** Renames. {@code atomic} replaces by the rules of rename(2), and {@code replace} any type. */
  public void move(EntryPath from, EntryPath to, boolean replace, boolean atomic)
      throws IOException {
    volume.edit(
        tree -> {
          Node source = Checks.removable(Lookup.locate(tree, from, false), from);
          Spot target = Lookup.locate(tree, to, false);
          Node old = target.node();
          if (old != null && tree.key(old) == tree.key(source)) {
            return source;
          }
          if (atomic && old != null && tree.isDirectory(old) != tree.isDirectory(source)) {
            throw tree.isDirectory(old) ? Errors.isDirectory(to) : Errors.notDirectory(to);
          }
          Checks.requireFree(tree, target, to, replace || atomic);
          Name name = checks.nameOf(tree, target, to);
          Checks.requireRoomBelow(tree, source, target.directory(), name, from);
          checks.requireFormatAfterMove(tree, source, target.directory(), name);
          Inode replaced = old == null ? null : countedInode(tree, old);
          Transaction transaction = volume.begin(tree);
          volume.changeTree(
              () -> {
                tree.attach(source);
                // Looked up again, so that the two paths share the nodes they have in common.
                Spot spot = Lookup.locate(tree, to, false);
                tree.attach(spot.directory());
                if (spot.node() != null) {
                  unlink(transaction, spot.node(), replaced, !atomic);
                }
                volume.observers.deleted(tree, source);
                tree.remove(source);
                tree.insert(spot.directory(), name, source);
                volume.observers.created(tree, source);
              });
          transaction.renamed(source);
          transaction.stage(Placement::drain);
          return source;
        });
  }

  /**
   * Changes a file's attributes. {@code change} runs under the lock, so it must be our own code.
   */
  public void change(EntryPath path, boolean follow, IOUnaryOperator<Metadata> change)
      throws IOException {
    volume.edit(
        tree -> {
          Node node = Lookup.existing(tree, path, follow);
          Inode inode = tree.load(node);
          Metadata changed = change.apply(inode.metadata);
          if (!changed.equals(inode.metadata)) {
            checks.requireStorable(path, changed, inode.metadata);
            checks.requireFormat(tree, node, changed);
            volume.begin(tree);
            volume.changeTree(
                () -> {
                  tree.register(node, inode);
                  inode.metadata = changed;
                  inode.dirty = true;
                  volume.observers.modified(tree, node);
                });
          } else {
            volume.observers.modified(tree, node);
          }
          return node;
        });
  }

  private Inode newInode(EntryPath path, Metadata metadata) throws IOException {
    checks.requireStorable(path, metadata, null);
    Inode inode = new Inode(volume.newKey(), metadata);
    inode.dirty = true;
    inode.content =
        metadata.type() == EntryType.FILE ? new FileContent(volume.contents().scratch) : null;
    return inode;
  }

  /** A node for the spot that is not in the tree yet. */
  private Node newNode(Tree tree, Spot spot, EntryPath path, Inode inode) throws IOException {
    Node node = new Node(spot.directory(), NameTree.NONE);
    node.inode = inode;
    name(tree, spot, path, node);
    return node;
  }

  /** Gives a node that is not in the tree the spot's name, if the archive has room for it. */
  private void name(Tree tree, Spot spot, EntryPath path, Node node) throws IOException {
    node.parent = spot.directory();
    node.name = checks.nameOf(tree, spot, path);
    PathLimits.require(tree.path(node));
    checks.requireFormat(tree, node, Objects.requireNonNull(node.inode).metadata);
    Transaction transaction = volume.transaction();
    long entries =
        tree.archive.index().entries() + (transaction == null ? 0 : transaction.created());
    if (entries >= volume.reading.maxEntries()) {
      throw Errors.failure(
          path,
          "the archive would have more than "
              + Option.MAX_ENTRIES.bare()
              + " = "
              + volume.reading.maxEntries()
              + " entries");
    }
  }

  /** Puts a new node in the tree, in place of what is there. */
  private void put(Transaction transaction, Spot spot, Node node) throws IOException {
    Tree tree = transaction.tree();
    Node old = spot.node();
    Inode replaced = old == null ? null : countedInode(tree, old);
    volume.changeTree(
        () -> {
          tree.attach(spot.directory());
          if (old != null) {
            unlink(transaction, old, replaced, true);
          }
          tree.insert(spot.directory(), tree.name(node), node);
          volume.observers.created(tree, node);
        });
    transaction.added();
  }

  /** The node's inode if its link count matters after the node is gone. */
  private static @Nullable Inode countedInode(Tree tree, Node node) throws IOException {
    return tree.isLinked(node) ? tree.load(node) : tree.inode(node);
  }

  /** {@code nameGoes} is false if the name is never seen to be missing. */
  private void unlink(Transaction transaction, Node node, @Nullable Inode inode, boolean nameGoes)
      throws IOException {
    Tree tree = transaction.tree();
    tree.attach(node);
    if (inode != null) {
      tree.register(node, inode);
    }
    tree.remove(node);
    transaction.removed(node);
    if (nameGoes) {
      volume.observers.deleted(tree, node);
    }
    volume.observers.removed(tree, node);
    if (inode != null) {
      inode.links--;
      FileContent content = inode.content;
      if (content != null) {
        volume.contents().dropIfUnused(inode, content);
      }
    }
  }
}
