package io.github.tarfs;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.testing.Manifest;
import io.github.tarfs.testing.Tools;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveInputStream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What the releases stored opens whole. Each resource was made by that release's jar, once. */
class ReleasedFilesTest {
  @TempDir Path stored;

  private void unpackWithCommonsCompress(String release) throws IOException {
    try (var in =
        new TarArchiveInputStream(
            new GZIPInputStream(
                getClass().getResourceAsStream("stored-by-" + release + ".tar.gz")))) {
      for (TarArchiveEntry entry; (entry = in.getNextEntry()) != null; ) {
        Files.copy(in, stored.resolve(entry.getName()));
      }
    }
  }

  static Stream<Arguments> archives() {
    return Stream.of("d584d7d", "4077a67")
        .flatMap(
            release ->
                Stream.of("a.tar", "a.tar.gz", "a.tar.bz2", "a.tar.xz", "a.tar.zst")
                    .map(name -> Arguments.of(release, name)));
  }

  @ParameterizedTest
  @MethodSource("archives")
  void anArchiveOpensByItsIndexAndTakesChanges(String release, String name) throws IOException {
    unpackWithCommonsCompress(release);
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

  /** GNU tar made the archive, of names with and without "./"; the index does not say which. */
  @ParameterizedTest
  @ValueSource(strings = {"dots.tar", "dots.tar.gz"})
  void storedDotsCountThroughAnIndexThatLacksThem(String name, @TempDir Path out)
      throws IOException {
    unpackWithCommonsCompress("4077a67");
    Path index = stored.resolve(name + ".tarfs-index");
    String saved = Manifest.sha256(index);
    TreeOptions strip = TreeOptions.defaults().withStripComponents(1).withStripStoredDot(true);
    try (TarFileSystem tar =
        TarFileSystems.open(stored.resolve(name), TarOptions.defaults().withIndex(true))) {
      assertEquals(saved, Manifest.sha256(index), "the index was not used");
      assertEquals(List.of(), TarFiles.extract(tar.getPath("/"), out, strip).skipped());
    }
    assertEquals("new", Files.readString(out.resolve("same")));
    assertEquals("dotted", Files.readString(out.resolve("top/a")));
    assertEquals("mixed", Files.readString(out.resolve("e")));
    Path judged = Files.createDirectory(stored.resolve("by-gnu-tar"));
    Tools.run(judged, "tar", "-xf", stored.resolve(name), "--strip-components=1");
    assertEquals(Trees.contents(judged), Trees.contents(out));
  }

  @ParameterizedTest
  @ValueSource(strings = {"d584d7d", "4077a67"})
  void whatAKilledAppendLeftIsRecognisedAndCleared(String release) throws IOException {
    unpackWithCommonsCompress(release);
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
