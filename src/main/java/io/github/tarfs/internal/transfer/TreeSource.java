package io.github.tarfs.internal.transfer;

import io.github.tarfs.internal.format.Metadata;
import java.io.IOException;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Where a copy reads. */
interface TreeSource {
  Entry read(Path path, boolean follow) throws IOException;

  /** All of an entry's metadata. This may open the file. */
  Metadata describe(Entry entry, boolean extendedAttributes) throws IOException;

  Content open(Entry file) throws IOException;

  /** A directory's children, sorted by name. */
  static List<Path> list(Path directory) throws IOException {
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
