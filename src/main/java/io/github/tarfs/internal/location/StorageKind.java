package io.github.tarfs.internal.location;

import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Path;

/** What a path's provider can be trusted to do. docs/storage.md has the same table. */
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

  static boolean isWindows(Path path) {
    return path.getFileSystem().getSeparator().equals("\\");
  }
}
