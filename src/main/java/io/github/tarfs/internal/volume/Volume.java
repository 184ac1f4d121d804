package io.github.tarfs.internal.volume;

import static io.github.tarfs.internal.base.Causes.withCause;

import io.github.tarfs.internal.archive.Archive;
import io.github.tarfs.internal.archive.Loader;
import io.github.tarfs.internal.archive.NestedCompression;
import io.github.tarfs.internal.archive.ReadOptions;
import io.github.tarfs.internal.archive.StaleIndexException;
import io.github.tarfs.internal.base.Closer;
import io.github.tarfs.internal.base.GatedLock;
import io.github.tarfs.internal.base.Option;
import io.github.tarfs.internal.base.RefCount;
import io.github.tarfs.internal.base.Waits;
import io.github.tarfs.internal.commit.Placement;
import io.github.tarfs.internal.commit.Transaction;
import io.github.tarfs.internal.commit.WriteOptions;
import io.github.tarfs.internal.content.ScratchBlocks;
import io.github.tarfs.internal.format.Times;
import io.github.tarfs.internal.location.ArchiveLocation;
import io.github.tarfs.internal.location.FileLocation;
import io.github.tarfs.internal.location.PartNames;
import io.github.tarfs.internal.location.SplitLocation;
import io.github.tarfs.internal.tree.EntryPath;
import io.github.tarfs.internal.tree.Lookup;
import io.github.tarfs.internal.tree.Tree;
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
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.StampedLock;
import java.util.function.LongFunction;
import org.apache.commons.io.function.IOConsumer;
import org.apache.commons.io.function.IOFunction;
import org.apache.commons.io.function.IORunnable;
import org.apache.commons.io.function.IOSupplier;
import org.jspecify.annotations.Nullable;

/**
 * An open archive with its pending changes: its state, and the two locks that guard it.
 *
 * <p>Changes, commits and their I/O run under the writer lock. The tree lock is held only while the
 * tree itself changes: lookups validate against it and, if nothing is pending, never take it.
 * Reading an open file takes neither, and no caller's code runs under either.
 */
public final class Volume implements Closeable {
  private enum State {
    OPEN,
    /** A commit went through, but its result could not be read. */
    LOST,
    CLOSED
  }

  private static final int TRIES_WITHOUT_LOCK = 3;
  private static final int MOST_TRIES = 10;

  final ArchiveLocation location;
  public final Waits waits;
  final ReadOptions reading;
  final WriteOptions writing;
  final Observers observers = new Observers();
  private final @Nullable String whyReadOnly;

  private final Committer committer = new Committer(this);
  private final WriterLock writerLock = new WriterLock();
  private final StampedLock treeLock = new GatedLock();

  /** Replaced archives that open files may still read. */
  private final List<RefCount> retired = new ArrayList<>();

  private volatile State state = State.OPEN;
  private volatile Tree tree;
  private @Nullable Throwable whyLost;
  private @Nullable Transaction transaction;
  private @Nullable OpenContents contents;
  private long lastKey;

  /** How many saved indexes were given up that may have shown another tree. */
  private final AtomicInteger doubtfulIndexes = new AtomicInteger();

  private Volume(
      ArchiveLocation location,
      ReadOptions reading,
      WriteOptions writing,
      Archive archive,
      boolean readOnly)
      throws IOException {
    this.location = location;
    this.waits = archive.raw().waits();
    this.reading = reading;
    this.writing = writing;
    long modified = location.stamp().modified();
    FileTime implied = Times.storable(modified != 0 ? Times.ofNanos(modified) : now(), false);
    this.tree = new Tree(archive, 1, false, implied);
    if (readOnly) {
      whyReadOnly = "it was opened read-only";
    } else if (reading.salvage()) {
      whyReadOnly = "it was opened with " + Option.SALVAGE;
    } else if (location instanceof SplitLocation || isMiddlePart(location, archive)) {
      whyReadOnly = SplitLocation.WHY_READ_ONLY;
    } else if (archive.plain() instanceof NestedCompression) {
      whyReadOnly = NestedCompression.WHY_READ_ONLY;
    } else if (!archive.compression().writable()) {
      whyReadOnly = "tarfs reads " + archive.compression().label() + " but does not write it";
    } else {
      whyReadOnly = location.isWritable() ? null : "it is not writable";
    }
  }

  /** Opens the archive, and takes over {@code location}. */
  public static Volume open(
      ArchiveLocation location, ReadOptions reading, WriteOptions writing, boolean readOnly)
      throws IOException {
    try {
      return new Volume(
          location,
          reading,
          writing,
          Loader.load(location.open(), location, reading, true),
          readOnly);
    } catch (Throwable e) {
      Closer.closeAfter(e, location);
      throw e;
    }
  }

  /** Shows an archive that is already indexed, read-only, and takes it over. */
  public static Volume of(Archive archive, ReadOptions reading, WriteOptions writing)
      throws IOException {
    return new Volume(archive.location(), reading, writing, archive, true);
  }

  /** See {@link Archive#isDoubtful}. */
  public boolean isDoubtful() {
    return tree.archive.isDoubtful();
  }

  public boolean isOpen() {
    return state != State.CLOSED;
  }

  /** Why the archive cannot be changed, or null if it can. */
  public @Nullable String whyReadOnly() {
    return whyReadOnly;
  }

  public void requireWritable() {
    requireOpen();
    if (whyReadOnly != null) {
      // This exception takes no message.
      throw withCause(
          new ReadOnlyFileSystemException(),
          new FileSystemException(reading.archive(), null, whyReadOnly));
    }
  }

  public void requireOpen() {
    if (!isOpen()) {
      throw new ClosedFileSystemException();
    }
  }

  /** The time to give a file that is written now. */
  FileTime now() {
    return writing.preciseTimes()
        ? FileTime.from(Instant.now())
        : FileTime.fromMillis(System.currentTimeMillis() / 1000 * 1000);
  }

  /** Made with the first change, so that a reader loads none of the code for writing. */
  synchronized OpenContents contents() {
    if (contents == null) {
      contents = new OpenContents(new ScratchBlocks(reading.tempSpace()));
    }
    return contents;
  }

  int doubtfulIndexes() {
    return doubtfulIndexes.get();
  }

  /** A file key that no committed member has. */
  long newKey() {
    return --lastKey;
  }

  Tree tree() throws IOException {
    return switch (state) {
      case OPEN -> tree;
      case CLOSED -> throw new ClosedFileSystemException();
      case LOST -> {
        String reason = "the archive could not be read after a commit; open it again";
        throw withCause(new FileSystemException(reading.archive(), null, reason), whyLost);
      }
    };
  }

  /** Runs a query, which must do no I/O and may run twice, on a tree that holds still. */
  <T> T query(IOFunction<Tree, T> query) throws IOException {
    long stamp = treeLock.tryOptimisticRead();
    Tree seen = tree();
    if (stamp != 0 && !seen.mutable) {
      try {
        T result = query.apply(seen);
        if (treeLock.validate(stamp)) {
          return result;
        }
      } catch (IOException | RuntimeException e) {
        if (treeLock.validate(stamp)) {
          throw e;
        }
      }
    }
    return lockedQuery(query);
  }

  <T> T lockedQuery(IOFunction<Tree, T> query) throws IOException {
    long stamp = treeLock.readLock();
    try {
      return query.apply(tree());
    } finally {
      treeLock.unlockRead(stamp);
    }
  }

  /** Runs a change to the tree's structure, which lookups then see whole or not at all. */
  void changeTree(IORunnable change) throws IOException {
    long stamp = treeLock.writeLock();
    try {
      change.run();
    } finally {
      treeLock.unlockWrite(stamp);
    }
  }

  /** Shows the tree that {@code next} makes in place of the current one. */
  void replaceTree(IOSupplier<Tree> next) throws IOException {
    Archive old = tree.archive;
    changeTree(() -> tree = next.get());
    if (tree.archive != old) {
      retired.removeIf(RefCount::isClosed);
      retired.add(old.users());
      old.users().release();
    }
  }

  /** Notes that the tree no longer shows the archive. */
  void lose(Throwable cause) {
    whyLost = cause;
    if (state == State.OPEN) {
      state = State.LOST;
    }
  }

  /** Runs an operation again, after a scan or a rewrite, if the index it used is no longer good. */
  <T> T retrying(IOSupplier<T> operation) throws IOException {
    for (int tries = 1; ; tries++) {
      Archive used = tree().archive;
      try {
        // Under the lock, one rewrite after another cannot keep it from ending.
        return tries <= TRIES_WITHOUT_LOCK ? operation.get() : exclusively(operation);
      } catch (StaleIndexException e) {
        if (tries >= MOST_TRIES) {
          throw withCause(used.changed(), e);
        }
        writerLock.lock(waits);
        try {
          rescan(used, e);
        } finally {
          writerLock.unlock();
        }
      } catch (Superseded e) {
        if (tree().archive == used || tries >= MOST_TRIES) {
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
      throw withCause(stale.changed(), cause);
    }
    Tree fresh = tree.rescanned(stale.rescan());
    if (!stale.isConfirmed()) {
      doubtfulIndexes.incrementAndGet();
    }
    replaceTree(() -> fresh);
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

  <T> T exclusively(IOSupplier<T> operation) throws IOException {
    writerLock.lock();
    try {
      return operation.get();
    } finally {
      writerLock.unlock();
    }
  }

  void exclusively(IORunnable operation) throws IOException {
    writerLock.lock();
    try {
      operation.run();
    } finally {
      writerLock.unlock();
    }
  }

  /**
   * Runs a change. It checks what it can on the tree it is given, and then calls {@link #begin}.
   */
  <T> T edit(IOFunction<Tree, T> change) throws IOException {
    requireWritable();
    return retrying(() -> exclusively(() -> change.apply(workingTree())));
  }

  /** The tree to make changes in. Until {@link #begin} nobody else sees it. */
  Tree workingTree() throws IOException {
    if (tree().mutable) {
      return tree;
    }
    tree.archive.requireTrusted();
    return tree.mutableCopy();
  }

  /** Becomes the archive's writer, unless we are already. */
  Transaction begin(Tree working) throws IOException {
    Transaction current = transaction;
    if (current == null) {
      current = Transaction.begin(working, location, reading, writing);
      transaction = current;
      replaceTree(() -> working);
    }
    current.requireSound();
    return current;
  }

  @Nullable Transaction transaction() {
    return transaction;
  }

  /** Lets staging catch up with a file that was closed, unless nothing can be committed anyway. */
  void afterClose(IOConsumer<Placement> step) throws IOException {
    Transaction current = transaction;
    if (current != null && current.isSound()) {
      current.stage(step);
      contents().scratch.shrink();
    }
  }

  /** Leaves the transaction to the caller, who closes it. */
  void endTransaction() {
    transaction = null;
  }

  /**
   * Has the observer hear of changes, and gives {@code start} the directory's key before there can
   * be another. That runs under the lock, so it must be our own code.
   */
  public <T> T observe(EntryPath directory, DirectoryObserver observer, LongFunction<T> start)
      throws IOException {
    return retrying(
        () ->
            exclusively(
                () -> {
                  tree().archive.requireTrusted();
                  long key = tree.key(Lookup.directory(tree, directory, true));
                  observers.all.addIfAbsent(observer);
                  return start.apply(key);
                }));
  }

  public void forget(DirectoryObserver observer) {
    observers.all.remove(observer);
  }

  public void commit() throws IOException {
    exclusively(
        () -> {
          tree();
          committer.commit(false);
        });
  }

  /** Commits by a rewrite that leaves superseded members out. */
  public void compact() throws IOException {
    edit(
        working -> {
          begin(working);
          committer.commit(true);
          return working;
        });
  }

  public void rollback() throws IOException {
    exclusively(
        () -> {
          tree();
          committer.rollback();
        });
  }

  /** Writes the tree as it is now as a whole archive, and commits nothing. */
  public void writeTo(OutputStream out) throws IOException {
    try (TreeSnapshot snapshot = retrying(() -> exclusively(() -> TreeSnapshot.take(this)))) {
      snapshot.writeTo(out);
    }
  }

  /**
   * Commits and closes. If the commit fails, the changes are dropped and the archive is as it was.
   */
  @Override
  public void close() throws IOException {
    close(true);
  }

  /** Closes, and drops the changes unless they are to be committed. */
  public void close(boolean commit) throws IOException {
    location.endWaits();
    writerLock.lock();
    try {
      State last = state;
      state = State.CLOSED;
      if (last != State.CLOSED) {
        try {
          if (commit && last == State.OPEN) {
            commitLast();
          }
        } catch (Throwable e) {
          Closer.closeAfter(e, this::release);
          throw e;
        }
        release();
      }
    } finally {
      writerLock.unlock();
    }
  }

  private void commitLast() throws IOException {
    committer.commit(false);
    if (whyLost == null) {
      tree.archive.saveIndex();
    }
  }

  private void release() throws IOException {
    List<@Nullable Closeable> all = new ArrayList<>();
    all.add(transaction);
    transaction = null;
    all.add(contents == null ? null : contents.scratch);
    all.addAll(retired);
    all.add(tree.archive.users());
    all.add(location);
    Closer.closeAll(all);
  }

  private static boolean isMiddlePart(ArchiveLocation location, Archive archive)
      throws IOException {
    return location instanceof FileLocation at
        && PartNames.isContinued(at.file())
        && archive.plain().size() <= archive.index().end();
  }
}
