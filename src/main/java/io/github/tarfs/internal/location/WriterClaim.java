package io.github.tarfs.internal.location;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import io.github.tarfs.internal.bytes.LocalFile;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.Set;
import org.apache.commons.io.IOUtils;
import org.jspecify.annotations.Nullable;

/**
 * A second lock for a local archive's writer, on an empty file that no other code opens. Unix drops
 * the lock on the archive itself whenever any code in the process closes the archive, as zipfs does
 * when {@code FileSystems.newFileSystem} asks it first.
 *
 * <p>The file is in {@code /tmp}, the one place that all users' processes agree on. Beside the
 * archive it would need the right to that directory, and turn up in walks over it.
 */
final class WriterClaim implements Closeable {
  private static final Path DIRECTORY = Path.of("/tmp");
  private static final int GROUP_OR_OTHERS_WRITE = 0022;
  private static final int MOST_TRIES = 10;

  private final Path path;
  private final @Nullable LocalFile file;

  private WriterClaim(Path path, @Nullable LocalFile file) {
    this.path = path;
    this.file = file;
  }

  /**
   * Claims the archive with this file key, or returns null if another writer has. Where no claim
   * can be made, the result is an empty one, and the archive's own lock has to do.
   */
  static @Nullable WriterClaim take(Path archive, String key) {
    return takeAt(DIRECTORY.resolve(".tarfs-writer-" + key.replaceAll("[^0-9a-z]", "")), archive);
  }

  static @Nullable WriterClaim takeAt(Path path, Path archive) {
    for (int tries = 0; tries < MOST_TRIES; tries++) {
      LocalFile file = null;
      try {
        file = open(path, archive);

        if (file.tryLock(0) == null) {
          return null;
        }
        // Its last holder removes the file, perhaps since we opened it.
        if (Files.exists(path)) {
          WriterClaim claim = new WriterClaim(path, file);
          file = null;
          return claim;
        }
      } catch (NoSuchFileException e) {
        // Its holder has just removed it. If this goes on, the directory itself is gone.
      } catch (IOException e) {
        return new WriterClaim(path, null);
      } finally {
        IOUtils.closeQuietly(file);
      }
    }
    return new WriterClaim(path, null);
  }

  private static LocalFile open(Path path, Path archive) throws IOException {
    try {
      LocalFile created = LocalFile.open(path, Set.of(CREATE_NEW, WRITE));
      FileLocation.ifPermitted(() -> Files.setAttribute(path, "unix:mode", 0666));
      return created;
    } catch (FileAlreadyExistsException e) {
      if (!Files.readAttributes(path, BasicFileAttributes.class, NOFOLLOW_LINKS).isRegularFile()
          || !mayWrite(Files.getAttribute(path, "unix:uid", NOFOLLOW_LINKS), archive)) {
        throw e;
      }
      return LocalFile.open(path, Set.of(READ, WRITE, NOFOLLOW_LINKS));
    }
  }

  /** A user who cannot write the archive must not be able to shut its writers out. */
  private static boolean mayWrite(Object uid, Path archive) throws IOException {
    return uid.equals(0)
        || uid.equals(Files.getAttribute(archive, "unix:uid"))
        || ((Integer) Files.getAttribute(archive, "unix:mode") & GROUP_OR_OTHERS_WRITE) != 0;
  }

  @Override
  public void close() {
    if (file != null) {
      FileLocation.ifPermitted(() -> Files.delete(path));
      IOUtils.closeQuietly(file);
    }
  }
}
