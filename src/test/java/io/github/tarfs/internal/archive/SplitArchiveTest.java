package io.github.tarfs.internal.archive;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarFiles;
import io.github.tarfs.TarOptions;
import io.github.tarfs.TreeOptions;
import io.github.tarfs.internal.codec.Compression;
import io.github.tarfs.internal.location.PartNames;
import io.github.tarfs.testing.BothReaders;
import io.github.tarfs.testing.RawTar;
import io.github.tarfs.testing.Tools;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Archives in numbered parts. */
class SplitArchiveTest {
  @TempDir Path temp;

  private final Map<String, String> tree = new TreeMap<>();

  /** Twenty members of 1,024 bytes each. */
  private byte[] archive(Compression format) throws IOException {
    RawTar members = new RawTar();
    for (int i = 0; i < 20; i++) {
      String data = new String(Trees.randomBytes(i, 60), ISO_8859_1);
      members.file("f" + i, data);
      tree.put("f" + i, data);
    }
    return BothReaders.compressed(members.end().bytes(), format);
  }

  private static List<Path> split(byte[] bytes, int size, Path directory) throws IOException {
    List<Path> parts = new ArrayList<>();
    for (int at = 0; at < bytes.length; at += size) {
      Path part = directory.resolve("a.tar.%03d".formatted(parts.size() + 1));
      parts.add(
          Files.write(part, Arrays.copyOfRange(bytes, at, Math.min(bytes.length, at + size))));
    }
    return parts;
  }

  @ParameterizedTest
  @CsvSource({
    "NONE,4096",
    "NONE,4608",
    "NONE,4620",
    "NONE,3700",
    "GZIP,400",
    "BZIP2,400",
    "XZ,400",
    "ZSTD,400"
  })
  void thePartsAreJoinedAndAMissingOneIsNamed(Compression format, int size) throws IOException {
    List<Path> parts = split(archive(format), size, temp);
    assertEquals(List.of(), BothReaders.assertTree(tree, parts.get(0), temp));
    BothReaders.assertReadOnly("numbered parts", parts.get(0));
    for (Path part : parts.subList(1, parts.size())) {
      Path aside = Files.move(part, temp.resolve("aside"));
      boolean onlyZeros =
          Arrays.equals(Files.readAllBytes(aside), new byte[(int) Files.size(aside)]);
      if (!onlyZeros) {
        String said =
            BothReaders.assertRefused(
                part.getFileName() + " is missing", parts.get(0), TarOptions.defaults(), temp);
        assertFalse(said.contains("damaged"), said);
      }
      Files.move(aside, part);
    }
  }

  @Test
  void aFirstPartAloneNamesTheSecond() throws IOException {
    byte[] bytes = archive(Compression.NONE);
    Path first = Files.write(temp.resolve("a.tar.001"), Arrays.copyOf(bytes, 1100));
    BothReaders.assertRefused("a.tar.002", first, TarOptions.defaults(), temp);
    Files.write(first, Arrays.copyOf(bytes, 1024));
    List<String> warnings = BothReaders.assertTree(Map.of("f0", tree.get("f0")), first, temp);
    assertTrue(warnings.toString().contains("a.tar.002"), warnings::toString);
  }

  @Test
  void salvageReadsUpToAGap() throws IOException {
    List<Path> parts = split(archive(Compression.NONE), 3700, temp);
    Files.delete(parts.get(2));
    try (TarFileSystem tar =
        TarFileSystems.open(parts.get(0), TarOptions.defaults().withSalvage(true))) {
      assertEquals(7, tar.members().size());
      assertTrue(tar.warnings().toString().contains("a.tar.003"), tar.warnings()::toString);
    }
  }

  @Test
  void thePartsMayLieOnAnotherProvider() throws IOException {
    try (FileSystem zip =
        FileSystems.newFileSystem(temp.resolve("parts.zip"), Map.of("create", "true"))) {
      Path first = split(archive(Compression.GZIP), 300, zip.getPath("/")).get(0);
      BothReaders.assertTree(tree, first, temp);
    }
  }

  @Test
  void aPartMayHoldOnlyPadding() throws IOException {
    Path first =
        split(Arrays.copyOf(new RawTar().file("a", "1").bytes(), 10240), 4096, temp).get(0);
    BothReaders.assertReadOnly("numbered parts", first);
  }

  @ParameterizedTest
  @ValueSource(strings = {"a.tar", "a.tgz"})
  void wholeArchivesThatAreNumberedStayApart(String name) throws IOException {
    Path first = Files.move(Trees.archive(temp.resolve(name), "a", "1"), temp.resolve("b.001"));
    Files.move(Trees.archive(temp.resolve(name), "b", "2"), temp.resolve("b.002"));
    try (TarFileSystem tar = TarFileSystems.open(first)) {
      Files.writeString(tar.getPath("c"), "3");
    }
    assertEquals(List.of(), BothReaders.assertTree(Map.of("a", "1", "c", "3"), first, temp));
  }

  @Test
  void aSavedIndexNoticesAChangeInAnyPart() throws IOException {
    TarOptions indexed = TarOptions.defaults().withIndex(true);
    List<Path> parts = split(archive(Compression.NONE), 4096, temp);
    TarFileSystems.open(parts.get(0), indexed).close();
    assertTrue(Files.exists(temp.resolve("a.tar.001.tarfs-index")));
    byte[] middle = Files.readAllBytes(parts.get(2));
    middle[0] = 'g';
    RawTar.seal(middle, 0, false);
    Files.write(parts.get(2), middle);
    try (TarFileSystem tar = TarFileSystems.open(parts.get(0), indexed)) {
      assertTrue(Files.exists(tar.getPath("g8")));
    }
  }

  @Test
  void unpackingNeverWritesOverAPart() throws IOException {
    byte[] bytes = new RawTar().file("a.tar.002", "x").file("b", "y").end().bytes();
    List<Path> parts = split(bytes, 1500, temp);
    TreeOptions replace = TreeOptions.defaults().withOverwrite(TreeOptions.Overwrite.REPLACE);
    assertEquals(1, TarFiles.unpack(parts.get(0), temp, replace).skipped().size());
    assertEquals(1500, Files.size(parts.get(1)));
  }

  @Test
  void aMiddlePartThatLooksLikeAnArchiveIsOnlyRead(@TempDir Path parts) throws IOException {
    Path middle = Files.write(parts.resolve("a.tar.002"), new RawTar().file("b", "2").bytes());
    Files.write(parts.resolve("a.tar.003"), new RawTar().file("c", "3").end().bytes());
    try (TarFileSystem tar = TarFileSystems.open(middle)) {
      assertTrue(tar.isReadOnly());
    }
  }

  /** With its default length, GNU split goes from .89 to .9000, and from .9899 to .990000. */
  @ParameterizedTest
  @CsvSource({"200, -d, a.tar.9001", "21, -d, a.tar.9001", "220, -da2, a.tar.91"})
  void theNumbersOfGnuSplitAreFollowed(int size, String numbers, String late) throws IOException {
    Files.write(temp.resolve("whole"), archive(Compression.NONE));
    Tools.run(temp, "split", numbers, "-b", size, "whole", "a.tar.");
    Path first = temp.resolve("a.tar.00");
    assertEquals(List.of(), BothReaders.assertTree(tree, first, temp));
    assertTrue(PartNames.isContinued(temp.resolve("a.tar.89")));
    Files.delete(temp.resolve(late));
    BothReaders.assertRefused(late + " is missing", first, TarOptions.defaults(), temp);
  }
}
