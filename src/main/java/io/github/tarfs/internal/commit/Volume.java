package io.github.tarfs.internal.commit;

import io.github.tarfs.internal.codec.Compression;
import io.github.tarfs.internal.format.Times;
import io.github.tarfs.internal.index.Archive;
import io.github.tarfs.internal.index.Loader;
import io.github.tarfs.internal.index.ReadOptions;
import io.github.tarfs.internal.index.StaleIndexException;
import io.github.tarfs.internal.storage.ArchiveLocation;
import io.github.tarfs.internal.storage.Closer;
import io.github.tarfs.internal.storage.SharedResources;
import java.io.Closeable;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.ClosedFileSystemException;
import java.nio.file.FileSystemException;
import java.nio.file.ReadOnlyFileSystemException;
import java.nio.file.attribute.FileTime;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.ReentrantLock;
import java.util.concurrent.locks.StampedLock;
import org.apache.commons.io.IOUtils;
import org.apache.commons.io.function.IOFunction;
import org.apache.commons.io.function.IORunnable;
import org.apache.commons.io.function.IOSupplier;
import org.jspecify.annotations.Nullable;

/**
 * An open archive with its pending changes, and the two locks that guard them.
 *
 * <p>Changes, commits and their I/O take turns under one lock. The other is held only while the
 * tree itself changes: lookups validate against it and, if nothing is pending, never take it.
 * Reading an open file takes neither.
 */
public final class Volume implements Closeable {
  final ArchiveLocation location;
  final ReadOptions reading;
  final WriteOptions writing;
  final OpenContents contents;

  private final ReentrantLock turn = new ReentrantLock();
  private final StampedLock shape = new StampedLock();

  /** Replaced archives that open files may still read. */
  private final List<SharedResources> retired = new ArrayList<>();

  private volatile Tree tree;
  private volatile boolean open = true;
  private volatile @Nullable String whyReadOnly;

  /** Why the tree no longer shows the archive, if it does not. */
  private volatile @Nullable Exception lost;

  private @Nullable Transaction transaction;
  private long lastKey;

  private Volume(
      ArchiveLocation location, ReadOptions reading, WriteOptions writing, Archive archive) {
    this.location = location;
    this.reading = reading;
    this.writing = writing;
    this.contents = new OpenContents(new ScratchSpace(reading.tempSpace()));
    long modified = location.stamp().modified();
    FileTime implied = Times.storable(modified != 0 ? Times.ofNanos(modified) : now(), false);
    this.tree = new Tree(archive, 1, false, implied);
  }

  /** Opens the archive, and takes over {@code location}. */
  public static Volume open(
      ArchiveLocation location, ReadOptions reading, WriteOptions writing, boolean readOnly)
      throws IOException {
    Volume volume;
    try {
      volume =
          new Volume(
              location, reading, writing, Loader.load(location.open(), location, reading, true));
    } catch (IOException | RuntimeException e) {
      IOUtils.closeQuietly(location, e::addSuppressed);
      throw e;
    }
    Compression compression = volume.tree.archive.compression();
    if (readOnly) {
      volume.whyReadOnly = "it was opened read-only";
    } else if (reading.salvage()) {
      volume.whyReadOnly = "it was opened with the salvage option";
    } else if (!compression.writable()) {
      volume.whyReadOnly = "tarfs reads " + compression.label() + " but does not write it";
    } else if (!location.isWritable()) {
      volume.whyReadOnly = "it is not writable";
    }
    return volume;
  }

  /** See {@link Archive#isDoubtful}. */
  public boolean isDoubtful() {
    return tree.archive.isDoubtful();
  }

  public boolean isOpen() {
    return open;
  }

  /** Why the archive cannot be changed, or null if it can. */
  public @Nullable String whyReadOnly() {
    return whyReadOnly;
  }

  public void requireWritable() {
    requireOpen();
    if (whyReadOnly != null) {
      // This exception takes no message.
      throw (ReadOnlyFileSystemException)
          new ReadOnlyFileSystemException()
              .initCause(new FileSystemException(reading.archive(), null, whyReadOnly));
    }
  }

  public void requireOpen() {
    if (!open) {
      throw new ClosedFileSystemException();
    }
  }

  /** The time to give a file that is written now. */
  FileTime now() {
    return writing.preciseTimes()
        ? FileTime.from(Instant.now())
        : FileTime.fromMillis(System.currentTimeMillis() / 1000 * 1000);
  }

  /** A file key that no committed member has. */
  long newKey() {
    return --lastKey;
  }

  Tree tree() throws IOException {
    requireOpen();
    Exception cause = lost;
    if (cause != null) {
      String reason = "the archive could not be read after a commit; open it again";
      throw (IOException) new FileSystemException(reading.archive(), null, reason).initCause(cause);
    }
    return tree;
  }

  /** Runs a query, which must do no I/O and may run twice, on a tree that holds still. */
  <T> T query(IOFunction<Tree, T> query) throws IOException {
    long stamp = shape.tryOptimisticRead();
    Tree seen = tree();
    if (stamp != 0 && !seen.mutable) {
      try {
        T result = query.apply(seen);
        if (shape.validate(stamp)) {
          return result;
        }
      } catch (IOException | RuntimeException e) {
        if (shape.validate(stamp)) {
          throw e;
        }
      }
    }
    return lockedQuery(query);
  }

  <T> T lockedQuery(IOFunction<Tree, T> query) throws IOException {
    long stamp = shape.readLock();
    try {
      return query.apply(tree());
    } finally {
      shape.unlockRead(stamp);
    }
  }

  /** Runs a change to the tree's structure, which lookups then see whole or not at all. */
  void reshape(IORunnable change) throws IOException {
    long stamp = shape.writeLock();
    try {
      change.run();
    } finally {
      shape.unlockWrite(stamp);
    }
  }

  /** Runs an operation again, after a scan or a rewrite, if the index it used is no longer good. */
  <T> T retrying(IOSupplier<T> operation) throws IOException {
    while (true) {
      Archive used = tree().archive;
      try {
        return operation.get();
      } catch (StaleIndexException e) {
        inTurn(() -> rescan(used, e));
      } catch (Superseded e) {
        if (tree().archive == used) {
          throw e;
        }
      }
    }
  }

  private void rescan(Archive stale, StaleIndexException cause) throws IOException {
    if (tree().archive != stale) {
      return;
    }
    if (transaction != null || !tree.touched.isEmpty()) {
      throw (IOException) stale.changed().initCause(cause);
    }
    Tree fresh = tree.successor(stale.rescan());
    reshape(() -> tree = fresh);
    retire(stale);
  }

  /** The archive that a caller looked at has been replaced and closed. */
  static final class Superseded extends IOException {
    private static final long serialVersionUID = 1L;

    Superseded() {
      super("the archive has been rewritten or closed since this was read from it");
    }
  }

  /** Runs {@code operation} while keeping the archive open. */
  static <T> T using(Archive archive, IOSupplier<T> operation) throws IOException {
    if (!archive.users().retain()) {
      throw new Superseded();
    }
    try {
      return operation.get();
    } finally {
      archive.users().release();
    }
  }

  <T> T inTurn(IOSupplier<T> operation) throws IOException {
    turn.lock();
    try {
      return operation.get();
    } finally {
      turn.unlock();
    }
  }

  void inTurn(IORunnable operation) throws IOException {
    turn.lock();
    try {
      operation.run();
    } finally {
      turn.unlock();
    }
  }

  /**
   * Runs a change. It checks what it can on the tree it is given, and then calls {@link #begin}.
   */
  <T> T edit(IOFunction<Tree, T> change) throws IOException {
    requireWritable();
    return retrying(() -> inTurn(() -> change.apply(workingTree())));
  }

  /** The tree to make changes in. Until {@link #begin} nobody else sees it. */
  Tree workingTree() throws IOException {
    return tree().mutable ? tree : tree.mutableCopy();
  }

  /** Becomes the archive's writer, unless we are already. */
  Transaction begin(Tree working) throws IOException {
    Transaction current = transaction;
    if (current == null) {
      current = Transaction.begin(working, location, reading, writing);
      transaction = current;
      reshape(() -> tree = working);
    }
    current.requireSound();
    return current;
  }

  @Nullable Transaction transaction() {
    return transaction;
  }

  public void commit() throws IOException {
    inTurn(() -> commit(false, true));
  }

  /** Commits by a rewrite that leaves superseded members out. */
  public void compact() throws IOException {
    edit(
        working -> {
          begin(working);
          commit(true, true);
          return working;
        });
  }

  private void commit(boolean compact, boolean staying) throws IOException {
    Tree working = tree();
    forceName(); // if that failed last time
    Transaction current = transaction;
    if (current == null) {
      return;
    }
    current.requireSound();
    reshape(() -> Appender.attachChangedNames(working));
    Appender appender = new Appender(working, current.renamed);
    try {
      if (!compact && !appender.hasChanges()) {
        try (current) {
          transaction = null;
          afterCommit(
              () -> {
                current.layout.evacuate(contents.open());
                show(working.archive, new CommitResult(), () -> {});
              });
        }
      } else if (!compact && current.canAppend() && appender.isSuitable(reading.maxEntries())) {
        append(current, appender, staying);
      } else {
        rewrite(current, !compact, staying);
      }
    } catch (StaleIndexException e) {
      throw (IOException) working.archive.changed().initCause(e);
    }
  }

  private void append(Transaction current, Appender appender, boolean staying) throws IOException {
    Archive archive = tree.archive;
    CommitResult outcome = current.append(appender);
    transaction = null;
    try {
      current.close();
    } catch (IOException e) {
      lost = e; // some providers store the bytes only now
      throw e;
    }
    if (staying || reading.savedIndex() != null) {
      afterCommit(() -> show(archive, outcome, archive::extend));
    }
  }

  private void rewrite(Transaction current, boolean keepVersions, boolean staying)
      throws IOException {
    Transaction.Rewritten result = current.rewrite(keepVersions, contents.open());
    transaction = null;
    Closeable reopen =
        () ->
            afterCommit(
                () ->
                    show(
                        Loader.load(result.bytes(), location, reading, false),
                        result.outcome(),
                        () -> {}));
    Closer.closeAll(
        this::forceName,
        staying || reading.savedIndex() != null ? reopen : result.bytes(),
        current);
  }

  private void forceName() throws IOException {
    if (writing.durable()) {
      location.forceName();
    }
  }

  /** A fault from here on does not undo the commit, but leaves us without a tree. */
  private void afterCommit(IORunnable step) {
    try {
      step.run();
    } catch (IOException | RuntimeException e) {
      lost = e;
    }
  }

  /** Shows the committed state. The index is read from the archive, so it is what a reopen sees. */
  private void show(Archive next, CommitResult outcome, IORunnable indexing) throws IOException {
    Tree old = tree;
    Tree fresh = old.successor(next);

    reshape(
        () -> {
          int member = next == old.archive ? old.members.count() : 0;
          indexing.run();
          for (var keys = outcome.keys.build().iterator(); keys.hasNext(); member++) {
            fresh.members.setFileKey(member, keys.nextLong());
          }
          contents.carryOver(old, fresh, outcome);
          tree = fresh;
        });
    if (next != old.archive) {
      retire(old.archive);
    }
    contents.sweep();
  }

  private void retire(Archive archive) throws IOException {
    retired.removeIf(SharedResources::isClosed);
    retired.add(archive.users());
    archive.users().release();
  }

  public void rollback() throws IOException {
    inTurn(
        () -> {
          Tree old = tree();
          Transaction current = transaction;
          if (current == null) {
            return;
          }
          transaction = null;
          try (current) {
            reshape(() -> tree = contents.rollBack(old));
            contents.evacuate(current.layout);
          }
        });
  }

  /** Writes the tree as it is now as a whole archive, and commits nothing. */
  public void writeTo(OutputStream out) throws IOException {
    retrying(
        () -> {
          inTurn(() -> tree().archive.requireConfirmed());
          return this;
        });
    inTurn(
        () -> {
          Tree working = tree();
          if (transaction != null) {
            transaction.requireSound();
          }
          Compression compression = Transaction.outputCompression(working.archive, writing);
          try {
            Transaction.write(
                working,
                reading,
                writing,
                compression.writable() ? compression : Compression.NONE,
                out,
                true,
                null);
          } catch (StaleIndexException e) {
            throw (IOException) working.archive.changed().initCause(e);
          }
          out.flush();
        });
  }

  /**
   * Commits and closes. If the commit fails, the changes are dropped and the archive is as it was.
   */
  @Override
  public void close() throws IOException {
    turn.lock();
    try {
      if (!open) {
        return;
      }
      Closeable release = this::release;
      try (release) {
        if (lost == null) {
          commit(false, false);
        }
        if (lost == null) {
          tree.archive.saveIndex();
        }
      }
    } finally {
      turn.unlock();
    }
  }

  private void release() throws IOException {
    open = false;
    List<@Nullable Closeable> all = new ArrayList<>();
    all.add(transaction);
    transaction = null;
    all.add(contents.scratch);
    retired.add(tree.archive.users());
    retired.forEach(users -> all.add(users::revoke));
    all.add(location);
    Closer.closeAll(all);
  }
}
