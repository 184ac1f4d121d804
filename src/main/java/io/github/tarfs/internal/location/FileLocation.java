package io.github.tarfs.internal.location;

import static io.github.tarfs.internal.base.Causes.withCause;

import io.github.tarfs.internal.base.Closer;
import io.github.tarfs.internal.bytes.ArraySource;
import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.bytes.Store;
import io.github.tarfs.internal.bytes.TempSpace;
import io.github.tarfs.internal.bytes.UnreadableSource;
import java.io.Closeable;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributeView;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFileAttributes;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.commons.io.function.IORunnable;
import org.apache.commons.io.function.IOSupplier;
import org.jspecify.annotations.Nullable;

/** An archive at a path, with one writer at a time in this class loader. */
public abstract class FileLocation implements ArchiveLocation {
  /** As many as Linux follows. */
  private static final int MOST_LINKS = 40;

  private static final int OPEN_ATTEMPTS = 5;

  /** The files being written in this class loader. File locks do not tell threads apart. */
  private static final Set<Object> LEASED = ConcurrentHashMap.newKeySet();

  /** The archive, with links resolved: it is the file behind them that gets replaced. */
  final Path file;

  volatile FileStamp stamp;

  FileLocation(Path file, FileStamp stamp) {
    this.file = file;
    this.stamp = stamp;
  }

  /** The file at a path, to be read only. */
  public static FileLocation at(Path path) throws IOException {
    return at(path, null, TempSpace.MEMORY);
  }

  /** The archive at a path; {@code seen} saves a request if its attributes have just been read. */
  public static FileLocation at(Path archive, @Nullable BasicFileAttributes seen, TempSpace space)
      throws IOException {
    Path real = realPath(archive);
    FileStamp stamp =
        seen != null && StorageKind.of(real).isRemote() ? FileStamp.of(seen) : FileStamp.of(real);
    return of(real, stamp, space);
  }

  /**
   * An archive that has no file yet. It reads as empty, and its first replacement takes the name
   * unless a file has it by then.
   */
  public static FileLocation missing(Path archive, TempSpace space) throws IOException {
    Path file = behindLinks(archive).toAbsolutePath();
    Path directory = file.getParent();
    if (directory != null && !StorageKind.of(file).holdsObjects()) {
      try {
        file = realPath(directory).resolve(file.getFileName());
      } catch (NoSuchFileException e) {
        throw withCause(new NoSuchFileException(archive.toString()), e);
      }
      try {
        FileStamp.of(archive); // so that a name which cannot be had fails before the work
      } catch (NoSuchFileException expected) {
        // If it is there after all, the lease says so.
      }
    }
    return of(file, FileStamp.MISSING, space);
  }

  private static FileLocation of(Path file, FileStamp stamp, TempSpace space) {
    return switch (StorageKind.of(file)) {
      case LOCAL -> new LocalLocation(file, stamp);
      case OBJECT_STORE -> new ObjectLocation(file, stamp, space);
      case SFTP -> new SftpLocation(Sshd.unshared(file), stamp);
      case IN_PLACE, ARCHIVE -> new ProviderLocation(file, stamp);
    };
  }

  /** The path without links, as far as its provider can tell. */
  public static Path realPath(Path path) throws IOException {
    try {
      StorageKind kind = StorageKind.of(path);
      return kind.keepsLinksInRealPaths()
          ? kind.shelter(() -> resolved(path.toAbsolutePath(), 0).toRealPath())
          : path.toRealPath();
    } catch (UnsupportedOperationException e) {
      return path.toAbsolutePath();
    }
  }

  /** Follows the links that matter, as each is a round trip: the last, and any before a "..". */
  private static Path resolved(Path absolute, int depth) throws IOException {
    if (depth == MOST_LINKS) {
      throw linkLoop(absolute);
    }
    Path linked = behindLinks(absolute);
    Path path = Objects.requireNonNull(linked.getRoot());
    for (Path name : linked) {
      path =
          (name.toString().equals("..") ? resolved(path, depth + 1) : path)
              .resolve(name)
              .normalize();
    }
    return path;
  }

  private static NoSuchFileException linkLoop(Path path) {
    return new NoSuchFileException(path.toString(), null, "a loop of symbolic links");
  }

  /** Where symbolic links lead, even to no file: the archive is made there. */
  private static Path behindLinks(Path archive) throws IOException {
    return StorageKind.of(archive)
        .shelter(
            () -> {
              Path path = archive;
              for (int links = 0; Files.isSymbolicLink(path); links++) {
                if (links == MOST_LINKS) {
                  throw linkLoop(archive);
                }
                path = path.resolveSibling(Files.readSymbolicLink(path));
              }
              return path;
            });
  }

  /** Tells whether the archive is there, having put it back if a rewrite left it aside. */
  public static boolean exists(Path archive) throws IOException {
    return StorageKind.exists(archive)
        || (StorageKind.movesInTwoSteps(archive)
            && StorageKind.of(archive).shelter(() -> TwoStepMove.recover(behindLinks(archive))));
  }

  /** Tells whether a pipe or a device has the name, which can only be used as a stream. */
  public static boolean isStream(Path archive) throws IOException {
    return !StorageKind.of(archive).isRemote()
        && Files.exists(archive)
        && Files.readAttributes(archive, BasicFileAttributes.class).isOther();
  }

  /** Throws {@code missing}, unless a rewrite had just taken the name away and it is back. */
  public static void awaitName(Path archive, int attempt, NoSuchFileException missing)
      throws IOException {
    if (attempt == OPEN_ATTEMPTS || !StorageKind.movesInTwoSteps(archive) || !exists(archive)) {
      throw missing;
    }
  }

  /** Creates an archive that holds {@code content}; fails if there is a file of that name. */
  public static void create(Path name, byte[] content, boolean durable) throws IOException {
    Path archive = behindLinks(name);
    StorageKind kind = StorageKind.of(archive);
    if (kind.holdsObjects()) {
      ObjectLocation.upload(archive, new ArraySource(content));
    } else if (StorageKind.movesInTwoSteps(archive)) {
      kind.shelter(() -> createByDraft(archive, content, durable));
    } else {
      write(archive, content, durable);
      if (durable) {
        Directories.forceParentOf(archive);
      }
    }
  }

  /** The name may be free only for the moment, and a writer at work takes our draft away. */
  private static Path createByDraft(Path archive, byte[] content, boolean durable)
      throws IOException {
    Path draft = Siblings.ownDraft(archive);
    try {
      write(draft, content, durable);
      if (!exists(archive)) {
        return Files.move(draft, archive);
      }
    } catch (IOException e) {
      if (!exists(archive)) {
        throw e instanceof NoSuchFileException
            ? withCause(new NoSuchFileException(archive.toString()), e)
            : e;
      }
    } finally {
      ifPermitted(() -> Files.deleteIfExists(draft));
    }
    throw new FileAlreadyExistsException(archive.toString());
  }

  private static void write(Path file, byte[] content, boolean durable) throws IOException {
    Store store =
        StorageKind.of(file).isLocal()
            ? LocalLocation.createArchive(file)
            : Sshd.on(file, () -> ProviderLocation.createFile(file));
    try (store) {
      store.write(0, ByteBuffer.wrap(content));
      if (durable) {
        store.force();
      }
    } catch (Throwable e) {
      Closer.closeAfter(e, () -> Files.deleteIfExists(file));
      throw e;
    }
  }

  public final Path file() {
    return file;
  }

  /** The name under which a replacement is built. A fixed one lets the next writer clear it. */
  public Path sibling() {
    return Siblings.named(file, Siblings.DRAFT);
  }

  @Override
  public final FileStamp stamp() {
    return stamp;
  }

  final boolean isMissing() {
    return stamp.isMissing();
  }

  @Override
  public final Source open() throws IOException {
    return isMissing() ? new ArraySource(new byte[0]) : openFile();
  }

  abstract Source openFile() throws IOException;

  /** Opens the file until {@link #stamp} is that of what was opened, as it can be replaced. */
  final <T extends Closeable> T openAsStamped(IOSupplier<T> open) throws IOException {
    for (int attempt = 1; ; attempt++) {
      T opened = open.get();
      try {
        FileStamp now = FileStamp.of(file);
        if (now.sameContent(stamp) || attempt == OPEN_ATTEMPTS) {
          return opened;
        }
        stamp = now;
      } catch (Throwable e) {
        Closer.closeAfter(e, opened);
        throw e;
      }
      opened.close();
    }
  }

  /** Opens the new archive. The commit has happened, so a failure shows only on reading. */
  final Source openReplaced() {
    try {
      stamp = FileStamp.of(file);
      return openFile();
    } catch (IOException e) {
      return new UnreadableSource(() -> e);
    }
  }

  /** SFTP has no way to ask for more, and some object stores deny every access check. */
  @Override
  public boolean isWritable() {
    return !file.getFileSystem().isReadOnly();
  }

  /** What tells this file from all others in the process. */
  Object identity() {
    return file;
  }

  /** Shuts out this class loader's other writers until the result is run. */
  final Runnable exclude() throws FileSystemException {
    Object identity = identity();
    if (!LEASED.add(identity)) {
      throw busy();
    }
    AtomicBoolean held = new AtomicBoolean(true);
    return () -> {
      if (held.getAndSet(false)) {
        LEASED.remove(identity);
      }
    };
  }

  final boolean isLeased() {
    return LEASED.contains(identity());
  }

  final IOException failure(String reason, @Nullable Exception cause) {
    return withCause(new FileSystemException(file.toString(), null, reason), cause);
  }

  final FileSystemException busy() {
    return new FileSystemException(
        file.toString(), null, "another writer has uncommitted changes to this archive");
  }

  final FileSystemException changed() {
    return ArchiveLocation.changed(file.toString());
  }

  final FileAlreadyExistsException taken() {
    return new FileAlreadyExistsException(
        file.toString(), null, "another program has just created it; try again");
  }

  /** Fails if the file has been replaced or, unless {@code written} to by us, changed. */
  final void verifyStamp(boolean written) throws IOException {
    if (isMissing()) {
      if (exists(file)) {
        throw taken();
      }
      return;
    }
    FileStamp now;
    try {
      now = FileStamp.of(file);
    } catch (NoSuchFileException e) {
      throw withCause(changed(), e);
    }
    if (written ? !now.key().equals(stamp.key()) : !now.sameContent(stamp)) {
      throw changed();
    }
  }

  final AccessDeniedException noRightToDirectory(AccessDeniedException cause) {
    String reason = "this change needs a rewrite, and so a new file in the archive's directory";
    return withCause(
        new AccessDeniedException(file.toString(), null, isMissing() ? null : reason), cause);
  }

  /** Moves a draft over the archive. If that fails and leaves no archive, runs {@code keep}. */
  final void moveIn(Path draft, Runnable keep) throws IOException {
    try {
      StorageKind.moveOver(draft, file);
    } catch (IOException e) {
      // Where a move is not atomic, it takes its target away first.
      if (StorageKind.exists(file)) {
        throw e;
      }
      keep.run();
      throw failure("the archive could not be replaced; its new content is in " + draft, e);
    }
  }

  /** Gives the name to a draft, unless a file has it. */
  final void takeName(Path draft) throws IOException {
    try {
      if (StorageKind.isUnixDisk(file)) {
        // Java's move looks for the target and then renames over it. A link is one step.
        try {
          Files.createLink(file, draft);
          ifPermitted(() -> Files.delete(draft));
          return;
        } catch (FileSystemException | UnsupportedOperationException e) {
          // Some disks have no links, and any other fault shows again.
        }
      }
      Files.move(draft, file);
    } catch (FileAlreadyExistsException e) {
      throw withCause(taken(), e);
    }
  }

  /** Gives a draft the archive's mode and, as far as this user may, its owner and group. */
  static void copyPosixAccess(Path file, Path draft) throws IOException {
    PosixFileAttributeView old = Files.getFileAttributeView(file, PosixFileAttributeView.class);
    PosixFileAttributeView view = Files.getFileAttributeView(draft, PosixFileAttributeView.class);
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

  static void setTime(Path file, long nanos) throws IOException {
    FileTime time = FileTime.from(nanos, TimeUnit.NANOSECONDS);
    Files.getFileAttributeView(file, BasicFileAttributeView.class)
        .setTimes(time, StorageKind.of(file).setsTimesInPairs() ? time : null, null);
  }

  /** Runs a step that only some users and file systems allow, and that no data depends on. */
  static void ifPermitted(IORunnable step) {
    try {
      step.run();
    } catch (IOException
        | UnsupportedOperationException
        | IllegalArgumentException
        | UncheckedIOException e) {
      // See above.
    }
  }
}
