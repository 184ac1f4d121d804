package io.github.tarfs.internal.tree;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.internal.base.Keys;
import java.nio.file.DirectoryNotEmptyException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;

/** The exceptions, and the wording, of the default file system on Linux. */
public final class Errors {
  private static final String NOT_DIRECTORY = "Not a directory";
  private static final String IS_DIRECTORY = "Is a directory";

  private Errors() {}

  /** The path with control characters escaped. */
  public static String shown(Object path) {
    return Keys.printable(path.toString());
  }

  public static FileSystemException failure(Object path, String reason) {
    return new FileSystemException(shown(path), null, reason);
  }

  public static NoSuchFileException missing(EntryPath path) {
    return new NoSuchFileException(shown(path));
  }

  public static FileAlreadyExistsException exists(EntryPath path) {
    return new FileAlreadyExistsException(shown(path));
  }

  static DirectoryNotEmptyException notEmpty(EntryPath path) {
    return new DirectoryNotEmptyException(shown(path));
  }

  public static FileSystemException isDirectory(EntryPath path) {
    return failure(path, IS_DIRECTORY);
  }

  public static boolean saysIsDirectory(FileSystemException failure) {
    return IS_DIRECTORY.equals(failure.getReason());
  }

  public static boolean saysNotDirectory(FileSystemException failure) {
    return NOT_DIRECTORY.equals(failure.getReason());
  }

  public static FileSystemException notDirectory(EntryPath path) {
    return failure(path, NOT_DIRECTORY);
  }

  static FileSystemException linkLoop(EntryPath path) {
    return failure(path, "Too many levels of symbolic links (the limit is 40)");
  }

  /** Refuses to open what is not a file, a FIFO or a device. */
  public static void requireOpenable(EntryPath path, EntryType type) throws FileSystemException {
    if (type == EntryType.DIRECTORY) {
      throw isDirectory(path);
    }
    if (type == EntryType.SYMBOLIC_LINK) {
      throw failure(path, "Too many levels of symbolic links (NOFOLLOW_LINKS specified)");
    }
  }

  public static FileSystemException danglingLink(Object path, String target) {
    return new FileSystemException(
        shown(path), shown(target), "the target of this hard link is missing from the archive");
  }
}
