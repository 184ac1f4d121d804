package io.github.tarfs.internal.storage;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.nio.file.StandardCopyOption.REPLACE_EXISTING;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.AccessDeniedException;
import java.nio.file.AccessMode;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFileAttributes;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import org.apache.commons.io.IOUtils;
import org.apache.commons.io.function.IORunnable;
import org.jspecify.annotations.Nullable;

/**
 * An archive at a path: one writer at a time, and replacement by a sibling that is moved over it.
 */
public abstract class FileLocation implements ArchiveLocation {
  /**
   * The byte that writers lock. It lies beyond any data, so that readers are not shut out where
   * locks are mandatory.
   */
  static final long LOCKED_BYTE = Long.MAX_VALUE - 1;

  /** The files being written in this class loader. File locks do not tell threads apart. */
  private static final Set<Object> LEASED = ConcurrentHashMap.newKeySet();

  /** The archive, with links resolved: it is the file behind them that gets replaced. */
  final Path file;

  volatile FileStamp stamp;

  private volatile boolean nameUnforced;

  FileLocation(Path file) throws IOException {
    this.file = file;
    this.stamp = FileStamp.of(file);
  }

  public static FileLocation at(Path archive) throws IOException {
    Path real = realPath(archive);
    return LocalLocation.isLocal(real) ? new LocalLocation(real) : new ProviderLocation(real);
  }

  /** The path without links, as far as its provider can tell. */
  public static Path realPath(Path path) throws IOException {
    try {
      return path.toRealPath();
    } catch (UnsupportedOperationException e) {
      return path.toAbsolutePath();
    }
  }

  /** Creates an archive that holds {@code content}; fails if there is a file of that name. */
  public static void create(Path archive, byte[] content, boolean durable) throws IOException {
    Store store =
        LocalLocation.isLocal(archive)
            ? LocalLocation.createArchive(archive)
            : ProviderLocation.createFile(archive);
    try (store) {
      store.write(0, ByteBuffer.wrap(content));
      if (durable) {
        store.force();
      }
    } catch (Throwable e) {
      IOUtils.closeQuietly(() -> Files.deleteIfExists(archive), e::addSuppressed);
      throw e;
    }
    if (durable) {
      forceDirectoryOf(archive);
    }
  }

  static void forceDirectoryOf(Path file) throws IOException {
    Path directory = file.toAbsolutePath().getParent();
    if (directory == null) {
      return;
    }
    Store opened;
    try {
      opened =
          LocalLocation.isLocal(file)
              ? LocalLocation.openToRead(directory)
              : ProviderLocation.openDirectory(directory);
    } catch (IOException | UnsupportedOperationException e) {
      return; // Windows and most providers cannot open a directory, nor need to.
    }
    try (opened) {
      opened.force();
    }
  }

  @Override
  public final void forceName() throws IOException {
    if (nameUnforced) {
      try {
        forceDirectoryOf(file);
      } catch (IOException e) {
        throw failure(
            "the new archive is in place, but may not survive a power cut; commit again", e);
      }
      nameUnforced = false;
    }
  }

  public final Path file() {
    return file;
  }

  /** The name under which a replacement is built. It is fixed, so the next writer can clear it. */
  public final Path sibling() {
    String name = String.valueOf(file.getFileName());
    boolean safe = name.length() <= 200 && name.chars().allMatch(c -> c < 0x7f);
    String stem = safe ? name : Integer.toHexString(name.hashCode());
    return file.resolveSibling("." + stem + ".tarfs-new");
  }

  @Override
  public final FileStamp stamp() {
    return stamp;
  }

  @Override
  public final boolean isWritable() {
    try {
      file.getFileSystem().provider().checkAccess(file, AccessMode.WRITE);
      return !file.getFileSystem().isReadOnly();
    } catch (IOException | UnsupportedOperationException e) {
      return false;
    }
  }

  /** What tells this file from all others in the process. */
  abstract Object identity();

  /** Opens the archive for writing and locks it; null where it cannot be written in place. */
  abstract @Nullable Store openLocked() throws IOException;

  /** Gives up what {@link #openLocked} took besides its store. */
  void unlock() {}

  /** Takes the lock again where it can be dropped unnoticed; false if another writer has it. */
  boolean renewLock() throws IOException {
    return true;
  }

  /** Creates the sibling. */
  abstract Store createSibling(Path sibling) throws IOException;

  /** Closes the finished sibling, has {@code move} move it, and opens it as the archive. */
  abstract Source switchTo(Path sibling, Store store, IORunnable move) throws IOException;

  /** Closes the store that {@link #openLocked} gave, and takes a new stamp. */
  abstract void closeAndStamp(Store store, IORunnable first) throws IOException;

  private IOException failure(String reason, IOException cause) {
    return (IOException) new FileSystemException(file.toString(), null, reason).initCause(cause);
  }

  final FileSystemException busy() {
    return new FileSystemException(
        file.toString(), null, "another writer has uncommitted changes to this archive");
  }

  final FileSystemException changed() {
    return ArchiveLocation.changed(file.toString());
  }

  final void verifyStamp(boolean written) throws IOException {
    FileStamp now;
    try {
      now = FileStamp.of(file);
    } catch (NoSuchFileException e) {
      throw (IOException) changed().initCause(e);
    }
    if (written ? !now.key().equals(stamp.key()) : !now.sameContent(stamp)) {
      throw changed();
    }
  }

  final boolean isLeased() {
    return LEASED.contains(identity());
  }

  @Override
  public final Lease lease() throws IOException {
    Object identity = identity();
    if (!LEASED.add(identity)) {
      throw busy();
    }
    FileLease lease = new FileLease(identity);
    try {
      // Before as well as after: opening some other file here could drop a lock held on it.
      verifyStamp(true);
      lease.store = openLocked();
      verifyStamp(false);
      return lease;
    } catch (Throwable e) {
      IOUtils.closeQuietly(lease, e::addSuppressed);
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
    ifPermitted(() -> view.setGroup(access.group()));
    ifPermitted(() -> view.setOwner(access.owner()));
    if (!view.readAttributes().permissions().equals(access.permissions())) {
      view.setPermissions(access.permissions());
    }
  }

  /** Runs a step that only some users and file systems allow, and that no data depends on. */
  static void ifPermitted(IORunnable step) {
    try {
      step.run();
    } catch (IOException | UnsupportedOperationException | IllegalArgumentException e) {
      // See above.
    }
  }

  private final class FileLease implements Lease {
    private final Object identity;
    private @Nullable Store store;
    private boolean replaced;
    private boolean closed;

    FileLease(Object identity) {
      this.identity = identity;
    }

    @Override
    public @Nullable Store inPlace() {
      return store;
    }

    @Override
    public void clearDraft() {
      // An append needs no right to the directory, and a rewrite reports the fault itself.
      ifPermitted(
          () -> {
            verifyStamp(true); // once the archive is replaced, the draft is its next writer's
            Files.deleteIfExists(sibling());
          });
    }

    @Override
    public void verify(boolean written) throws IOException {
      // Once we have written, the marker turns away whoever holds the lock.
      if (!renewLock() && !written) {
        throw busy();
      }
      verifyStamp(written);
    }

    @Override
    public void closeWritten(boolean undone) throws IOException {
      try (FileLease self = this) {
        if (self.store != null && !replaced) {
          FileTime before = FileTime.from(stamp.modified(), TimeUnit.NANOSECONDS);
          verifyStamp(true);
          closeAndStamp(
              self.store,
              () -> {
                if (undone) {
                  ifPermitted(() -> Files.setLastModifiedTime(file, before));
                }
              });
        }
      }
    }

    @Override
    public Replacement replace() throws IOException {
      Store draft;
      try {
        Files.deleteIfExists(sibling());
        draft = createSibling(sibling());
      } catch (AccessDeniedException e) {
        String reason = "this change needs a rewrite, and so a new file in the archive's directory";
        throw (IOException) new AccessDeniedException(file.toString(), null, reason).initCause(e);
      }
      return new Draft(this, draft);
    }

    @Override
    public void close() throws IOException {
      if (!closed) {
        closed = true;
        try {
          unlock();
          IOUtils.close(store);
        } finally {
          LEASED.remove(identity);
        }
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
    public Store store() {
      return store;
    }

    @Override
    public void prepare(boolean durable) throws IOException {
      requireOurs();
      try {
        copyAccess(sibling);
      } catch (NoSuchFileException e) {
        throw gone(e);
      }
      if (durable) {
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
      return (IOException) (Files.exists(file) ? busy() : changed()).initCause(cause);
    }

    private void move() throws IOException {
      try {
        moveOver(sibling);
      } catch (IOException e) {
        // Where a move is not atomic, it deletes its target first.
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
      Closer.closeAll(store, remove ? () -> Files.deleteIfExists(sibling) : null);
    }
  }

  void moveOver(Path sibling) throws IOException {
    Files.move(sibling, file, ATOMIC_MOVE, REPLACE_EXISTING);
  }
}
