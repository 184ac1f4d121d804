package io.github.tarfs.internal.archive;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.TRUNCATE_EXISTING;
import static java.nio.file.StandardOpenOption.WRITE;
import static java.nio.file.attribute.PosixFilePermission.GROUP_READ;
import static java.nio.file.attribute.PosixFilePermission.OTHERS_READ;
import static java.nio.file.attribute.PosixFilePermission.OWNER_READ;

import io.github.tarfs.internal.location.ArchiveLocation;
import io.github.tarfs.internal.location.FileLocation;
import io.github.tarfs.internal.location.StorageKind;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.EnumSet;
import java.util.Set;
import org.apache.commons.io.IOUtils;
import org.jspecify.annotations.Nullable;

/** Keeps a saved index, which holds names and pieces of content, as private as its archive. */
final class IndexPermissions {
  private static final Set<PosixFilePermission> OWNER_ONLY =
      Set.copyOf(PosixFilePermissions.fromString("rw-------"));
  private static final Set<PosixFilePermission> READ_AND_WRITE =
      Set.copyOf(PosixFilePermissions.fromString("rw-rw-rw-"));

  private IndexPermissions() {}

  /** Creates a file that only its owner can open, where the provider has permissions. */
  static OutputStream createPrivate(Path draft) throws IOException {
    if (draft.getFileSystem().supportedFileAttributeViews().contains("posix")) {
      try {
        Files.createFile(draft, PosixFilePermissions.asFileAttribute(OWNER_ONLY));
        if (StorageKind.of(draft).dropsInitialAttributes()) {
          IOUtils.closeQuietly(() -> Files.setPosixFilePermissions(draft, OWNER_ONLY));
        }
        return Files.newOutputStream(draft, WRITE, TRUNCATE_EXISTING);
      } catch (RuntimeException e) {
        // Some object stores offer the view and have no permissions, and may have made the file.
        Files.deleteIfExists(draft);
      }
    }
    return Files.newOutputStream(draft, CREATE_NEW, WRITE);
  }

  /**
   * Opens a private draft to those who can read the archive, as far as that can be told and set.
   */
  static void share(Path draft, ArchiveLocation location) {
    try {
      PosixFileAttributes archive = accessOf(location, draft);
      PosixFileAttributeView view = view(draft);
      if (archive != null && view != null) {
        // SFTP version 3 tells no group.
        if (archive.group() != null) {
          IOUtils.closeQuietly(() -> view.setGroup(archive.group())); // only its members may
        }
        view.setPermissions(allowed(archive, view.readAttributes()));
      }
    } catch (IOException | RuntimeException e) {
      // It stays private.
    }
  }

  /** Takes from an index the permissions that its archive does not give, if this user may. */
  static void tighten(Path index, ArchiveLocation location) {
    try {
      StorageKind.of(index).runSheltered(() -> tighten(index, accessOf(location, index)));
    } catch (IOException | RuntimeException e) {
      // It is another user's, or on a disk that is read-only.
    }
  }

  private static void tighten(Path index, @Nullable PosixFileAttributes archive)
      throws IOException {
    PosixFileAttributeView view = archive == null ? null : view(FileLocation.realPath(index));
    if (archive != null && view != null) {
      PosixFileAttributes now = view.readAttributes();
      Set<PosixFilePermission> allowed = allowed(archive, now);
      allowed.addAll(OWNER_ONLY);
      if (!allowed.containsAll(now.permissions())) {
        allowed.retainAll(now.permissions());
        view.setPermissions(allowed);
      }
    }
  }

  private static @Nullable PosixFileAttributeView view(Path file) {
    return Files.getFileAttributeView(file, PosixFileAttributeView.class, NOFOLLOW_LINKS);
  }

  /** A mode on another file system, such as in an outer archive, says nothing about this one. */
  private static @Nullable PosixFileAttributes accessOf(ArchiveLocation location, Path index)
      throws IOException {
    return location instanceof FileLocation at
            && at.file().getFileSystem().equals(index.getFileSystem())
        ? Files.readAttributes(at.file(), PosixFileAttributes.class)
        : null;
  }

  private static Set<PosixFilePermission> allowed(
      PosixFileAttributes archive, PosixFileAttributes index) {
    Set<PosixFilePermission> allowed = EnumSet.of(OWNER_READ);
    allowed.addAll(archive.permissions());
    allowed.retainAll(READ_AND_WRITE);
    if (archive.group() == null || !archive.group().equals(index.group())) {
      Set<PosixFilePermission> everyone = Set.of(GROUP_READ, OTHERS_READ);
      boolean isPublic = allowed.containsAll(everyone);
      allowed.retainAll(OWNER_ONLY);
      if (isPublic) {
        allowed.addAll(everyone);
      }
    }
    return allowed;
  }
}
