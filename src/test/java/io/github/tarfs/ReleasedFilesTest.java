package io.github.tarfs;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.testing.Manifest;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.zip.GZIPInputStream;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveInputStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What release d584d7d stored opens whole. The resource was made by that release, once. */
class ReleasedFilesTest {
  @TempDir Path stored;

  @BeforeEach
  void unpackWithCommonsCompress() throws IOException {
    try (var in =
        new TarArchiveInputStream(
            new GZIPInputStream(getClass().getResourceAsStream("stored-by-d584d7d.tar.gz")))) {
      for (TarArchiveEntry entry; (entry = in.getNextEntry()) != null; ) {
        Files.copy(in, stored.resolve(entry.getName()));
      }
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"a.tar", "a.tar.gz", "a.tar.bz2", "a.tar.xz", "a.tar.zst"})
  void anArchiveOpensByItsIndexAndTakesChanges(String name) throws IOException {
    Path archive = stored.resolve(name);
    Path index = stored.resolve(name + ".tarfs-index");
    TarOptions indexed = TarOptions.defaults().withIndex(true);
    String saved = Manifest.sha256(index);
    try (TarFileSystem tar = TarFileSystems.open(archive, indexed)) {
      assertEquals("last", Files.readString(tar.getPath("last")));
      assertEquals(
          "0123456789abcdef".repeat(name.equals("a.tar") ? 100 : 300_000),
          Files.readString(tar.getPath("soft/long")));
      assertEquals("first", Files.readString(tar.getPath("hard")));
      assertEquals("long name", Files.readString(tar.getPath("n".repeat(150))));
      assertEquals(Trees.contentsOfArchive(archive), Trees.contents(tar.getPath("/")));
      assertEquals(List.of(), tar.warnings());
    }
    assertEquals(saved, Manifest.sha256(index), "the index was not used");

    Map<String, String> expected = Trees.contentsOfArchive(archive);
    expected.put("added", "new");
    try (TarFileSystem tar = TarFileSystems.open(archive, indexed)) {
      Files.writeString(tar.getPath("added"), "new");
    }
    assertEquals(expected, Trees.contentsOfArchive(archive));
  }

  @Test
  void whatAKilledAppendLeftIsRecognisedAndCleared() throws IOException {
    Path archive = stored.resolve("killed.tar");
    try (TarFileSystem tar = TarFileSystems.open(archive)) {
      assertEquals(Map.of("kept", "kept"), Trees.contents(tar.getPath("/")));
      assertTrue(tar.warnings().get(0).contains("unfinished append"), tar.warnings()::toString);
      Files.writeString(tar.getPath("next"), "next");
    }
    assertEquals(Map.of("kept", "kept", "next", "next"), Trees.contentsOfArchive(archive));
    assertEquals(10240, Files.size(archive));
  }
}
