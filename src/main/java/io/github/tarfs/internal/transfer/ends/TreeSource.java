package io.github.tarfs.internal.transfer.ends;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.internal.format.Metadata;
import java.io.IOException;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileTime;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Where a copy reads. */
public interface TreeSource {
  Entry read(Path path, boolean follow) throws IOException;

  /** All of an entry's metadata. This may open the file. */
  Metadata describe(Entry entry, boolean extendedAttributes) throws IOException;

  Content open(Entry file) throws IOException;

  /** The last name of a path, as {@link Entry#name} gives it. */
  default String name(Path path) {
    return String.valueOf(path.getFileName());
  }

  /** The attributes of a directory that has no member. */
  default Metadata impliedDirectory() throws IOException {
    return Metadata.fresh(EntryType.DIRECTORY, FileTime.fromMillis(System.currentTimeMillis()));
  }

  /** What a filter is shown of an entry. */
  default BasicFileAttributes attributes(Entry entry) throws IOException {
    return Files.readAttributes(entry.path(), BasicFileAttributes.class, NOFOLLOW_LINKS);
  }

  /** What a symbolic link leads to, if that lies below {@code top}. */
  default @Nullable Entry behind(Entry link, Path top) throws IOException {
    Path real;
    try {
      real = link.path().toRealPath();
    } catch (FileSystemException e) {
      return null; // It dangles or loops.
    }
    return real.startsWith(top.toRealPath()) ? read(real, false) : null;
  }

  /** A directory's children, sorted by name. */
  default List<Path> children(Path directory) throws IOException {
    List<Path> children = new ArrayList<>();
    try (DirectoryStream<Path> stream = Files.newDirectoryStream(directory)) {
      stream.forEach(children::add);
    } catch (DirectoryIteratorException e) {
      throw e.getCause();
    }
    ObjectPaths.arrange(directory, children);
    return children;
  }
}
