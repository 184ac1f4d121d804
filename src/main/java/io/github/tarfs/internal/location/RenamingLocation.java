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
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import org.apache.commons.io.function.IORunnable;
import org.jspecify.annotations.Nullable;

/** An archive that is locked while it is written, and replaced by renaming a sibling over it. */
abstract class RenamingLocation extends FileLocation {
  /**
   * The byte that writers lock. It lies beyond any data, so that readers are not shut out where
   * locks are mandatory.
   */
  static final long LOCKED_BYTE = Long.MAX_VALUE - 1;

  private final boolean inTwoSteps;
  private final Path sibling;
  private volatile boolean nameUnforced;

  RenamingLocation(Path file, FileStamp stamp) {
    super(file, stamp);
    inTwoSteps = StorageKind.movesInTwoSteps(file);
    // Without file keys, only its name tells whose a draft is.
    sibling = inTwoSteps ? Siblings.ownDraft(file) : super.sibling();
  }

  @Override
  public final Path sibling() {
    return sibling;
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
      return super.isWritable();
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

  void copyAccess(Path sibling) throws IOException {
    copyPosixAccess(file, sibling);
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
            if (inTwoSteps) {
              Siblings.of(file).clear("");
            } else {
              Files.deleteIfExists(sibling);
            }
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
          if (!StorageKind.isUnixDisk(file)) {
            self.store.close(); // Windows, for one, may set the time only now
          }
          if (undone) {
            ifPermitted(() -> setTime(file, stamp.modified()));
          }
          stamp = FileStamp.of(file);
        }
      }
    }

    @Override
    public Replacement replace(boolean keepOld) throws IOException {
      Store draft;
      try {
        draft = createSibling(sibling);
      } catch (AccessDeniedException e) {
        throw noRightToDirectory(e);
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
      boolean early = durable && StorageKind.of(file).isLocal();
      return new StoreStream(store, early ? new BackgroundForce(store) : null);
    }

    @Override
    public void prepare(boolean durable) throws IOException {
      requireOurs();
      boolean member = StorageKind.of(file).storesOnClose();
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
        return switchTo(sibling, store, this::move);
      } catch (NoSuchFileException e) {
        throw gone(e);
      }
    }

    /** Someone has removed the draft or the archive. */
    private IOException gone(NoSuchFileException cause) {
      return withCause(isMissing() || Files.exists(file) ? busy() : changed(), cause);
    }

    private void move() throws IOException {
      // Those of dead creators, or of ones that can no longer have the name.
      Siblings others = isMissing() && inTwoSteps ? Siblings.of(file).without(sibling) : null;
      if (isMissing()) {
        takeName(sibling);
      } else {
        moveIn(sibling, () -> onlyCopy = true);
      }
      lease.replaced = true;
      nameUnforced = true;
      if (others != null) {
        others.clear("");
      }
    }

    @Override
    public void close() throws IOException {
      boolean remove = !lease.replaced && !onlyCopy && isOurs();
      Closeable removal = remove ? () -> Files.deleteIfExists(sibling) : null;
      // A creator's lock goes with its store. Other providers may show a file only once closed.
      boolean locked = isMissing() && !key.isEmpty() && StorageKind.of(file).isLocal();
      Closer.closeAll(locked ? removal : null, store, locked ? null : removal);
    }
  }
}
