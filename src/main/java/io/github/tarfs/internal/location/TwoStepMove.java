package io.github.tarfs.internal.location;

import static io.github.tarfs.internal.base.Causes.withCause;
import static io.github.tarfs.internal.location.Siblings.ASIDE;
import static io.github.tarfs.internal.location.Siblings.DRAFT;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import io.github.tarfs.internal.base.Closer;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Replaces a file where one rename cannot: on Windows, which refuses to move anything over a file
 * that is open but lets that file be renamed, and over SFTP without the server's own way. The old
 * file is first renamed aside, to a name that is never used again. Whoever then finds the file
 * missing puts it back. No rename replaces anything, so whatever comes between, one whole file has
 * the name or can be given it.
 */
final class TwoStepMove {
  /** How long a writer that is alive gets for its second rename. */
  private static final int PATIENCE_MILLIS = 200;

  private static final int ATTEMPTS = 4;

  private TwoStepMove() {}

  static void replace(Path draft, Path file) throws IOException {
    for (int attempt = 1; ; attempt++) {
      Path aside;
      try {
        aside = asideFor(draft, file);
      } catch (NoSuchFileException e) {
        if (recover(file) && attempt < ATTEMPTS) {
          continue;
        }
        Files.move(draft, file);
        return;
      }
      // A draft that is still there shows that no rival had replaced the file when we looked at it.
      Files.readAttributes(draft, BasicFileAttributes.class, NOFOLLOW_LINKS);
      try {
        Files.move(file, aside);
        Files.move(draft, file);
        FileLocation.ifPermitted(() -> Files.delete(aside));
        return;
      } catch (Throwable e) {
        // On a slow link, a reader can lose patience and put the old file back.
        if (!(e instanceof FileAlreadyExistsException)
            || attempt == ATTEMPTS
            || !Files.notExists(aside)) {
          Closer.closeAfter(e, () -> Files.move(aside, file));
          throw e;
        }
      }
    }
  }

  /** The name tells which draft is to follow, and what the file looked like. */
  private static Path asideFor(Path draft, Path file) throws IOException {
    String id = String.valueOf(draft.getFileName()).replaceAll(".*[^0-9a-f]", "");
    String unique = Integer.toHexString(ThreadLocalRandom.current().nextInt());
    return Siblings.named(file, String.join("-", ASIDE, id, look(file), unique));
  }

  private static String look(Path file) throws IOException {
    BasicFileAttributes found =
        Files.readAttributes(file, BasicFileAttributes.class, NOFOLLOW_LINKS);
    return Integer.toHexString(Long.hashCode(31 * found.size() + FileStamp.of(found).modified()));
  }

  /** Tells whether a file that was just found missing is there now, or has been put back. */
  static boolean recover(Path file) throws IOException {
    for (int attempt = 1; ; attempt++) {
      Siblings siblings = Siblings.of(file);
      Path aside = halfway(siblings);
      if (Files.exists(file)) {
        return true;
      } else if (aside == null && (siblings.suffixes().isEmpty() || attempt > 1)) {
        refuseLoneDraft(siblings);
        return false;
      } else if (aside != null) {
        try {
          if (appears(file)) {
            return true;
          }
          Files.move(aside, file);
          return true;
        } catch (IOException e) {
          if (attempt == ATTEMPTS) {
            String reason = "a rewrite was cut short; rename " + aside + " to this name";
            throw withCause(new FileSystemException(file.toString(), null, reason), e);
          }
        }
      }
    }
  }

  private static boolean appears(Path file) {
    long start = System.nanoTime();
    while (System.nanoTime() - start < PATIENCE_MILLIS * 1_000_000L) {
      LockSupport.parkNanos(PATIENCE_MILLIS * 1_000_000L / 5);
      if (Files.exists(file)) {
        return true;
      }
    }
    return false;
  }

  /** The latest old file that no draft has followed. Any other is that of a finished rewrite. */
  private static @Nullable Path halfway(Siblings siblings) throws IOException {
    Path latest = null;
    long latestTime = Long.MIN_VALUE;
    for (String suffix : siblings.suffixes()) {
      Path aside = Siblings.named(siblings.file(), suffix);
      try {
        if (isHalfway(suffix, aside, siblings) && FileStamp.of(aside).modified() >= latestTime) {
          latest = aside;
          latestTime = FileStamp.of(aside).modified();
        }
      } catch (NoSuchFileException | AccessDeniedException e) {
        // It has been put back, or deleted, which on Windows leaves the name for a while.
      }
    }
    return latest;
  }

  private static boolean isHalfway(String suffix, Path aside, Siblings siblings)
      throws IOException {
    String[] parts = suffix.split("-", -1);
    if (suffix.equals(ASIDE)) {
      return siblings.suffixes().contains(DRAFT); // the fixed names of earlier versions
    } else if (!parts[0].equals(ASIDE) || parts.length != 4) {
      return false;
    }
    // A writer that was overtaken has lost its draft, and moved aside the file of the one who won.
    return !siblings.startingWith(DRAFT + "-" + parts[1]).isEmpty()
        || !look(aside).equals(parts[2]);
  }

  /** Over SFTP, earlier versions could delete the archive before they renamed their draft. */
  private static void refuseLoneDraft(Siblings siblings) throws NoSuchFileException {
    Path file = siblings.file();
    if (StorageKind.of(file).isRemote() && siblings.suffixes().contains(DRAFT)) {
      throw new NoSuchFileException(
          file.toString(),
          null,
          "a rewrite was cut short, and "
              + Siblings.named(file, DRAFT)
              + " may be the only copy; rename it to this name, or delete it");
    }
  }
}
