package io.github.tarfs.internal.archive;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarFiles;
import io.github.tarfs.TarOptions;
import io.github.tarfs.entry.TarEntry;
import io.github.tarfs.internal.codec.Compression;
import io.github.tarfs.testing.BothReaders;
import io.github.tarfs.testing.RawTar;
import io.github.tarfs.testing.Tools;
import io.github.tarfs.testing.Trees;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Flaws that cost no member, and so are warnings at most. */
class HarmlessFlawsTest {
  @TempDir Path temp;

  private Path write(byte[] bytes) throws IOException {
    return Files.write(Files.createTempFile(temp, "flawed", ".tar"), bytes);
  }

  private void assertOneWarning(String text, Map<String, String> tree, RawTar archive)
      throws IOException {
    List<String> warnings = BothReaders.assertTree(tree, write(archive.end().bytes()), temp);
    assertEquals(1, warnings.size(), warnings::toString);
    assertTrue(warnings.get(0).contains(text), warnings::toString);
  }

  @Test
  void aHeaderWithNoMemberWarns() throws IOException {
    assertOneWarning("no member", Map.of("a", "1"), new RawTar().file("a", "1").pax('x', "path=b"));
    assertOneWarning("no member", Map.of(), new RawTar().member('L', "l", "b\0"));
  }

  @Test
  void aCutAfterAHeaderIsStillDamage() throws IOException {
    byte[] whole = new RawTar().file("a", "1").pax('x', "path=b").end().bytes();
    for (int length : new int[] {1536, 1540, 2048, 2300}) {
      BothReaders.assertRefused(
          "the archive ends", write(Arrays.copyOf(whole, length)), TarOptions.defaults(), temp);
    }
  }

  @ParameterizedTest
  @CsvSource({"NONE,false", "NONE,true", "GZIP,false", "GZIP,true"})
  void aHeaderWithNoMemberNeverAppliesToANewOne(Compression format, boolean index)
      throws IOException {
    TarOptions options = TarOptions.defaults().withIndex(index);
    for (RawTar members :
        List.of(
            new RawTar().pax('x', "path=b"),
            new RawTar().file("a", "1").pax('x', "path=b"),
            new RawTar().file("a", "1").pax('x', "path=b").pax('g', "comment=c"))) {
      Path archive = write(BothReaders.compressed(members.end().bytes(), format));
      Map<String, String> expected = Trees.contentsOfArchive(archive);
      TarFileSystems.open(archive, options).close();
      try (TarFileSystem tar = TarFileSystems.open(archive, options)) {
        Files.writeString(tar.getPath("new"), "2");
      }
      expected.put("new", "2");
      assertEquals(List.of(), BothReaders.assertTree(expected, archive, temp));
      assertEquals(expected, Trees.contents(Trees.extract(List.of("tar", "-xf"), archive)));
    }
  }

  @Test
  void recordsWithoutAKeyWarnOnceAndSpareTheOthers() throws IOException {
    assertOneWarning(
        "key=value",
        Map.of("b", "1", "c", "2"),
        new RawTar().pax('x', "selinux", "path=b").file("a", "1").pax('x', "=v").file("c", "2"));
  }

  @Test
  void aPrefixUnderGnuMagicWarns() throws IOException {
    RawTar archive =
        new RawTar()
            .member(
                '0',
                "f",
                "1",
                block -> {
                  RawTar.put(block, 257, "ustar  \0");
                  RawTar.put(block, 345, "some/directory");
                });
    assertOneWarning("some/directory", Map.of("f", "1"), archive);
  }

  @Test
  void anEmptyValueDeletesTheField() throws IOException {
    byte[] archive =
        new RawTar()
            .pax('x', "uname=", "gid=", "mtime=")
            .member('0', "f", "", block -> RawTar.put(block, 265, "alice"))
            .end()
            .bytes();
    List<TarEntry> entries = new ArrayList<>();
    TarFiles.forEachMember(new ByteArrayInputStream(archive), (entry, in) -> entries.add(entry));
    try (TarFileSystem tar = TarFileSystems.open(archive)) {
      entries.addAll(tar.members());
      assertEquals(0L, Files.getAttribute(tar.getPath("f"), "tar:gid"));
    }
    assertEquals(2, entries.size());
    for (TarEntry entry : entries) {
      assertEquals(
          List.of("", 1L, 0L, 0L),
          List.of(entry.userName(), entry.uid(), entry.gid(), entry.lastModifiedTime().toMillis()));
    }
  }

  @Test
  void namesThatAreNotUtf8WarnOnce() throws IOException {
    RawTar names = new RawTar().file("caf\351", "1").file("na\357ve", "2");
    try (TarFileSystem tar = names.open()) {
      assertEquals(1, tar.warnings().size());
      assertTrue(tar.warnings().get(0).contains("encoding"));
      assertEquals(
          tar.warnings(),
          TarFiles.unpack(new ByteArrayInputStream(names.bytes()), temp).warnings());
    }
    try (TarFileSystem tar = names.open(TarOptions.defaults().withEncoding(ISO_8859_1))) {
      assertEquals(List.of(), tar.warnings());
    }
  }

  @Test
  void theIndexOfPixzIsNoWarning() throws IOException {
    Files.write(temp.resolve("a.tar"), new RawTar().file("f", "x").end().bytes());
    Tools.run(temp, "pixz", "a.tar", "a.tpxz");
    assertEquals(List.of(), BothReaders.assertTree(Map.of("f", "x"), temp.resolve("a.tpxz"), temp));
  }

  @ParameterizedTest
  @ValueSource(strings = {"gnu", "pax"})
  void anIncrementalArchiveGetsOneWarning(String format) throws IOException {
    Path tree = Trees.write(temp.resolve("tree"), "d/f", "x", "e/g", "y");
    Tools.run(tree, "tar", "-cf", "../a.tar", "-g", "../snapshot", "-H", format, "d", "e");
    List<String> warnings =
        BothReaders.assertTree(Trees.contents(tree), temp.resolve("a.tar"), temp);
    assertEquals(1, warnings.size(), warnings::toString);
    assertTrue(warnings.get(0).contains("does not apply the deletions"), warnings::toString);
  }
}
