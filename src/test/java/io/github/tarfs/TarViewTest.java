package io.github.tarfs;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.nio.file.StandardCopyOption.COPY_ATTRIBUTES;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.entry.TarEntry;
import io.github.tarfs.testing.OnArchive;
import io.github.tarfs.testing.Tools;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.AtomicMoveNotSupportedException;
import java.nio.file.DirectoryNotEmptyException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.UserPrincipalLookupService;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveOutputStream;
import org.apache.commons.compress.archivers.tar.TarConstants;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The tar view, the member list, times, and copies between archives. */
class TarViewTest extends OnArchive {
  private static TarFileAttributeView view(Path path) {
    return Files.getFileAttributeView(path, TarFileAttributeView.class, NOFOLLOW_LINKS);
  }

  private static void decorate(Path file) throws IOException {
    UserPrincipalLookupService names = file.getFileSystem().getUserPrincipalLookupService();
    TarFileAttributeView view = view(file);
    view.setMode(0107654);
    view.setUid(1234);
    view.setGid(4000000000L);
    view.setOwner(names.lookupPrincipalByName("ann"));
    view.setGroup(names.lookupPrincipalByGroupName("g".repeat(40)));
    view.setPaxHeaders(Map.of("comment", "hello", "path", "ignored"));
    view.setTimes(FileTime.fromMillis(-86_400_000), null, null);
  }

  private static void assertDecorated(Path file) throws IOException {
    TarFileAttributes found = stat(file);
    assertEquals(
        List.of(07654, 1234L, 4000000000L, "ann", "g".repeat(40), "hello", -86_400_000L),
        List.of(
            found.mode(),
            found.uid(),
            found.gid(),
            found.owner().getName(),
            found.group().getName(),
            found.paxHeaders().get("comment"),
            found.lastModifiedTime().toMillis()));
  }

  @Test
  void whatIsSetIsStored() throws IOException {
    edit(
        root -> {
          decorate(Files.writeString(root.resolve("f"), "text"));
          assertDecorated(root.resolve("f"));
          assertEquals(
              Map.of("format", "", "checksum", -1, "headerOffset", -1L),
              Files.readAttributes(root.resolve("f"), "tar:format,checksum,headerOffset"));
        });
    edit(root -> assertDecorated(root.resolve("f")));
    String listing = Tools.run(work, "tar", "--utc", "--numeric-owner", "-tvf", archive);
    assertTrue(listing.matches("-rwSr-sr-T 1234/4000000000 +4 1969-12-31 00:00 f\n"), listing);
  }

  @Test
  void offsetsAndHeadersAreThoseOfTheFile() throws IOException {
    byte[] bytes = Files.readAllBytes(Trees.archive(archive, "a", "first", "b", "second"));
    edit(
        root -> {
          TarFileAttributes b = stat(root.resolve("b"));
          assertEquals(
              List.of(EntryType.FILE, "ustar", 1024L, 1536L),
              List.of(b.type(), b.format(), b.headerOffset(), b.dataOffset()));
          assertArrayEquals(Arrays.copyOfRange(bytes, 1024, 1536), b.rawHeader());
          assertEquals(Integer.parseInt(new String(bytes, 1024 + 148, 6, UTF_8), 8), b.checksum());
          Set<String> own = new TreeSet<>(Files.readAttributes(root, "tar:*").keySet());
          own.removeAll(Files.readAttributes(root, "posix:*").keySet());
          assertEquals(
              "archive checksum dataOffset devMajor devMinor format gid headerOffset linkName mode"
                  + " nlink paxHeaders rawHeader type uid",
              String.join(" ", own));
        });
  }

  @Test
  void settersRefuseWhatMakesNoSense() throws IOException {
    edit(
        root -> {
          Path file = Files.createFile(root.resolve("f"));
          assertThrows(IllegalArgumentException.class, () -> view(file).setUid(-1));
          assertThrows(
              IllegalArgumentException.class, () -> Files.setAttribute(file, "tar:nlink", 2));
          assertThrows(FileSystemException.class, () -> view(file).setLinkName("x"));
          assertThrows(FileSystemException.class, () -> view(file).setDevice(1, 2));
          assertThrows(
              FileSystemException.class, () -> view(file).setPaxHeaders(Map.of("a=b", "c")));
          Path link = Files.createSymbolicLink(root.resolve("l"), file);
          assertThrows(FileSystemException.class, () -> view(link).setLinkName("a\0b"));
          view(link).setLinkName("a//b/");
        });
    edit(root -> assertEquals("a//b/", stat(root.resolve("l")).linkName()));
  }

  @Test
  void devicesKeepTheirNumbersAndReadAsEmpty() throws IOException {
    try (TarArchiveOutputStream out = new TarArchiveOutputStream(Files.newOutputStream(archive))) {
      out.putArchiveEntry(new TarArchiveEntry("tty", TarConstants.LF_CHR));
      out.closeArchiveEntry();
    }
    edit(
        root -> {
          view(root.resolve("tty")).setDevice(4, 64);
          Files.copy(root.resolve("tty"), root.resolve("copy"));
          assertEquals("", Files.readString(root.resolve("copy")));
          assertThrows(
              FileSystemException.class, () -> Files.writeString(root.resolve("tty"), "x"));
        });
    edit(
        root ->
            assertEquals(
                Map.of(
                    "type",
                    EntryType.CHARACTER_DEVICE,
                    "devMajor",
                    4,
                    "devMinor",
                    64,
                    "isOther",
                    true),
                Files.readAttributes(root.resolve("copy"), "tar:type,devMajor,devMinor,isOther")));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "2001-02-03T04:05:06.123456789Z",
        "1960-01-01T00:00:00.25Z",
        "3000-01-01T00:00:00.5Z"
      })
  void fractionsAreKeptOnlyUnderPreciseTimes(Instant instant) throws IOException {
    for (boolean precise : List.of(false, true)) {
      FileTime expected =
          FileTime.from(precise ? instant : Instant.ofEpochSecond(instant.getEpochSecond()));
      try (TarFileSystem tar = TarFileSystems.create(archive, QUICK.withPreciseTimes(precise))) {
        Path file = Files.createFile(tar.getPath("f" + precise));
        view(file).setTimes(FileTime.from(instant), THEN, null);
        assertEquals(expected, Files.getLastModifiedTime(file));
        tar.commit();
        assertEquals(expected, Files.getLastModifiedTime(file));
        assertEquals(precise ? THEN : expected, stat(file).lastAccessTime());
      }
    }
  }

  @Test
  void supersededVersionsAreListedAndReadableUntilCompacted() throws IOException {
    try (TarFileSystem tar = open();
        TarFileSystem other = TarFileSystems.inMemory()) {
      for (String text : List.of("one", "two", "three")) {
        Files.writeString(tar.getPath("f"), text);
        tar.commit();
      }
      Files.createFile(tar.getPath("pending"));
      List<TarEntry> members = tar.members();
      List<String> seen = new ArrayList<>();
      for (TarEntry member : members) {
        try (InputStream in = tar.newInputStream(member)) {
          seen.add(new String(in.readAllBytes(), UTF_8) + " " + member.isSuperseded());
        }
      }
      assertEquals(List.of("one true", "two true", "three false"), seen);
      TarEntry oldest = members.get(0);
      assertThrows(IllegalArgumentException.class, () -> other.newInputStream(oldest));
      tar.compact();
      assertThrows(IOException.class, () -> tar.newInputStream(oldest));
    }
    assertMembers("f", "pending");
  }

  @Test
  void copiesAndMovesSpanArchives() throws IOException {
    try (TarFileSystem from = TarFileSystems.inMemory();
        TarFileSystem to = open()) {
      Trees.write(from.getPath("/"), "f", "text", "d/g", "");
      Path file = from.getPath("f");
      decorate(file);
      assertDecorated(Files.copy(file, to.getPath("whole"), COPY_ATTRIBUTES));
      TarFileAttributes bare = stat(Files.copy(file, to.getPath("bare")));
      assertEquals(
          List.of(0654, 0L, Map.of()), List.of(bare.mode(), bare.uid(), bare.paxHeaders()));
      assertThrows(
          AtomicMoveNotSupportedException.class,
          () -> Files.move(file, to.getPath("x"), ATOMIC_MOVE));
      assertThrows(FileAlreadyExistsException.class, () -> Files.move(file, to.getPath("bare")));
      assertThrows(
          DirectoryNotEmptyException.class, () -> Files.move(from.getPath("d"), to.getPath("d")));
      assertThrows(FileSystemException.class, () -> Files.createLink(to.getPath("x"), file));
      assertDecorated(Files.move(file, to.getPath("moved")));
      Files.move(Files.createSymbolicLink(file, from.getPath("nowhere")), to.getPath("link"));
      assertEquals(Set.of("d", "d/g"), Trees.contents(from.getPath("/")).keySet());
    }
    assertEquals(
        Map.of("whole", "text", "bare", "text", "moved", "text", "link", "-> nowhere"),
        Trees.contentsOfArchive(archive));
  }

  @Test
  void aMoveThatCannotRemoveItsSourceCopiesNothing() throws IOException {
    try (TarFileSystem from = TarFileSystems.inMemory();
        TarFileSystem to = open()) {
      assertThrows(FileSystemException.class, () -> Files.move(from.getPath("/"), to.getPath("x")));
      assertEquals(Map.of(), Trees.contents(to.getPath("/")));
    }
  }
}
