package io.github.tarfs;

import io.github.tarfs.entry.TarEntry;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.Objects;
import java.util.Set;

/**
 * The paths of an archive by whether their members are stored with a leading {@code ./}. A
 * directory is in each set that holds something below it.
 */
record StoredDots(Set<Path> dotted, Set<Path> plain) {
  static StoredDots of(TarFileSystem archive) throws IOException {
    StoredDots paths = new StoredDots(new HashSet<>(), new HashSet<>());
    for (TarEntry member : archive.members()) {
      if (!member.isSuperseded() && member.name().indexOf(0) < 0) {
        Set<Path> set = member.name().startsWith("./") ? paths.dotted : paths.plain;
        Path path = archive.getPath("/", member.name()).normalize();
        while (path.getNameCount() > 0 && set.add(path)) {
          path = Objects.requireNonNull(path.getParent());
        }
      }
    }
    return paths;
  }
}
