package io.github.tarfs.internal.location;

import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;

/**
 * A file, and what to call it in messages.
 *
 * @param parts how many numbered parts start with it, or 0 if it stands by itself
 */
public record NamedFile(Path path, String name, int parts) {
  /** The file, and its further parts. */
  public List<Path> files() {
    PartNames names = parts == 0 ? null : PartNames.startingAt(path);
    return names == null ? List.of(path) : IntStream.range(0, parts).mapToObj(names::path).toList();
  }
}
