package io.github.tarfs.internal.commit;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.testing.Archives;
import io.github.tarfs.testing.Child;
import io.github.tarfs.testing.Tools;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import org.apache.commons.io.file.PathUtils;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * A writer that is killed at any moment leaves every commit it acknowledged, and no part of one.
 */
class KillTest {
  private static final int[] SIZES = {0, 700, 9000, 40_000, 300_000, 1_500_000};

  @TempDir Path directory;
  @TempDir Path extracted;

  /** The files and their sizes after a commit. Every fourth commit deletes, and so rewrites. */
  private static Map<String, Integer> files(int commit) {
    Map<String, Integer> files = new TreeMap<>(Map.of("count", commit));
    for (int i = commit & -4; i <= commit; i++) {
      files.put("file" + i, SIZES[new Random(i * 7919L).nextInt(SIZES.length)]);
    }
    return files;
  }

  private static void advance(TarFileSystem tar, int commit) throws IOException {
    Map<String, Integer> files = files(commit);
    if (commit % 5 == 0) {
      Archives.put(tar, "rolled back", 400_000);
      tar.rollback();
    }
    Archives.put(tar, "count", commit);
    Archives.put(tar, "file" + commit, files.get("file" + commit));
    for (String name : Archives.names(tar.getPath("/"))) {
      if (!files.containsKey(name)) {
        Files.delete(tar.getPath(name));
      }
    }
    tar.commit();
  }

  private static int count(TarFileSystem tar) throws IOException {
    return (int) Files.size(tar.getPath("count"));
  }

  static final class Writer {
    public static void main(String[] arguments) throws IOException {
      try (TarFileSystem tar = TarFileSystems.open(Path.of(arguments[0]))) {
        // It ends by itself once nobody reads its output.
        for (int commit = count(tar) + 1; !System.out.checkError(); commit++) {
          advance(tar, commit);
          System.out.println(commit);
        }
      }
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"a.tar", "a.tar.gz"})
  @Tag("slow")
  void aFewKills(String name) throws Exception {
    kill(directory.resolve(name), 3);
  }

  @Tag("large")
  @ParameterizedTest
  @ValueSource(strings = {"a.tar", "a.tar.gz"})
  void manyKills(String name) throws Exception {
    kill(directory.resolve(name), name.endsWith(".gz") ? 30 : 120);
  }

  private void kill(Path archive, int times) throws Exception {
    Tools.require("tar", "bsdtar");
    try (TarFileSystem tar = TarFileSystems.create(archive)) {
      advance(tar, 0);
    }
    Random random = new Random(times);
    for (int round = 0; round < times; round++) {
      int acknowledged;
      try (Child writer = new Child(List.of(), Writer.class, archive)) {
        acknowledged = Integer.parseInt(writer.line());
        Thread.sleep(random.nextInt(150));
        writer.kill();
        for (String line; (line = writer.line()) != null; ) {
          acknowledged = Integer.parseInt(line);
        }
      }
      try (TarFileSystem tar = TarFileSystems.open(archive)) {
        int commit = count(tar);
        assertTrue(commit == acknowledged || commit == acknowledged + 1, "commit " + commit);
        assertHolds(commit, tar, archive);
        if (round % 3 == 2) {
          advance(tar, commit + 1);
          assertEquals(List.of(), tar.warnings());
          assertEquals(1, Archives.names(directory).size());
        }
      }
    }
  }

  private void assertHolds(int commit, TarFileSystem tar, Path archive) throws IOException {
    Map<String, Long> expected = new TreeMap<>();
    files(commit)
        .forEach((name, size) -> expected.put(name, Archives.sum(Archives.content(name, size))));
    assertEquals(expected, Archives.tree(tar));
    for (String program : List.of("tar", "bsdtar")) {
      PathUtils.cleanDirectory(extracted);
      Tools.Result result = Tools.attempt(extracted, Map.of(), program, "-xf", archive);
      assertEquals(0, result.exit(), result.err());
      assertEquals("", result.err().replaceFirst("tar: A lone zero block at \\d+\n", ""));
      assertEquals(expected, Archives.tree(extracted), program);
    }
  }
}
