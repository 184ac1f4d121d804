package io.github.tarfs.internal.transfer;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.common.jimfs.Configuration;
import com.google.common.jimfs.Jimfs;
import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarFiles;
import io.github.tarfs.TarOptions;
import io.github.tarfs.TreeOptions;
import io.github.tarfs.TreeResult;
import io.github.tarfs.testing.Tools;
import io.github.tarfs.testing.Trees;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveOutputStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A copy writes nothing outside its destination, and never consumes or overwrites itself. */
class TreeContainmentTest {
  @TempDir Path temp;
  private final List<FileSystem> opened = new ArrayList<>();

  @AfterEach
  void closeAll() throws IOException {
    for (FileSystem system : opened) {
      system.close();
    }
  }

  TreeResult extract(Path from, Path to, TreeOptions options) throws IOException {
    return TarFiles.extract(from, to, options);
  }

  private TreeResult extract(Path from, Path to) throws IOException {
    return extract(from, to, TreeOptions.defaults());
  }

  TreeResult extractItself(TarFileSystem tar, Path archive) throws IOException {
    return TarFiles.extract(tar.getPath("/"), archive.getParent());
  }

  /** A directory that holds "outside/victim", and is to hold the destination "out". */
  private Path sandbox(String kind) throws IOException {
    Path sandbox = temp.resolve("sandbox");
    if (!kind.equals("host")) {
      FileSystem system =
          switch (kind) {
            case "tar" -> TarFileSystems.inMemory();
            case "windows" -> Jimfs.newFileSystem(Configuration.windows());
            default -> Jimfs.newFileSystem(Configuration.osX());
          };
      opened.add(system);
      sandbox = system.getPath("sandbox").toAbsolutePath();
    }
    return Trees.write(sandbox, "outside/victim", "safe");
  }

  private static void assertContained(Path sandbox) throws IOException {
    assertEquals(Map.of("victim", "safe"), Trees.contents(sandbox.resolve("outside")));
    try (Stream<Path> children = Files.list(sandbox)) {
      assertEquals(
          List.of("out", "outside"),
          children.map(path -> path.getFileName().toString()).sorted().toList());
    }
    try (Stream<Path> paths = Files.walk(sandbox.resolve("out"))) {
      for (Path path : paths.filter(path -> Files.isRegularFile(path, NOFOLLOW_LINKS)).toList()) {
        assertFalse(Files.isSameFile(path, sandbox.resolve("outside/victim")), path.toString());
      }
    }
  }

  /**
   * An archive from another writer. Members are "file", "directory/", "soft->to" and "hard=>to".
   */
  private Path archive(String... members) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (var out = new TarArchiveOutputStream(bytes, "UTF-8")) {
      out.setLongFileMode(TarArchiveOutputStream.LONGFILE_POSIX);
      for (String member : members) {
        String[] parts = member.split("[-=]>", -1);
        char type =
            member.contains("->")
                ? '2'
                : member.contains("=>") ? '1' : member.endsWith("/") ? '5' : '0';
        var entry = new TarArchiveEntry(parts[0], (byte) type, true);
        entry.setLinkName(parts.length > 1 ? parts[1] : "");
        entry.setSize(type == '0' ? 1 : 0);
        out.putArchiveEntry(entry);
        out.write(new byte[] {'!'}, 0, (int) entry.getSize());
        out.closeArchiveEntry();
      }
    }
    TarFileSystem tar = TarFileSystems.open(bytes.toByteArray());
    opened.add(tar);
    return tar.getPath("/");
  }

  @ParameterizedTest
  @ValueSource(strings = {"host", "tar", "windows", "osX"})
  void namesLinkChainsAndHardLinksStayInside(String kind) throws IOException {
    Path sandbox = sandbox(kind);
    String victim = temp.resolve("sandbox/outside/victim").toString();
    Path from =
        archive(
            "../outside/victim",
            victim,
            "a/../../outside/new",
            "up->..",
            "chain->up/outside",
            "chain/planted",
            "door->../outside",
            "door/through",
            "swap->../outside/victim",
            "swap",
            "absolute=>" + victim + "2",
            "soft->../outside/victim",
            "twin=>soft",
            "hard=>../../outside/none");
    TreeResult result = extract(from, sandbox.resolve("out"));
    assertContained(sandbox);
    assertEquals("!", Files.readString(sandbox.resolve("out/swap")));
    assertTrue(Files.isSymbolicLink(sandbox.resolve("out/twin")));
    assertEquals(List.of("/absolute MISSING", "/hard MISSING"), TreeOptionsTest.skipped(result));
  }

  @ParameterizedTest
  @ValueSource(strings = {"host", "tar", "windows", "osX"})
  void linksInTheDestinationAreNotWrittenThrough(String kind) throws IOException {
    Path sandbox = sandbox(kind);
    Path out = Files.createDirectory(sandbox.resolve("out"));
    Files.createSymbolicLink(out.resolve("directory"), sandbox.resolve("outside"));
    Files.createSymbolicLink(out.resolve("soft"), sandbox.resolve("outside/victim"));
    Files.createSymbolicLink(out.resolve("dangling"), sandbox.resolve("outside/new"));
    Files.createLink(out.resolve("hard"), sandbox.resolve("outside/victim"));
    Path from = archive("directory/victim", "soft", "dangling", "hard");

    TreeOptions keep = TreeOptions.defaults().withOverwrite(TreeOptions.Overwrite.KEEP);
    assertEquals(4, extract(from, out, keep).skipped().size());
    extract(
        from,
        out,
        TreeOptions.defaults()
            .withMembers(List.of(from.relativize(from.resolve("directory/victim")))));
    assertEquals(List.of("/directory UNSAFE_NAME"), TreeOptionsTest.skipped(extract(from, out)));
    assertTrue(Files.isSymbolicLink(out.resolve("directory")));
    assertContained(sandbox);
    for (String name : List.of("soft", "dangling", "hard")) {
      assertEquals("!", Files.readString(out.resolve(name)));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"windows", "osX"})
  void anotherCaseOfANameReplacesNothing(String kind) throws IOException {
    Path sandbox = sandbox(kind);
    Path from =
        archive(
            "A->../outside",
            "a/victim",
            "b->../outside",
            "B/victim",
            "readme",
            "README->../outside/victim",
            "z=>readme",
            "Both/x",
            "both/y");
    TreeResult result = extract(from, sandbox.resolve("out"));
    assertContained(sandbox);
    assertEquals(
        List.of("/A UNSAFE_NAME", "/README UNSAFE_NAME", "/b UNSAFE_NAME"),
        TreeOptionsTest.skipped(result));
    for (String name : List.of("a/victim", "B/victim", "readme", "z", "both/x", "both/y")) {
      assertEquals("!", Files.readString(sandbox.resolve("out").resolve(name)));
    }
  }

  @Test
  void anotherNormalFormOfANameLeadsNowhere() throws IOException {
    Path sandbox = sandbox("osX");
    String composed = "\u00e9";
    String decomposed = "e\u0301";
    Path from =
        archive(
            composed + "->../outside",
            decomposed + "/victim",
            "f" + composed,
            "f" + decomposed + "->../outside/victim",
            "z=>f" + composed);
    TreeResult result = extract(from, sandbox.resolve("out"));
    assertContained(sandbox);
    assertEquals(List.of("/" + composed + " UNSAFE_NAME"), TreeOptionsTest.skipped(result));
    assertEquals("!", Files.readString(sandbox.resolve("out/z")));
  }

  @ParameterizedTest
  @ValueSource(strings = {"host", "tar", "windows", "osX"})
  void strippedNamesThatClashLeadNowhere(String kind) throws IOException {
    Path sandbox = sandbox(kind);
    Path from =
        archive(
            "1/d/", "2/d->../outside", "1/d/victim", "1/f", "2/f->../outside/victim", "3/z=>1/f");
    TreeResult result =
        extract(from, sandbox.resolve("out"), TreeOptions.defaults().withStripComponents(1));
    assertContained(sandbox);
    assertEquals(List.of("/2/d UNSAFE_NAME"), TreeOptionsTest.skipped(result));
    assertEquals("!", Files.readString(sandbox.resolve("out/z")));
  }

  @Test
  void namesThatWindowsReadsOtherwiseAreSkipped() throws IOException {
    Path sandbox = sandbox("windows");
    List<String> names =
        List.of(
            "..\\outside\\victim",
            "C:\\sandbox\\outside\\victim",
            "C:x",
            "\\x",
            "a:stream",
            "dot.",
            "space ",
            ".. ",
            "...",
            "NUL",
            "con.txt",
            "Com1 .log",
            "LPT\u00b9",
            "CONOUT$",
            "wh?t",
            "line\nbreak");
    Path from =
        archive(
            Stream.concat(names.stream(), Stream.of("console", "aux/below", "null.txt"))
                .toArray(String[]::new));
    TreeResult result = extract(from, sandbox.resolve("out"));
    assertContained(sandbox);
    assertEquals(Map.of("console", "!", "null.txt", "!"), Trees.contents(sandbox.resolve("out")));
    assertEquals(
        Stream.concat(names.stream(), Stream.of("aux"))
            .map(name -> "/" + name + " UNSAFE_NAME")
            .sorted()
            .toList(),
        TreeOptionsTest.skipped(result));
  }

  @Test
  @EnabledOnOs(OS.LINUX)
  void namesTooLongForTheHostAreSkipped() throws IOException {
    Path from = archive("a".repeat(255), "b".repeat(256), "\u00e9".repeat(128) + "/below");
    assertEquals(2, extract(from, temp).skipped().size());
    assertEquals(Map.of("a".repeat(255), "!"), Trees.contents(temp));
  }

  @Test
  void namesThatZipfsReadsOtherwiseAreSkipped() throws IOException {
    try (TarFileSystem tar = TarFileSystems.inMemory();
        FileSystem zip = FileSystems.newFileSystem(temp.resolve("a.zip"), Map.of("create", true))) {
      Path from = Trees.write(tar.getPath("/"), "..\\up", "1", "raw\udce9", "2", "fine", "3");
      assertEquals(2, extract(from, zip.getPath("/out")).skipped().size());
      assertEquals(Map.of("out", "/", "out/fine", "3"), Trees.contents(zip.getPath("/")));
    }
  }

  @Test
  void packingSkipsTheArchiveUnderAnyNameAndItsIndex() throws IOException {
    Path archive = Trees.archive(Trees.write(temp, "file", "1").resolve("a.tar"), "old", "0");
    Files.createLink(temp.resolve("alias"), archive);
    try (TarFileSystem tar = TarFileSystems.open(archive, TarOptions.defaults().withIndex(true))) {
      TreeResult result =
          TarFiles.copyTree(
              temp, tar.getPath("/"), TreeOptions.defaults().withExtendedAttributes(true));
      assertEquals(
          Stream.of("a.tar", "a.tar.tarfs-index", "alias")
              .map(name -> temp.resolve(name) + " SELF")
              .toList(),
          TreeOptionsTest.skipped(result));
    }
    assertEquals(Map.of("old", "0", "file", "1"), Trees.contentsOfArchive(archive));
  }

  @Test
  @EnabledOnOs(OS.LINUX)
  void packingKeepsTheWritersLock() throws IOException {
    Path archive = Trees.write(temp, "a", "1").resolve("z.tar");
    String tryLock =
        "import fcntl, sys; fcntl.lockf(open(sys.argv[1], 'r+'), fcntl.LOCK_EX | fcntl.LOCK_NB)";
    Tools.require("python3");
    try (TarFileSystem tar = TarFileSystems.create(archive)) {
      TarFiles.copyTree(
          temp, tar.getPath("/"), TreeOptions.defaults().withExtendedAttributes(true));
      assertTrue(
          Tools.attempt(temp, Map.of(), "python3", "-c", tryLock, archive)
              .err()
              .contains("BlockingIOError"));
    }
    Tools.run(temp, "python3", "-c", tryLock, archive);
  }

  @Test
  void theArchiveIsNotExtractedOver() throws IOException {
    for (String member : List.of("a.tar", "a.tar/below")) {
      Path archive =
          Trees.archive(Files.createTempDirectory(temp, "case").resolve("a.tar"), member, "inner");
      byte[] before = Files.readAllBytes(archive);
      try (TarFileSystem tar = TarFileSystems.open(archive)) {
        assertEquals(List.of("/a.tar SELF"), TreeOptionsTest.skipped(extractItself(tar, archive)));
      }
      assertArrayEquals(before, Files.readAllBytes(archive));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"host", "tar", "windows"})
  void aTreeCanBeCopiedIntoItselfAndOutOfItself(String kind) throws IOException {
    Path sandbox = sandbox(kind);
    Path from = Trees.write(sandbox.resolve("tree"), "f", "outer", "tree/f", "inner");
    assertEquals(
        List.of(from.resolve("tree") + " SELF"),
        TreeOptionsTest.skipped(TarFiles.copyTree(from, sandbox)));
    assertEquals("outer", Files.readString(from.resolve("f")));
    assertEquals(
        List.of(from.resolve("copy") + " SELF"),
        TreeOptionsTest.skipped(TarFiles.copyTree(from, from.resolve("copy"))));
    assertEquals(3, Trees.contents(from.resolve("copy")).size());
  }

  @Test
  @Tag("slow")
  void theDeepestTreeNeedsNoStack() throws IOException {
    String deep = "d/".repeat(4000) + "f";
    try (TarFileSystem tar = TarFileSystems.inMemory()) {
      assertEquals(4001, TarFiles.extract(archive(deep), tar.getPath("/")).entries());
      assertEquals("!", Files.readString(tar.getPath(deep)));
    }
  }
}
