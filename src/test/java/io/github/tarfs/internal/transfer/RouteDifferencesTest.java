package io.github.tarfs.internal.transfer;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFiles;
import io.github.tarfs.TreeOptions;
import io.github.tarfs.TreeResult;
import io.github.tarfs.testing.RawTar;
import io.github.tarfs.testing.Tools;
import io.github.tarfs.testing.Trees;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Each difference that the manual names between one pass, an open archive and GNU tar. */
class RouteDifferencesTest {
  private static final TreeOptions DEFAULTS = TreeOptions.defaults();

  @TempDir Path temp;
  private Path unpacked;
  private Path extracted;
  private TreeResult ofUnpack;
  private TreeResult ofExtract;

  @BeforeEach
  void makeTargets() throws IOException {
    unpacked = Files.createDirectory(temp.resolve("unpacked"));
    extracted = Files.createDirectory(temp.resolve("extracted"));
  }

  private void both(RawTar raw, Function<FileSystem, TreeOptions> options) throws IOException {
    try (TarFileSystem tar = raw.end().open()) {
      ofExtract = TarFiles.extract(tar.getPath("/"), extracted, options.apply(tar));
      ofUnpack =
          TarFiles.unpack(new ByteArrayInputStream(raw.bytes()), unpacked, options.apply(tar));
    }
  }

  private Map<String, String> byGnuTar(RawTar raw, String... arguments) throws IOException {
    Tools.require("tar");
    Path out = Files.createDirectory(temp.resolve("gnu"));
    Files.write(temp.resolve("a.tar"), raw.bytes());
    Tools.attempt(
        out,
        Map.of(),
        Stream.concat(Stream.of("tar", "xf", "../a.tar"), Stream.of(arguments)).toArray());
    return Trees.contents(out);
  }

  @Test
  void inOnePassASupersededMemberHasHadItsEffect() throws IOException {
    both(
        new RawTar().file("a/f", "kept").file("b/f", "gone").file("b", "now a file"),
        tar -> DEFAULTS.withStripComponents(1));
    assertEquals(Map.of("f", "kept"), Trees.contents(extracted));
    assertEquals(Map.of(), Trees.contents(unpacked));
  }

  @Test
  void inOnePassADirectoryIsJudgedWhenItIsFirstMet() throws IOException {
    both(
        new RawTar()
            .file("d/f", "x")
            .member('5', "d/", "", block -> RawTar.put(block, 136, "00000000007")),
        tar ->
            DEFAULTS.withFilter(
                (path, file) -> !file.isDirectory() || file.lastModifiedTime().toMillis() == 7000));
    assertTrue(Files.exists(extracted.resolve("d/f")));
    assertFalse(Files.exists(unpacked.resolve("d/f")));
  }

  @Test
  void inOnePassALinkOfTheTargetStaysForADirectoryThatIsOnlyImpliedSoFar() throws IOException {
    Files.createSymbolicLink(unpacked.resolve("d"), temp);
    Files.createSymbolicLink(extracted.resolve("d"), temp);
    both(new RawTar().file("d/f", "x").directory("d/"), tar -> DEFAULTS);
    assertFalse(Files.isSymbolicLink(extracted.resolve("d")));
    assertTrue(Files.isSymbolicLink(unpacked.resolve("d")));
    assertEquals(List.of("/d UNSAFE_NAME"), TreeOptionsTest.skipped(ofUnpack));
    assertFalse(Files.exists(temp.resolve("f")));
  }

  @Test
  void onePassFollowsNoLinkToAMemberAndMissesItAtTheEnd() throws IOException {
    RawTar raw = new RawTar().file("a", "a").file("d/f", "x").symlink("l", "d");
    assertThrows(
        NoSuchFileException.class,
        () ->
            both(raw, tar -> DEFAULTS.withMembers(List.of(tar.getPath("a"), tar.getPath("l/f")))));
    assertEquals("x", Files.readString(extracted.resolve("l/f")));
    assertEquals(Map.of("a", "a"), Trees.contents(unpacked));
  }

  @Test
  void onePassTakesAListInStoredOrder() throws IOException {
    List<String> order = new ArrayList<>();
    both(
        new RawTar().file("a", "a").file("b", "b"),
        tar ->
            DEFAULTS
                .withFilesFrom(List.of(tar.getPath("b"), tar.getPath("a")))
                .withProgress(
                    (path, entries, bytes, total) ->
                        order.add(path + " of " + (total < 0 ? "?" : total))));
    assertEquals(List.of("/b of ?", "/a of ?", "/a of ?", "/b of ?"), order);
  }

  @Test
  void aStreamCannotGoBackForALargeFileThatWasLeftOut() throws IOException {
    both(
        new RawTar().file("big", "x".repeat(5 << 20)).hardLink("link", "big"),
        tar -> DEFAULTS.withExcludes(List.of("big")));
    assertEquals(5 << 20, Files.size(extracted.resolve("link")));
    assertEquals(List.of("/link MISSING"), TreeOptionsTest.skipped(ofUnpack));
  }

  @Test
  void unpackAlsoHasTheWarningsOfOpening() throws IOException {
    both(new RawTar().file("../f", "x"), tar -> DEFAULTS);
    assertEquals(List.of(), ofExtract.warnings());
    assertEquals(1, ofUnpack.warnings().size());
  }

  @Test
  void unlikeForGnuTarANameIsTheSameWithAndWithoutItsDot() throws IOException {
    RawTar raw = new RawTar().file("a", "old").file("./a", "new");
    both(raw, tar -> DEFAULTS.withMembers(List.of(tar.getPath("a"))));
    assertEquals(Map.of("a", "new"), Trees.contents(unpacked));
    assertEquals(Map.of("a", "old"), byGnuTar(raw, "a"));
  }

  @Test
  void unlikeForGnuTarAnImpliedDirectoryIsMadeThoughAllInItIsExcluded() throws IOException {
    RawTar raw = new RawTar().file("d/f", "x");
    both(raw, tar -> DEFAULTS.withExcludes(List.of("f")));
    assertEquals(Set.of("d"), Trees.contents(unpacked).keySet());
    assertEquals(Map.of(), byGnuTar(raw, "--exclude=f"));
  }

  @Test
  void unlikeForGnuTarADirectoryWinsANameThatStrippingGivesToAFileToo() throws IOException {
    RawTar raw = new RawTar().directory("a/n/").file("b/n", "file");
    both(raw, tar -> DEFAULTS.withStripComponents(1));
    assertTrue(Files.isDirectory(unpacked.resolve("n")));
    assertEquals(List.of("/b/n UNSAFE_NAME"), TreeOptionsTest.skipped(ofUnpack));
    assertEquals(Map.of("n", "file"), byGnuTar(raw, "--strip-components=1"));
  }

  @Test
  void unlikeForGnuTarAHardLinkNamesTheArchivesFile() throws IOException {
    RawTar raw = new RawTar().file("a/f", "meant").file("b/f", "other").hardLink("a/l", "a/f");
    both(raw, tar -> DEFAULTS.withStripComponents(1));
    assertEquals("meant", Files.readString(unpacked.resolve("l")));
    assertEquals("other", byGnuTar(raw, "--strip-components=1").get("l"));
  }

  @Test
  void unlikeForGnuTarADirectoryKeepsItsTimeThoughItsMembersLieApart() throws IOException {
    RawTar raw =
        new RawTar()
            .member('5', "d/", "", block -> RawTar.put(block, 136, "00000000007"))
            .file("e", "")
            .file("d/f", "");
    both(raw, tar -> DEFAULTS);
    byGnuTar(raw);
    assertEquals(7000, Files.getLastModifiedTime(unpacked.resolve("d")).toMillis());
    assertNotEquals(7000, Files.getLastModifiedTime(temp.resolve("gnu/d")).toMillis());
  }

  @Test
  void aMemberBelowALinkIsStrippedWhereItLands() throws IOException {
    RawTar raw = new RawTar().symlink("l", ".").file("l/d/f", "x");
    both(raw, tar -> DEFAULTS.withStripComponents(1));
    assertEquals(Map.of("f", "x"), Trees.contents(extracted));
    assertEquals(Map.of("f", "x"), Trees.contents(unpacked));
    assertTrue(byGnuTar(raw, "--strip-components=1").containsKey("d/f"));
  }
}
