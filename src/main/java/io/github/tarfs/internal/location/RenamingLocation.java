package io.github.tarfs.internal.location;

import static io.github.tarfs.internal.base.Causes.withCause;

import io.github.tarfs.internal.base.Closer;
import io.github.tarfs.internal.bytes.BackgroundForce;
import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.bytes.Store;
import io.github.tarfs.internal.bytes.StoreStream;
import java.io.Closeable;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.AccessDeniedException;
import java.nio.file.AccessMode;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributeView;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFileAttributes;
import java.util.concurrent.TimeUnit;
import org.apache.commons.io.function.IORunnable;
import org.jspecify.annotations.Nullable;

/** An archive that is locked while it is written, and replaced by renaming a sibling over it. */
abstract class RenamingLocation extends FileLocation {
  /**
   * The byte that writers lock. It lies beyond any data, so that readers are not shut out where
   * locks are mandatory.
   */
  static final long LOCKED_BYTE = Long.MAX_VALUE - 1;

  private volatile boolean nameUnforced;

  RenamingLocation(Path file, FileStamp stamp) {
    super(file, stamp);
  }

  @Override
  public final void forceName() throws IOException {
    if (nameUnforced) {
      try {
        Directories.forceParentOf(file);
      } catch (IOException e) {
        throw failure(
            "the new archive is in place, but may not survive a power cut; commit again", e);
      }
      nameUnforced = false;
    }
  }

  @Override
  public final boolean isWritable() {
    try {
      if (!isMissing()) {
        file.getFileSystem().provider().checkAccess(file, AccessMode.WRITE);
      }
      return !file.getFileSystem().isReadOnly();
    } catch (IOException | UnsupportedOperationException e) {
      return false;
    }
  }

  /** Opens the archive for writing and locks it; null where it cannot be written in place. */
  abstract @Nullable Store openLocked() throws IOException;

  /** Gives up what {@link #openLocked} took besides its store. */
  void unlock() {}

  /** Takes the lock again where it can be dropped unnoticed; false if another writer has it. */
  boolean renewLock() throws IOException {
    return true;
  }

  /** Creates the draft, in place of any that a dead writer has left. */
  abstract Store createSibling(Path sibling) throws IOException;

  /** Closes the finished sibling, has {@code move} move it, and opens it as the archive. */
  abstract Source switchTo(Path sibling, Store store, IORunnable move) throws IOException;

  /** Closes the store that {@link #openLocked} gave, and takes a new stamp. */
  abstract void closeAndStamp(Store store, IORunnable first) throws IOException;

  @Override
  public final Lease lease() throws IOException {
    FileLease lease = new FileLease(exclude());
    try {
      // Before as well as after: opening some other file here could drop a lock held on it.
      verifyStamp(true);
      if (!isMissing()) {
        lease.store = openLocked();
        verifyStamp(false);
      }
      return lease;
    } catch (Throwable e) {
      Closer.closeAfter(e, lease);
      throw e;
    }
  }

  /** Gives the sibling the archive's mode and, as far as this user may, its owner and group. */
  void copyAccess(Path sibling) throws IOException {
    PosixFileAttributeView old = Files.getFileAttributeView(file, PosixFileAttributeView.class);
    PosixFileAttributeView view = Files.getFileAttributeView(sibling, PosixFileAttributeView.class);
    if (old == null || view == null) {
      return;
    }
    PosixFileAttributes access = old.readAttributes();
    // SFTP version 3 tells neither.
    if (access.group() != null && access.owner() != null) {
      ifPermitted(() -> view.setGroup(access.group()));
      ifPermitted(() -> view.setOwner(access.owner()));
    }
    if (!view.readAttributes().permissions().equals(access.permissions())) {
      view.setPermissions(access.permissions());
    }
  }

  void moveOver(Path sibling) throws IOException {
    TwoStepMove.replace(sibling, file);
  }

  private void restoreTime() throws IOException {
    FileTime before = FileTime.from(stamp.modified(), TimeUnit.NANOSECONDS);
    // SFTP version 3 sets both times or neither.
    Files.getFileAttributeView(file, BasicFileAttributeView.class)
        .setTimes(before, StorageKind.of(file) == StorageKind.SFTP ? before : null, null);
  }

  private final class FileLease implements Lease {
    private final Runnable release;
    private @Nullable Store store;
    private boolean replaced;
    private boolean closed;

    FileLease(Runnable release) {
      this.release = release;
    }

    @Override
    public @Nullable Store inPlace() {
      return store;
    }

    @Override
    public void clearDraft() {
      if (isMissing()) {
        return; // without an archive we hold no lock yet
      }
      // An append needs no right to the directory, and a rewrite reports the fault itself.
      ifPermitted(
          () -> {
            verifyStamp(true); // once the archive is replaced, the draft is its next writer's
            Files.deleteIfExists(sibling());
            TwoStepMove.clearLeftover(file);
          });
    }

    @Override
    public void verify(boolean written) throws IOException {
      // Once we have written, the marker turns away whoever holds the lock.
      if (store != null && !renewLock() && !written) {
        throw busy();
      }
      verifyStamp(written);
    }

    @Override
    public void closeWritten(boolean undone) throws IOException {
      try (FileLease self = this) {
        if (self.store != null && !replaced) {
          verifyStamp(true);
          closeAndStamp(
              self.store,
              undone ? () -> ifPermitted(RenamingLocation.this::restoreTime) : () -> {});
        }
      }
    }

    @Override
    public Replacement replace(boolean keepOld) throws IOException {
      Store draft;
      try {
        draft = createSibling(sibling());
      } catch (AccessDeniedException e) {
        String reason = "this change needs a rewrite, and so a new file in the archive's directory";
        throw withCause(
            new AccessDeniedException(file.toString(), null, isMissing() ? null : reason), e);
      }
      return new Draft(this, draft);
    }

    @Override
    public void close() throws IOException {
      if (!closed) {
        closed = true;
        Closer.closeAll(RenamingLocation.this::unlock, store, release::run);
      }
    }
  }

  /** The sibling. A writer that got in while our lock was down may have made its own since. */
  private final class Draft implements Replacement {
    private final Path sibling = sibling();
    private final FileLease lease;
    private final Store store;
    private final String key = keyOfSibling();
    private boolean onlyCopy;

    Draft(FileLease lease, Store store) {
      this.lease = lease;
      this.store = store;
    }

    private String keyOfSibling() {
      try {
        return FileStamp.of(sibling).key();
      } catch (IOException e) {
        return ""; // some providers show a file only once it is closed
      }
    }

    private boolean isOurs() {
      return key.isEmpty() || key.equals(keyOfSibling());
    }

    @Override
    public OutputStream output(boolean durable) {
      boolean early = durable && StorageKind.of(file) == StorageKind.LOCAL;
      return new StoreStream(store, early ? new BackgroundForce(store) : null);
    }

    @Override
    public void prepare(boolean durable) throws IOException {
      requireOurs();
      boolean member = StorageKind.of(file) == StorageKind.ARCHIVE;
      if (member) {
        store.close(); // a zip has no attributes for it before that
      }
      try {
        if (!isMissing()) {
          copyAccess(sibling);
        }
      } catch (NoSuchFileException e) {
        throw gone(e);
      }
      if (durable && !member) {
        store.force();
      }
    }

    private void requireOurs() throws IOException {
      if (!isOurs()) {
        throw busy();
      }
    }

    @Override
    public Source install(boolean durable) throws IOException {
      requireOurs();
      try {
        return switchTo(sibling, store, isMissing() ? this::moveNew : this::move);
      } catch (NoSuchFileException e) {
        throw gone(e);
      }
    }

    /** Someone has removed the draft or the archive. */
    private IOException gone(NoSuchFileException cause) {
      return withCause(isMissing() || Files.exists(file) ? busy() : changed(), cause);
    }

    private void moveNew() throws IOException {
      try {
        takeName();
      } catch (FileAlreadyExistsException e) {
        throw withCause(taken(), e);
      }
      lease.replaced = true;
      nameUnforced = true;
    }

    /** Java's move looks for the target and then renames over it. A link is one step. */
    private void takeName() throws IOException {
      if (StorageKind.of(file) == StorageKind.LOCAL && StorageKind.isUnix(file)) {
        try {
          Files.createLink(file, sibling);
          ifPermitted(() -> Files.delete(sibling));
          return;
        } catch (FileSystemException | UnsupportedOperationException e) {
          // Some disks have no links, and any other fault shows again.
        }
      }
      Files.move(sibling, file);
    }

    private void move() throws IOException {
      try {
        moveOver(sibling);
      } catch (IOException e) {
        // Where a move is not atomic, it takes its target away first.
        onlyCopy = !Files.exists(file);
        throw onlyCopy
            ? failure("the archive could not be replaced; its new content is in " + sibling, e)
            : e;
      }
      lease.replaced = true;
      nameUnforced = true;
    }

    @Override
    public void close() throws IOException {
      boolean remove = !lease.replaced && !onlyCopy && isOurs();
      Closeable removal = remove ? () -> Files.deleteIfExists(sibling) : null;
      // A creator's lock goes with its store. Other providers may show a file only once closed.
      boolean locked = isMissing() && !key.isEmpty() && StorageKind.of(file) == StorageKind.LOCAL;
      Closer.closeAll(locked ? removal : null, store, locked ? null : removal);
    }
  }
}
