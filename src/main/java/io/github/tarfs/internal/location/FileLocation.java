package io.github.tarfs.internal.location;

import static io.github.tarfs.internal.base.Causes.withCause;

import io.github.tarfs.internal.base.Closer;
import io.github.tarfs.internal.bytes.ArraySource;
import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.bytes.Store;
import io.github.tarfs.internal.bytes.TempSpace;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.commons.io.function.IORunnable;
import org.jspecify.annotations.Nullable;

/** An archive at a path, with one writer at a time in this class loader. */
public abstract class FileLocation implements ArchiveLocation {
  static final String DRAFT = ".tarfs-new";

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
    boolean known = seen != null && StorageKind.of(real) == StorageKind.OBJECT_STORE;
    return of(real, known ? FileStamp.of(seen) : FileStamp.of(real), space);
  }

  /**
   * An archive that has no file yet. It reads as empty, and its first replacement takes the name
   * unless a file has it by then.
   */
  public static FileLocation missing(Path archive, TempSpace space) throws IOException {
    Path file = archive.toAbsolutePath();
    Path directory = file.getParent();
    if (directory != null && StorageKind.of(file) != StorageKind.OBJECT_STORE) {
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
      case IN_PLACE, SFTP, ARCHIVE -> new ProviderLocation(file, stamp);
    };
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
    StorageKind kind = StorageKind.of(archive);
    if (kind == StorageKind.OBJECT_STORE) {
      ObjectLocation.upload(archive, new ArraySource(content));
      return;
    }
    Store store =
        kind == StorageKind.LOCAL
            ? LocalLocation.createArchive(archive)
            : ProviderLocation.createFile(archive);
    try (store) {
      store.write(0, ByteBuffer.wrap(content));
      if (durable) {
        store.force();
      }
    } catch (Throwable e) {
      Closer.closeAfter(e, () -> Files.deleteIfExists(archive));
      throw e;
    }
    if (durable) {
      Directories.forceParentOf(archive);
    }
  }

  public final Path file() {
    return file;
  }

  /** The name under which a replacement is built. It is fixed, so the next writer can clear it. */
  public final Path sibling() {
    return beside(file, DRAFT);
  }

  static Path beside(Path file, String suffix) {
    String name = String.valueOf(file.getFileName());
    boolean safe = name.length() <= 200 && name.chars().allMatch(c -> c < 0x7f);
    return file.resolveSibling("." + (safe ? name : Integer.toHexString(name.hashCode())) + suffix);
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

  final IOException failure(String reason, Exception cause) {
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
      if (Files.exists(file)) {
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

  /** Runs a step that only some users and file systems allow, and that no data depends on. */
  static void ifPermitted(IORunnable step) {
    try {
      step.run();
    } catch (IOException
        | UnsupportedOperationException
        | IllegalArgumentException
        | DirectoryIteratorException e) {
      // See above.
    }
  }
}
