package io.github.tarfs.internal.transfer.ends;

import io.github.tarfs.internal.location.StorageKind;
import java.io.IOException;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Paths that may be an object store's. There a directory is only a prefix of names, and its own
 * name may have to end in a slash. Other paths pass through unchanged.
 */
public final class ObjectPaths {
  private ObjectPaths() {}

  private static boolean isInStore(Path path) {
    return StorageKind.of(path).holdsObjects();
  }

  public static String withoutSlash(String text) {
    return text.endsWith("/") ? text.substring(0, text.length() - 1) : text;
  }

  /** The last name, which for a root is empty. */
  public static String name(Path path) {
    return withoutSlash(Objects.toString(path.getFileName(), ""));
  }

  /** The spelling under which the provider finds what is at this path, if anything is. */
  public static Path locate(Path path) throws IOException {
    return isInStore(path) && !Files.exists(path, LinkOption.NOFOLLOW_LINKS)
        ? Objects.requireNonNullElse(asDirectory(path), path)
        : path;
  }

  /** The path with a slash at its end, if that is another path and has anything below it. */
  public static @Nullable Path asDirectory(Path path) throws IOException {
    if (!isInStore(path) || path.toString().endsWith("/")) {
      return null;
    }
    Path directory = path.getFileSystem().getPath(path + "/");
    if (!directory.toString().endsWith("/")) {
      return null;
    }
    // Providers take any such name for a directory, so only a listing tells.
    try (DirectoryStream<Path> children = Files.newDirectoryStream(directory)) {
      return children.iterator().hasNext() ? directory : null;
    } catch (NoSuchFileException | NotDirectoryException e) {
      return null;
    } catch (DirectoryIteratorException e) {
      throw e.getCause();
    }
  }

  /** Tidies a listing, which can hold the object that marks the directory itself, and sorts it. */
  static void arrange(Path directory, List<Path> children) {
    if (isInStore(directory)) {
      children.removeIf(child -> fullName(child).equals(fullName(directory)));
      children.sort(Comparator.comparing(ObjectPaths::name));
    } else {
      Collections.sort(children);
    }
  }

  /** Compares two paths of one file system. */
  public static boolean isSameFile(Path one, Path other) throws IOException {
    if (isInStore(one) && fullName(one).equals(fullName(other))) {
      return true;
    }
    try {
      return StorageKind.of(one).shelter(() -> Files.isSameFile(one, other));
    } catch (UnsupportedOperationException e) {
      return false;
    }
  }

  /** The last name as the file system spells it. */
  public static String realName(Path directory) throws IOException {
    try {
      return name(
          StorageKind.of(directory).shelter(() -> directory.toRealPath(LinkOption.NOFOLLOW_LINKS)));
    } catch (UnsupportedOperationException e) {
      return name(directory);
    }
  }

  private static String fullName(Path path) {
    return withoutSlash(path.toAbsolutePath().normalize().toString());
  }
}
