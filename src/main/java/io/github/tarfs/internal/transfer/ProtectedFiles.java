package io.github.tarfs.internal.transfer;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.internal.location.FileLocation;
import io.github.tarfs.internal.location.StorageKind;
import io.github.tarfs.internal.transfer.ends.Entry;
import io.github.tarfs.internal.transfer.ends.ObjectPaths;
import io.github.tarfs.internal.transfer.ends.TreeSource;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * Files at one end of a copy that belong to the other end. They are known without opening them,
 * since closing any descriptor of an archive drops its writer's lock.
 */
final class ProtectedFiles {
  private record Named(String name, Path file) {}

  private final List<Named> files = new ArrayList<>();
  private final Set<Object> keys = new HashSet<>();

  /**
   * Of {@code other} and its own files, those in the file system of {@code end}, which {@code side}
   * reads.
   */
  ProtectedFiles(Path end, TreeSource side, Path other, List<Path> ownFiles) throws IOException {
    List<Path> candidates = new ArrayList<>(ownFiles);
    // In an object store, the target directory may come to exist only with its first file.
    if (StorageKind.of(other).shelter(() -> Files.isDirectory(other) || Files.notExists(other))) {
      candidates.add(other);
    }
    for (Path file : candidates) {
      if (file.getFileSystem().equals(end.getFileSystem())) {
        boolean exists = StorageKind.exists(file);
        Path real = exists ? FileLocation.realPath(file) : file;
        files.add(new Named(ObjectPaths.name(real), real));
        Object key = exists ? side.read(file, true).key() : null;
        if (key != null) {
          keys.add(key);
        }
      }
    }
  }

  boolean contains(Entry entry) throws IOException {
    if (entry.key() != null && keys.contains(entry.key())) {
      return true;
    }
    // Not every file system has keys, and a commit may have made a new file meanwhile.
    String name = files.isEmpty() ? "" : ObjectPaths.name(entry.path());
    for (Named own : files) {
      if (own.name.equals(name)
          && entry.type() != EntryType.SYMBOLIC_LINK
          && StorageKind.exists(ObjectPaths.locate(own.file))
          && ObjectPaths.isSameFile(entry.path(), own.file)) {
        return true;
      }
    }
    return false;
  }
}
