package io.github.tarfs.internal.location;

import static io.github.tarfs.internal.base.Causes.withCause;
import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.nio.file.StandardCopyOption.REPLACE_EXISTING;

import io.github.tarfs.internal.base.Closer;
import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.LockSupport;

/**
 * Replaces a file where one rename cannot: on Windows, which refuses to move anything over a file
 * that is open but lets that file be renamed, and over SFTP. The old file is first renamed aside.
 * If the process dies before the new one follows, the next open puts the old one back.
 */
public final class TwoStepMove {
  private static final String ASIDE = ".tarfs-old";

  /** How long a writer that is alive gets for its second rename. */
  private static final int PATIENCE_MILLIS = 200;

  private TwoStepMove() {}

  /** Moves {@code draft} over {@code file}, in one step where that works. */
  public static void replace(Path draft, Path file) throws IOException {
    if (StorageKind.of(file) != StorageKind.SFTP || !Files.exists(file)) {
      try {
        Files.move(draft, file, ATOMIC_MOVE, REPLACE_EXISTING);
        return;
      } catch (FileSystemException e) {
        if (!StorageKind.isWindows(file)
            || e instanceof NoSuchFileException
            || !Files.exists(file)) {
          throw e;
        }
      }
    }
    Path aside = FileLocation.beside(file, ASIDE);
    clear(file);
    try {
      Files.move(file, aside);
      Files.move(draft, file);
    } catch (Throwable e) {
      Closer.closeAfter(e, () -> Files.move(aside, file));
      throw e;
    }
    clear(file);
  }

  /** Removes the old files that earlier replacements left, as far as they are not in use. */
  static void clear(Path file) {
    if (!isUsedFor(file)) {
      return;
    }
    Path aside = FileLocation.beside(file, ASIDE);
    String name = String.valueOf(aside.getFileName());
    // Windows keeps the name of a deleted file taken for as long as the file is open.
    FileLocation.ifPermitted(
        () ->
            Files.move(
                aside,
                aside.resolveSibling(
                    name + "-" + Long.toHexString(ThreadLocalRandom.current().nextLong()))));
    FileLocation.ifPermitted(
        () -> {
          try (DirectoryStream<Path> old =
              Files.newDirectoryStream(
                  aside.toAbsolutePath().getParent(),
                  path -> String.valueOf(path.getFileName()).startsWith(name + "-"))) {
            old.forEach(path -> FileLocation.ifPermitted(() -> Files.delete(path)));
          }
        });
  }

  /** Clears what a crash left after the second rename. It costs one look if there is nothing. */
  static void clearLeftover(Path file) {
    if (isUsedFor(file) && Files.exists(FileLocation.beside(file, ASIDE))) {
      clear(file);
    }
  }

  private static boolean isUsedFor(Path file) {
    return StorageKind.isWindows(file) || StorageKind.of(file) == StorageKind.SFTP;
  }

  /** Tells whether a file that was just found missing is there now, or has been put back. */
  public static boolean recover(Path file) throws IOException {
    if (!isUsedFor(file)) {
      return false;
    }
    Path aside = FileLocation.beside(file, ASIDE);
    for (int waited = 0; isHalfway(file, aside); waited += 10) {
      if (waited < PATIENCE_MILLIS) {
        LockSupport.parkNanos(10_000_000);
        continue;
      }
      try {
        Files.move(aside, file);
      } catch (IOException e) {
        if (!Files.exists(file)) {
          throw withCause(
              new FileSystemException(
                  file.toString(),
                  null,
                  "a rewrite was cut short; rename " + aside + " to this name"),
              e);
        }
      }
    }
    return Files.exists(file);
  }

  /** Without the draft, the old file is that of a finished rewrite whose result was deleted. */
  private static boolean isHalfway(Path file, Path aside) {
    return Files.exists(aside)
        && Files.exists(FileLocation.beside(file, FileLocation.DRAFT))
        && !Files.exists(file);
  }
}
