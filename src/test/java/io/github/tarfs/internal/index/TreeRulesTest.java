package io.github.tarfs.internal.index;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.entry.EntryType;
import io.github.tarfs.entry.TarEntry;
import io.github.tarfs.testing.RawTar;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The tree is what extraction would leave. */
class TreeRulesTest {
  private static void assertTree(RawTar archive, Map<String, String> tree, int warnings)
      throws IOException {
    try (TarFileSystem tar = archive.open()) {
      assertEquals(tree, Trees.contents(tar.getPath("/")));
      assertEquals(warnings, tar.warnings().size(), tar.warnings()::toString);
    }
  }

  @Test
  void namesAreCleanedAndParentsImplied() throws IOException {
    assertTree(
        new RawTar().file("/a//b/./c", "1").file("././d", "2").directory("./").directory("e///"),
        Map.of("a", "/", "a/b", "/", "a/b/c", "1", "d", "2", "e", "/"),
        0);
  }

  @Test
  void aLaterMemberReplacesAnEarlierOneOfAnyType() throws IOException {
    assertTree(
        new RawTar()
            .file("d/old", "1")
            .file("d", "now a file")
            .file("f", "2")
            .file("f/child", "3")
            .symlink("l", "f")
            .directory("l")
            .file("d/new", "4"),
        Map.of("d", "/", "d/new", "4", "f", "/", "f/child", "3", "l", "/"),
        0);
  }

  @Test
  void aRepeatedDirectoryKeepsItsChildrenAndTakesTheLaterMode() throws IOException {
    RawTar archive =
        new RawTar()
            .directory("d")
            .file("d/f", "1")
            .member('5', "d/", "", b -> RawTar.put(b, 100, "0000700"));
    try (TarFileSystem tar = archive.open()) {
      assertEquals("1", Files.readString(tar.getPath("d/f")));
      assertEquals(0700, Files.getAttribute(tar.getPath("d"), "tar:mode"));
    }
  }

  @Test
  void aHardLinkKeepsWhatItsTargetHeldThen() throws IOException {
    RawTar archive =
        new RawTar().file("a", "old").hardLink("b", "./a").hardLink("c", "/b").file("a", "new");
    try (TarFileSystem tar = archive.open()) {
      assertEquals(Map.of("a", "new", "b", "old", "c", "old"), Trees.contents(tar.getPath("/")));
      assertTrue(Files.isSameFile(tar.getPath("b"), tar.getPath("c")));
      assertFalse(Files.isSameFile(tar.getPath("a"), tar.getPath("b")));
      assertEquals(2, Files.getAttribute(tar.getPath("b"), "tar:nlink"));
      assertEquals(1, Files.getAttribute(tar.getPath("a"), "tar:nlink"));
    }
  }

  @Test
  void aHardLinkWithNoTargetIsListedAndCannotBeRead() throws IOException {
    try (TarFileSystem tar = new RawTar().hardLink("link", "later").file("later", "1").open()) {
      assertEquals(EntryType.HARD_LINK, Files.getAttribute(tar.getPath("link"), "tar:type"));
      assertTrue(tar.warnings().get(0).contains("'later'"));
      FileSystemException e =
          assertThrows(FileSystemException.class, () -> Files.readAllBytes(tar.getPath("link")));
      assertEquals("later", e.getOtherFile());
    }
  }

  @Test
  void aHardLinkThatIsLeftOutLeavesItsTargetOneName() throws IOException {
    RawTar archive =
        new RawTar().file("a", "1").hardLink("", "a").file("b", "2").hardLink("../a", "b");
    try (TarFileSystem tar = archive.open()) {
      assertEquals(1, Files.getAttribute(tar.getPath("a"), "tar:nlink"));
      assertEquals(1, Files.getAttribute(tar.getPath("b"), "tar:nlink"));
    }
  }

  @Test
  void symbolicLinksResolveInsideTheArchive() throws IOException {
    RawTar archive =
        new RawTar()
            .file("etc/passwd", "ours")
            .symlink("d/absolute", "/etc/passwd")
            .symlink("d/above", "../../../etc/passwd")
            .symlink("loop", "loop");
    try (TarFileSystem tar = archive.open()) {
      assertEquals("ours", Files.readString(tar.getPath("d/absolute")));
      assertEquals("ours", Files.readString(tar.getPath("d/above")));
      assertTrue(
          assertThrows(FileSystemException.class, () -> Files.size(tar.getPath("loop")))
              .getReason()
              .contains("40"));
    }
  }

  @Test
  void aMemberNamedThroughALinkLandsInItsDirectory() throws IOException {
    assertTree(
        new RawTar()
            .directory("usr/lib")
            .symlink("lib", "usr/lib")
            .file("lib/x", "1")
            .hardLink("y", "lib/x")
            .symlink("dangling", "nowhere")
            .file("dangling/z", "2"),
        Map.of(
            "usr",
            "/",
            "usr/lib",
            "/",
            "usr/lib/x",
            "1",
            "lib",
            "-> usr/lib",
            "y",
            "1",
            "dangling",
            "/",
            "dangling/z",
            "2"),
        0);
  }

  @Test
  void dotDotStopsAtTheRootAndDisplacesNothing() throws IOException {
    assertTree(
        new RawTar()
            .file("a", "normal")
            .file("x/../a", "evil")
            .file("../a/b", "evil")
            .file("../../c", "first")
            .file("c", "normal")
            .file("../d", "kept")
            .file("..", "nameless"),
        Map.of("a", "normal", "c", "normal", "d", "kept"),
        5);
  }

  @Test
  void membersComeInArchiveOrderWithEveryVersionReadable() throws IOException {
    RawTar archive =
        new RawTar()
            .member('V', "volume", "")
            .file("./f", "one")
            .hardLink("g", "f")
            .file("f", "two");
    try (TarFileSystem tar = archive.open()) {
      List<TarEntry> members = tar.members();
      assertEquals(
          List.of("volume", "./f", "g", "f"), members.stream().map(TarEntry::name).toList());
      assertEquals(
          List.of(false, true, false, false),
          members.stream().map(TarEntry::isSuperseded).toList());
      assertEquals(EntryType.LABEL, members.get(0).type());
      assertEquals(3, tar.newInputStream(members.get(1)).available());
      assertEquals('o', tar.newInputStream(members.get(1)).read());
      assertEquals('o', tar.newInputStream(members.get(2)).read());
      assertEquals('t', tar.newInputStream(members.get(3)).read());
      assertFalse(Files.exists(tar.getPath("volume")));
    }
  }

  /** Long enough to be read ahead, with jumps that land inside a stretch and beyond it. */
  @Test
  void aLongScanMissesNoMember() throws IOException {
    RawTar archive = new RawTar();
    IntFunction<String> content =
        i -> (i + ",").repeat(i % 9000 == 0 ? 400_000 : i % 2000 == 0 ? 9000 : i % 150);
    for (int i = 0; i < 50_000; i++) {
      archive.file("f" + i, content.apply(i));
    }
    try (TarFileSystem tar = archive.open()) {
      for (int i = 0; i < 50_000; i++) {
        assertEquals(content.apply(i), Files.readString(tar.getPath("f" + i)));
      }
      assertEquals(List.of(), tar.warnings());
    }
  }

  @Test
  void largeDirectoriesFindEveryChildAndListInArchiveOrder() throws IOException {
    RawTar archive = new RawTar();
    List<String> names = Stream.iterate(2999, i -> i - 1).limit(3000).map(i -> "n" + i).toList();
    for (String directory : List.of("a/", "b/")) {
      names.forEach(name -> archive.file(directory + name, directory + name));
    }
    try (TarFileSystem tar = archive.open();
        var listing = Files.list(tar.getPath("b"))) {
      assertEquals(names, listing.map(path -> path.getFileName().toString()).toList());
      for (String name : names) {
        assertEquals("a/" + name, Files.readString(tar.getPath("a", name)));
        assertEquals("b/" + name, Files.readString(tar.getPath("b", name)));
        assertFalse(Files.exists(tar.getPath("a", name + "x")));
      }
    }
  }
}
