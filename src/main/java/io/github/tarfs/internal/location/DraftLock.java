package io.github.tarfs.internal.location;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardOpenOption.WRITE;

import io.github.tarfs.internal.bytes.LocalFile;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Set;
import org.apache.commons.io.IOUtils;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the creators of a local archive apart. There is no archive to lock yet, so each locks the
 * draft. A draft is removed or moved only under its lock, and one that nobody has locked is a dead
 * creator's.
 */
final class DraftLock {
  private static final int ATTEMPTS = 5;

  private DraftLock() {}

  /** Creates the draft and locks it until it is closed; null if another creator is at work. */
  static @Nullable LocalFile create(Path draft) throws IOException {
    for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
      boolean created = createIfMissing(draft);
      LocalFile file = null;
      try {
        if (Files.isRegularFile(draft, NOFOLLOW_LINKS)) {
          // Java cannot ask an open file for its key, so the name is asked before and after.
          String key = FileStamp.of(draft).key();
          file = LocalFile.open(draft, Set.of(WRITE, NOFOLLOW_LINKS));
          if (file.tryLock(RenamingLocation.LOCKED_BYTE) == null
              || !FileStamp.of(draft).key().equals(key)) {
            return null;
          } else if (created && file.size() == 0) {
            LocalFile ours = file;
            file = null;
            return ours;
          }
        } else if (!Files.exists(draft, NOFOLLOW_LINKS)) {
          continue;
        }
        Files.delete(draft);
      } catch (AccessDeniedException e) {
        Files.deleteIfExists(draft); // another user's, who will notice if still at work
      } catch (NoSuchFileException e) {
        // Its creator has just finished.
      } finally {
        IOUtils.closeQuietly(file);
      }
    }
    return null;
  }

  private static boolean createIfMissing(Path draft) throws IOException {
    try {
      Files.createFile(draft);
      return true;
    } catch (FileAlreadyExistsException e) {
      return false;
    }
  }
}
