package io.github.tarfs;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.github.tarfs.testing.Tools;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The directories that a list only implies survive whatever becomes of the entries in them. */
class ListedEntriesTest {
  @TempDir Path temp;

  @ParameterizedTest
  @ValueSource(strings = {"keep", "delete", "move", "replace"})
  void anImpliedDirectoryIsCommitted(String change) throws IOException {
    Path source = Trees.write(temp.resolve("source"), "p/r", "1");
    Path archive =
        Trees.archive(temp.resolve("a.tar"), change.equals("replace") ? "p" : "old", "0");
    Map<String, String> expected;
    try (TarFileSystem tar = TarFileSystems.open(archive)) {
      Files.deleteIfExists(tar.getPath("p"));
      TarFiles.copyTree(
          source, tar.getPath("/"), TreeOptions.defaults().withFilesFrom(List.of(Path.of("p/r"))));
      if (change.equals("delete")) {
        Files.delete(tar.getPath("p/r"));
      } else if (change.equals("move")) {
        Files.move(tar.getPath("p/r"), tar.getPath("r"));
      }
      expected = Trees.contents(tar.getPath("/"));
      tar.commit();
      assertEquals(expected, Trees.contents(tar.getPath("/")));
    }
    Path out = Files.createDirectory(temp.resolve("out"));
    Tools.run(out, "tar", "xf", archive);
    assertEquals(expected, Trees.contents(out));
  }
}
