package io.github.tarfs.internal.location;

import static io.github.tarfs.internal.base.Causes.withCause;
import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.nio.file.StandardCopyOption.REPLACE_EXISTING;

import io.github.tarfs.internal.bytes.Shelter;
import java.io.IOException;
import java.nio.file.AtomicMoveNotSupportedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystemException;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import org.apache.commons.io.function.IORunnable;
import org.apache.commons.io.function.IOSupplier;

/**
 * What a path's provider can be trusted to do. Other code asks these questions, and names no
 * provider.
 */
public enum StorageKind {
  /** The default file system. */
  LOCAL,

  /** Writes in place, and reads cheaply. */
  IN_PLACE,

  /** Writes in place, and each read is a round trip. */
  SFTP,

  /** A zip or tar, which stores a member anew whatever changed in it. */
  ARCHIVE,

  /** Any other provider. Nothing is assumed but that it reads, and writes whole objects. */
  OBJECT_STORE;

  public static StorageKind of(Path path) {
    FileSystem system = path.getFileSystem();
    if (system.equals(FileSystems.getDefault())) {
      return LOCAL;
    }
    return switch (system.provider().getScheme()) {
      case "jar", "tar" -> ARCHIVE;
      case "sftp" -> SFTP;
      case "jimfs" -> IN_PLACE;
      default -> isUnix(path) || isWindows(path) ? IN_PLACE : OBJECT_STORE;
    };
  }

  static boolean isUnix(Path path) {
    return path.getFileSystem().supportedFileAttributeViews().contains("unix");
  }

  static boolean isUnixDisk(Path path) {
    return of(path) == LOCAL && isUnix(path);
  }

  /** Whether a file may be replaced by a {@link TwoStepMove}, and so be missing for a while. */
  static boolean movesInTwoSteps(Path file) {
    return of(file) == SFTP || isWindows(file);
  }

  public static boolean isWindows(Path path) {
    return path.getFileSystem().getSeparator().equals("\\");
  }

  public boolean isLocal() {
    return this == LOCAL;
  }

  /** Whether each call is a round trip. */
  public boolean isRemote() {
    return this == SFTP || this == OBJECT_STORE;
  }

  /**
   * Whether files are objects: they appear whole on being closed, directories are mere prefixes,
   * file keys tell content and not identity, and attribute views may be offered and not work.
   */
  public boolean holdsObjects() {
    return this == OBJECT_STORE;
  }

  /** Whether a file is stored only on being closed, and anew whatever changed in it. */
  boolean storesOnClose() {
    return this == ARCHIVE || this == OBJECT_STORE;
  }

  /** Whether attributes that are given for a new file may be silently dropped. */
  public boolean dropsInitialAttributes() {
    return this == SFTP;
  }

  /** Whether an access check looks at no permissions. */
  public boolean grantsAllAccess() {
    return this == SFTP;
  }

  /** Whether {@link Path#toRealPath} follows no link. */
  boolean keepsLinksInRealPaths() {
    return this == SFTP;
  }

  /** Whether a time may be set, as far as no look at the file afterwards could tell. */
  public boolean takesTime(long second) {
    return switch (this) {
      // zipfs shows any time until it is closed, and then stores 32 bits of it.
      case ARCHIVE -> second >= 0 && second <= 0xffffffffL;
      // Version 3 has 32 bits, whose sign servers disagree on. Apache's never answers a later stat.
      case SFTP -> second >= 0 && second <= Integer.MAX_VALUE;
      default -> true;
    };
  }

  /** Whether a modification time can be set only together with an access time. */
  public boolean setsTimesInPairs() {
    return this == SFTP;
  }

  /** With Apache SSHD, an interrupt in a call to the provider ends the SSH session. */
  public boolean breaksOnInterrupt() {
    return this == SFTP;
  }

  /** Runs calls to the provider where no interrupt can break them. */
  public <T> T shelter(IOSupplier<T> calls) throws IOException {
    return this == SFTP ? Shelter.call(calls) : calls.get();
  }

  public void runSheltered(IORunnable calls) throws IOException {
    if (this == SFTP) {
      Shelter.run(calls);
    } else {
      calls.run();
    }
  }

  /** As {@link Files#exists}, but sheltered. */
  public static boolean exists(Path path, LinkOption... options) throws IOException {
    return of(path) == SFTP
        ? Shelter.call(() -> Files.exists(Sshd.unshared(path), options))
        : Files.exists(path, options);
  }

  /** As {@link Files#isDirectory}, but sheltered. */
  public static boolean isDirectory(Path path) throws IOException {
    return of(path) == SFTP ? Shelter.call(() -> Files.isDirectory(path)) : Files.isDirectory(path);
  }

  /** As {@link Files#isSymbolicLink}, but sheltered. */
  public static boolean isSymbolicLink(Path path) throws IOException {
    return of(path).shelter(() -> Files.isSymbolicLink(path));
  }

  /** As {@link Files#readAttributes}, but a missing file is a {@link NoSuchFileException}. */
  public static <A extends BasicFileAttributes> A attributes(
      Path path, Class<A> type, LinkOption... options) throws IOException {
    StorageKind kind = of(path);
    if (kind == SFTP) {
      return Shelter.call(() -> Files.readAttributes(Sshd.unshared(path), type, options));
    }
    try {
      return Files.readAttributes(path, type, options);
    } catch (IOException e) {
      // Azure's provider says so only when asked for access.
      if (kind == OBJECT_STORE && !(e instanceof FileSystemException) && Files.notExists(path)) {
        throw withCause(new NoSuchFileException(path.toString()), e);
      }
      throw e;
    }
  }

  /**
   * Gives a finished draft the name of {@code file}, which may exist, in the safest way that the
   * provider has. If this fails, the draft is the caller's to remove, unless the file is gone.
   */
  public static void moveOver(Path draft, Path file) throws IOException {
    switch (of(file)) {
      case SFTP ->
          Shelter.run(
              () -> {
                if (!Sshd.renameOver(draft, file)) {
                  TwoStepMove.replace(draft, Sshd.unshared(file));
                }
              });
      case OBJECT_STORE -> ObjectLocation.moveOver(draft, file);
      default -> renameOver(draft, file);
    }
  }

  private static void renameOver(Path draft, Path file) throws IOException {
    try {
      Files.move(draft, file, ATOMIC_MOVE, REPLACE_EXISTING);
    } catch (AtomicMoveNotSupportedException
        | FileAlreadyExistsException
        | UnsupportedOperationException
        | IllegalArgumentException e) {
      Files.move(draft, file, REPLACE_EXISTING);
    } catch (FileSystemException e) {
      if (!isWindows(file) || e instanceof NoSuchFileException || !Files.isRegularFile(file)) {
        throw e;
      }
      TwoStepMove.replace(draft, file);
    }
  }
}
