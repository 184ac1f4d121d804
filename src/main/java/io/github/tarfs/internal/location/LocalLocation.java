package io.github.tarfs.internal.location;

import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import io.github.tarfs.internal.base.Closer;
import io.github.tarfs.internal.bytes.LocalFile;
import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.bytes.Store;
import java.io.IOException;
import java.nio.channels.FileLock;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Objects;
import java.util.Set;
import org.apache.commons.io.function.IORunnable;
import org.jspecify.annotations.Nullable;

/** An archive on the default file system. */
final class LocalLocation extends RenamingLocation {
  /** Locked first, so that no other writer gets at {@link #LOCKED_BYTE} while we renew that. */
  private static final long GATE_BYTE = LOCKED_BYTE - 1;

  /** How long the answer of {@link #wasWrittenTo} is kept. No program rewrites a file as fast. */
  private static final long LOOK_NANOS = 1_000_000;

  private volatile long lookedAt = System.nanoTime() - LOOK_NANOS;
  private volatile boolean writtenTo;
  private @Nullable LocalFile locked;
  private @Nullable FileLock lock;
  private @Nullable WriterClaim claim;

  LocalLocation(Path file, FileStamp stamp) {
    super(file, stamp);
  }

  static LocalFile openToRead(Path file) throws IOException {
    return LocalFile.open(file, Set.of(READ));
  }

  /** Creates a file and locks it: even while it is empty, others can open it as an archive. */
  static Store createArchive(Path file) throws IOException {
    LocalFile store = LocalFile.open(file, Set.of(CREATE_NEW, WRITE));
    try {
      if (store.tryLock(GATE_BYTE) == null || store.size() > 0) {
        throw new FileAlreadyExistsException(file.toString());
      }
      return store;
    } catch (Throwable e) {
      Closer.closeAfter(e, store);
      throw e;
    }
  }

  @Override
  Source openFile() throws IOException {
    SharedReader reader = SharedReader.open(file, file);
    stamp = reader.stamp();
    return reader;
  }

  @Override
  public boolean hasCheapReads() {
    return true;
  }

  @Override
  public boolean wasWrittenTo() {
    long now = System.nanoTime();
    if (now - lookedAt >= LOOK_NANOS && !isMissing()) {
      try {
        // Without change time, which is slower to ask for.
        FileStamp found = FileStamp.of(Files.readAttributes(file, BasicFileAttributes.class));
        writtenTo = !found.sameContent(stamp);
      } catch (IOException e) {
        writtenTo = true; // it may live on under another name
      }
      lookedAt = now;
    }
    return writtenTo;
  }

  @Override
  Object identity() {
    return stamp.key().isEmpty() ? file : stamp.key();
  }

  @Override
  Store openLocked() throws IOException {
    LocalFile store = LocalFile.open(file, Set.of(READ, WRITE));
    try {
      locked = store;
      lock = null;
      if (store.tryLock(GATE_BYTE) == null || !renewLock()) {
        throw busy();
      }
      if (isUnix()) {
        claim = WriterClaim.take(file, stamp.key());
        if (claim == null) {
          throw busy();
        }
      }
      return store;
    } catch (Throwable e) {
      Closer.closeAfter(e, store);
      throw e;
    }
  }

  @Override
  void unlock() {
    if (claim != null) {
      claim.close();
      claim = null;
    }
  }

  /** Unix drops the lock when any code in the process closes any descriptor of the archive. */
  @Override
  boolean renewLock() throws IOException {
    if (lock != null) {
      lock.release();
    }
    lock = Objects.requireNonNull(locked).tryLock(LOCKED_BYTE);
    return lock != null;
  }

  @Override
  Store createSibling(Path sibling) throws IOException {
    if (isMissing() && isUnix()) {
      LocalFile draft = DraftLock.create(sibling);
      if (draft == null) {
        throw busy();
      }
      return draft;
    }
    Files.deleteIfExists(sibling);
    if (!isUnix()) {
      return LocalFile.open(sibling, Set.of(CREATE_NEW, WRITE));
    }
    // Nobody else may open it before it has the archive's own permissions.
    return LocalFile.open(
        sibling,
        Set.of(CREATE_NEW, WRITE),
        PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")));
  }

  private boolean isUnix() {
    return StorageKind.isUnix(file);
  }

  @Override
  void copyAccess(Path sibling) throws IOException {
    super.copyAccess(sibling);
    if (isUnix()) {
      int mode = (Integer) Files.getAttribute(file, "unix:mode");
      ifPermitted(() -> Files.setAttribute(sibling, "unix:mode", mode));
    }
  }

  @Override
  Source switchTo(Path sibling, Store store, IORunnable move) throws IOException {
    if (!isMissing() || !isUnix()) {
      store.close(); // a creator's holds its lock
    }
    // Opened before the move, so that nothing can fail after it.
    SharedReader reader = SharedReader.open(sibling, file);
    try {
      move.run();
    } catch (Throwable e) {
      Closer.closeAfter(e, reader);
      throw e;
    }
    stamp = reader.stamp();
    ifPermitted(
        () -> {
          FileStamp moved = FileStamp.of(file); // a move sets the change time
          stamp = moved.sameContent(stamp) ? moved : stamp;
        });
    return reader;
  }
}
