package io.github.tarfs.internal.transfer;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarFiles;
import io.github.tarfs.TarOptions;
import io.github.tarfs.TreeOptions;
import io.github.tarfs.TreeResult;
import io.github.tarfs.entry.EntryType;
import io.github.tarfs.entry.TarEntry;
import io.github.tarfs.testing.Tools;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The options that change entries do the same in each of the four calls. */
class EntryOptionsTest {
  private static final TreeOptions DEFAULTS = TreeOptions.defaults();
  private static final FileTime OLD = FileTime.fromMillis(1_000_000_000_000L);

  enum Call {
    PACK,
    UNPACK,
    COPY_TREE,
    EXTRACT
  }

  @TempDir Path temp;
  private Path tree;
  private Path out;

  @BeforeEach
  void makeTree() throws IOException {
    Tools.require("tar");
    tree = Trees.write(temp.resolve("tree"), "d/a", "first", "secret/key", "k", "z", "last");
    Files.createLink(tree.resolve("d/b"), tree.resolve("d/a"));
    Files.createSymbolicLink(tree.resolve("link"), Path.of("d/a"));
    Files.setLastModifiedTime(tree.resolve("z"), OLD);
    Files.setLastModifiedTime(tree.resolve("d"), OLD);
    out = Files.createDirectory(temp.resolve("out"));
  }

  /** GNU tar stands at the other end of an archive. */
  private TreeResult run(Call call, TreeOptions options, String... tarFlags) throws IOException {
    Path archive = temp.resolve("a.tar");
    if (call == Call.COPY_TREE) {
      return TarFiles.copyTree(tree, out, options);
    } else if (call == Call.PACK) {
      TreeResult result = TarFiles.pack(tree, archive, TarOptions.defaults(), options);
      Tools.run(out, "tar", "xpf", archive);
      return result;
    }
    Tools.run(
        tree,
        Stream.concat(
                Stream.of("tar", "cf", archive.toString(), "--sort=name", "."), Stream.of(tarFlags))
            .toArray());
    try (InputStream in = Files.newInputStream(archive);
        TarFileSystem tar = TarFileSystems.open(archive)) {
      return call == Call.UNPACK
          ? TarFiles.unpack(in, out, options)
          : TarFiles.extract(tar.getPath("/"), out, options);
    }
  }

  private int unix(String name, String attribute) throws IOException {
    return (int) Files.getAttribute(out.resolve(name), "unix:" + attribute, NOFOLLOW_LINKS);
  }

  @ParameterizedTest
  @EnumSource
  void aPrefixComesAfterStrippingAndLeavesItsDirectoriesAlone(Call call) throws IOException {
    Files.setAttribute(Files.createDirectory(out.resolve("tmp")), "unix:mode", 01777);
    run(call, DEFAULTS.withStripComponents(1).withPrefix("./tmp//app/"));
    assertEquals(
        Set.of("tmp", "tmp/app", "tmp/app/a", "tmp/app/b", "tmp/app/key"),
        Trees.contents(out).keySet());
    assertEquals(2, unix("tmp/app/b", "nlink"));
    assertEquals(01777, unix("tmp", "mode") & 07777);
  }

  @ParameterizedTest
  @EnumSource(names = "PACK", mode = EnumSource.Mode.EXCLUDE)
  void aPrefixFollowsNoLink(Call call) throws IOException {
    Path elsewhere = Files.createDirectory(temp.resolve("elsewhere"));
    Files.createSymbolicLink(out.resolve("app"), elsewhere);
    TreeResult result = run(call, DEFAULTS.withPrefix("app"));
    assertEquals(TreeResult.Reason.UNSAFE_NAME, result.skipped().get(0).reason());
    assertEquals(Map.of(), Trees.contents(elsewhere));
  }

  @ParameterizedTest
  @ValueSource(strings = {"/abs", "a/../..", "..", "a\0b"})
  void aPrefixCannotClimb(String prefix) {
    assertThrows(IllegalArgumentException.class, () -> DEFAULTS.withPrefix(prefix));
  }

  @ParameterizedTest
  @EnumSource
  void theMapperSeesEachEntryOnceAndChangesOrDropsIt(Call call) throws IOException {
    List<String> seen = new ArrayList<>();
    TreeResult result =
        run(
            call,
            DEFAULTS
                .withPrefix("p")
                .withMapper(
                    entry -> {
                      seen.add(
                          (entry.name()
                                  + " "
                                  + entry.type()
                                  + " "
                                  + entry.size()
                                  + " "
                                  + entry.linkName())
                              .strip());
                      return entry.name().equals("p/secret/")
                          ? null
                          : entry.toBuilder()
                              .mode(entry.type() == EntryType.HARD_LINK ? 0600 : 0750)
                              .lastModifiedTime(OLD)
                              .build();
                    }));
    assertEquals(
        List.of(
            "p/d/ DIRECTORY 0",
            "p/d/a FILE 5",
            "p/d/b HARD_LINK 0 p/d/a",
            "p/link SYMBOLIC_LINK 0 d/a",
            "p/secret/ DIRECTORY 0",
            "p/z FILE 4"),
        seen.stream().sorted().toList());
    assertEquals(List.of(), result.skipped());
    assertFalse(Files.exists(out.resolve("p/secret")));
    for (String name : List.of("p/d", "p/d/b", "p/z")) {
      assertEquals(0750, unix(name, "mode") & 07777, name);
      assertEquals(OLD, Files.getLastModifiedTime(out.resolve(name)), name);
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"UNPACK", "COPY_TREE", "EXTRACT"})
  void aNewTargetGetsNoAttributesPastTheMapper(Call call) throws IOException {
    Files.setAttribute(tree, "unix:mode", 0777);
    out = temp.resolve("mapped");
    run(call, DEFAULTS.withMapper(entry -> entry.toBuilder().mode(0750).build()));
    assertEquals(0750, unix(".", "mode") & 07777);
    out = temp.resolve("refused");
    run(call, DEFAULTS.withMapper(entry -> entry.name().equals("z") ? entry : null));
    assertEquals(0755, unix(".", "mode") & 07777);
    assertEquals(Map.of("z", "last"), Trees.contents(out));
  }

  @ParameterizedTest
  @EnumSource
  void aLinkToAFileThatTheMapperLeavesOutGetsItsContent(Call call) throws IOException {
    run(call, DEFAULTS.withMapper(entry -> entry.name().equals("d/a") ? null : entry));
    assertEquals(Map.of("b", "first"), Trees.contents(out.resolve("d")));
  }

  @ParameterizedTest
  @EnumSource
  void theMapperCannotRenameOrRelink(Call call) {
    List<UnaryOperator<TarEntry>> mappers =
        List.of(
            entry -> TarEntry.builder("../escaped", entry.type()).size(entry.size()).build(),
            entry ->
                entry.linkName().isEmpty() ? entry : entry.toBuilder().linkName("/etc").build());
    for (UnaryOperator<TarEntry> mapper : mappers) {
      Exception refused =
          assertThrows(
              IllegalArgumentException.class, () -> run(call, DEFAULTS.withMapper(mapper)));
      assertTrue(refused.getMessage().contains("a mapper cannot change the "), refused::toString);
    }
    assertFalse(Files.exists(temp.resolve("escaped")));
  }

  @Test
  void theMapperAddsPaxRecords() throws IOException {
    run(
        Call.PACK,
        DEFAULTS.withMapper(
            entry -> entry.toBuilder().paxHeaders(Map.of("comment", entry.name())).build()));
    try (TarFileSystem tar = TarFileSystems.open(temp.resolve("a.tar"))) {
      TarEntry last = tar.members().get(tar.members().size() - 1);
      assertEquals("z", last.paxHeaders().get("comment"));
    }
  }

  @ParameterizedTest
  @EnumSource
  void hardDereferenceMakesFiles(Call call) throws IOException {
    TreeResult result = run(call, DEFAULTS.withHardDereference(true));
    assertEquals(Trees.contents(tree), Trees.contents(out));
    assertEquals(1, unix("d/b", "nlink"));
    assertEquals(List.of(4L, 1L, 15L), List.of(result.files(), result.links(), result.bytes()));
  }

  @ParameterizedTest
  @EnumSource
  void timesCanBeLeftToTheTarget(Call call) throws IOException {
    run(call, DEFAULTS.withTimes(false));
    for (String name : List.of("z", "d")) {
      assertTrue(
          Files.getLastModifiedTime(out.resolve(name)).toMillis() > 1_700_000_000_000L, name);
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"UNPACK", "EXTRACT"})
  void aKnownNameDecidesTheOwnerAndElseTheId(Call call) throws IOException {
    assumeTrue(unix("", "uid") == 0, "only root can give files away");
    int daemon = Integer.parseInt(Tools.run(temp, "id", "-u", "daemon").strip());
    run(call, DEFAULTS.withOwnersByName(true), "--owner=daemon:4321", "--group=77:4322");
    for (String name : List.of("d", "z", "link")) {
      assertEquals(List.of(daemon, 4322), List.of(unix(name, "uid"), unix(name, "gid")), name);
    }
    run(call, DEFAULTS.withOwners(true), "--owner=daemon:4321");
    assertEquals(4321, unix("z", "uid"));
  }

  @ParameterizedTest
  @EnumSource
  void sanitizeMendsModesAndSkipsLinksThatLeave(Call call) throws IOException {
    Files.setAttribute(tree.resolve("z"), "unix:mode", 04477);
    Files.setAttribute(tree.resolve("d/a"), "unix:mode", 0777);
    Files.setAttribute(tree.resolve("secret"), "unix:mode", 01577);
    Files.createSymbolicLink(tree.resolve("d/up"), Path.of(".."));
    Files.createSymbolicLink(tree.resolve("a-through"), Path.of("d/up/.."));
    Files.createSymbolicLink(tree.resolve("absolute"), temp);
    TreeResult result = run(call, DEFAULTS.withSanitize(true));
    assertEquals(
        List.of("a-through", "absolute"),
        result.skipped().stream().map(skip -> skip.source().getFileName().toString()).toList());
    assertEquals(
        Set.of("d", "d/a", "d/b", "d/up", "link", "secret", "secret/key", "z"),
        Trees.contents(out).keySet());
    assertEquals(
        List.of(0644, 0755, 0755),
        List.of(
            unix("z", "mode") & 07777,
            unix("d/a", "mode") & 07777,
            unix("secret", "mode") & 07777));
    assertEquals(List.of(), result.warnings());
    Files.setAttribute(tree.resolve("secret"), "unix:mode", 0755);
  }

  @Test
  void extractOfAnArchivesFileNamesUnpack() throws IOException {
    Path archive = Trees.archive(temp.resolve("b.tar.gz"), "f", "x");
    assertTrue(TarFiles.extract(archive, out).warnings().get(0).contains("unpack"));
    assertEquals(-1, Files.mismatch(archive, out.resolve("b.tar.gz")));
    assertEquals(List.of(), TarFiles.copyTree(archive, out).warnings());
    assertEquals(List.of(), TarFiles.extract(tree.resolve("z"), out).warnings());
  }
}
