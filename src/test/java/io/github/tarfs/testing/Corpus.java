package io.github.tarfs.testing;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** Real archives from other projects, kept outside this one: {@code -Dtarfs.corpus=DIR}. */
public final class Corpus {
  private Corpus() {}

  /** The corpus directory; skips the test when none is given. */
  public static Path directory() {
    String directory = System.getProperty("tarfs.corpus", "");
    assumeTrue(!directory.isEmpty(), "no corpus: set -Dtarfs.corpus");
    return Path.of(directory);
  }

  /** Every archive that has a manifest, in name order. */
  public static List<Path> archives() throws IOException {
    try (Stream<Path> files = Files.list(directory())) {
      return files.filter(file -> Files.exists(manifestOf(file))).sorted().toList();
    }
  }

  public static Path manifestOf(Path archive) {
    return archive.resolveSibling(archive.getFileName() + ".tsv");
  }
}
