package io.github.tarfs.internal.tree;

import static io.github.tarfs.internal.base.Causes.withCause;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.internal.base.Fault;
import io.github.tarfs.internal.base.Keys;
import java.nio.file.DirectoryNotEmptyException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;

/** The exceptions, and the wording, of the default file system on Linux. */
public final class Errors {
  private Errors() {}

  /** The path with control characters escaped. */
  public static String shown(Object path) {
    return Keys.printable(path.toString());
  }

  public static FileSystemException failure(Object path, String reason) {
    return new FileSystemException(shown(path), null, reason);
  }

  private static FileSystemException failure(EntryPath path, Fault fault) {
    return withCause(failure(path, fault.problem()), fault);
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
    return failure(path, new Fault(Fault.Kind.IS_DIRECTORY, "Is a directory"));
  }

  public static FileSystemException notDirectory(EntryPath path) {
    return failure(path, new Fault(Fault.Kind.NOT_DIRECTORY, "Not a directory"));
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
