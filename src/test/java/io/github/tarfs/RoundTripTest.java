package io.github.tarfs;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.WRITE;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.common.jimfs.Configuration;
import com.google.common.jimfs.Jimfs;
import io.github.tarfs.entry.TarEntry;
import io.github.tarfs.testing.RawTar;
import io.github.tarfs.testing.Tools;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.FileSystem;
import java.nio.file.FileSystemException;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.FileTime;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarFile;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What we write, as other programs read it. */
class RoundTripTest {
  @TempDir Path temp;

  private Path archive() {
    return temp.resolve("a.tar");
  }

  /** A path of exactly that many bytes, in components that a Linux file system can hold. */
  private static String pathOf(int bytes, String letter, int perComponent) {
    StringBuilder path = new StringBuilder();
    for (int i = 1; (path + letter + "/x").getBytes(UTF_8).length <= bytes; i++) {
      path.append(letter).append(i % perComponent == 0 ? "/" : "");
    }
    return path + "x".repeat(bytes - path.toString().getBytes(UTF_8).length);
  }

  @ParameterizedTest
  @ValueSource(ints = {99, 100, 101, 155, 156, 255, 256, 257, 1000})
  @Tag("slow")
  void namesAndLinkTargetsOfAnyLength(int bytes) throws IOException {
    List<String> names =
        List.of(
            pathOf(bytes, "a", 200),
            pathOf(bytes, "b", 9),
            pathOf(bytes, "é", 70),
            pathOf(bytes, "🌟", 7));
    try (TarFileSystem tar = TarFileSystems.create(archive())) {
      for (String name : names) {
        Trees.write(tar.getPath("/"), name, "content");
        Files.createSymbolicLink(tar.getPath("s" + names.indexOf(name)), tar.getPath(name));
        Files.createLink(tar.getPath("h" + names.indexOf(name)), tar.getPath(name));
      }
    }
    Map<String, String> tree = Trees.contentsOfArchive(archive());
    for (List<String> extractor : Trees.EXTRACTORS) {
      // find, and not this JVM, reads the names: its own locale may not know them.
      String found =
          Tools.run(
              Trees.extract(extractor, archive()),
              "find",
              ".",
              "-mindepth",
              "1",
              "-printf",
              "%P %y %l\\n");
      assertEquals(tree.size(), found.lines().count());
      for (String name : names) {
        assertEquals("content", tree.get(name));
        assertTrue(found.contains(name + " f \n") && found.contains(" l " + name + "\n"), found);
      }
    }
  }

  @Test
  void plainValuesNeedNoPaxRecords() throws IOException {
    String splittable = "d".repeat(90) + "/" + "f".repeat(100);
    Trees.archive(archive(), splittable, "x", "é", "y");
    try (TarFileSystem tar = TarFileSystems.open(archive())) {
      assertEquals(
          List.of("ustar", "ustar", "ustar"),
          tar.members().stream().map(TarEntry::format).toList());
    }
    assertEquals(0, Files.size(archive()) % 10240);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 200})
  void rawBytesInNamesAreWrittenBackAsThoseBytes(int length) throws IOException {
    String name = "\udce9".repeat(length);
    Trees.archive(archive(), name, "x");
    assertEquals(Map.of(name, "x"), Trees.contentsOfArchive(archive()));
    for (String reader : List.of("tar", "bsdtar")) {
      assertEquals("\\351".repeat(length) + "\n", Tools.run(temp, reader, "-tf", archive()));
    }
    try (TarFileSystem tar =
        TarFileSystems.open(archive(), TarOptions.defaults().withEncoding(ISO_8859_1))) {
      assertEquals("x", Files.readString(tar.getPath("é".repeat(length))));
      Trees.write(tar.getPath("/"), "ü", "in the charset", "日本", "in a pax record");
    }
    assertEquals(
        Map.of(name, "x", "\udcfc", "in the charset", "日本", "in a pax record"),
        Trees.contentsOfArchive(archive()));
  }

  @Test
  void aNameThatWouldReadBackDifferentlyIsRefused() throws IOException {
    try (TarFileSystem tar = TarFileSystems.inMemory()) {
      for (String name : List.of("\udcc3\udca9", "\ud800")) {
        assertThrows(FileSystemException.class, () -> Files.createFile(tar.getPath(name)));
      }
    }
  }

  /** The attributes come after the data, which is either small enough to move or is not. */
  @ParameterizedTest
  @ValueSource(ints = {10, 3 << 20})
  void bigIdsAndOldTimes(int size) throws IOException {
    FileTime time = FileTime.from(Instant.parse("1960-05-04T03:02:01Z"));
    try (TarFileSystem tar = TarFileSystems.create(archive())) {
      Path file = Files.write(tar.getPath("f"), Trees.randomBytes(1, size));
      Files.setAttribute(file, "tar:uid", 4_000_000_000L);
      Files.setLastModifiedTime(file, time);
    }
    String listing = Tools.run(temp, "tar", "--utc", "--full-time", "-tvf", archive());
    assertTrue(
        listing.contains("4000000000/0") && listing.contains("1960-05-04 03:02:01"), listing);

    try (TarFileSystem tar = TarFileSystems.open(archive())) {
      Files.setAttribute(
          Files.write(tar.getPath("g"), Trees.randomBytes(2, size)), "tar:gid", 5361194532L);
    }
    try (TarFileSystem tar = TarFileSystems.open(archive());
        TarFile peer = new TarFile(archive())) {
      assertEquals(time, Files.getLastModifiedTime(tar.getPath("f")));
      assertEquals(5361194532L, Files.getAttribute(tar.getPath("g"), "tar:gid"));
      assertEquals(
          List.of(0L, 5361194532L),
          peer.getEntries().stream().map(TarArchiveEntry::getLongGroupId).toList());
    }
    String python =
        "import tarfile; print([(m.gid, int(m.mtime) < 0) for m in tarfile.open('a.tar')])";
    assertEquals("[(0, True), (5361194532, False)]\n", Tools.run(temp, "python3", "-c", python));
    // GNU tar reads the number in any encoding, and then says that a gid_t cannot hold it.
    Tools.Result gnu = Tools.attempt(temp, Map.of(), "tar", "-tf", archive());
    assertEquals("f\ng\n", gnu.out());
    assertTrue(gnu.err().contains("5361194532 is out of"), gnu.err());
  }

  @Tag("large")
  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aMemberOverEightGibibytes(boolean writeTheZeros) throws IOException {
    long zeros = (8L << 30) + (1 << 20);
    try (TarFileSystem tar = TarFileSystems.create(archive())) {
      try (FileChannel out = FileChannel.open(tar.getPath("big"), CREATE_NEW, WRITE)) {
        ByteBuffer block = ByteBuffer.allocate(1 << 20);
        while (writeTheZeros && out.position() < zeros) {
          out.write(block.clear());
        }
        out.write(ByteBuffer.wrap("end".getBytes(UTF_8)), zeros);
      }
      Files.writeString(tar.getPath("after"), "beyond 32 bits");
    }
    try (TarFileSystem tar = TarFileSystems.open(archive());
        var in = Files.newInputStream(tar.getPath("big"))) {
      in.skipNBytes(zeros - 1);
      assertEquals("\0end", new String(in.readAllBytes(), UTF_8));
      assertEquals("beyond 32 bits", Files.readString(tar.getPath("after")));
    }
    for (String reader : List.of("tar", "bsdtar")) {
      assertTrue(Tools.run(temp, reader, "-tvf", archive()).contains(" " + (zeros + 3) + " "));
      assertEquals("beyond 32 bits", Tools.run(temp, reader, "-xOf", archive(), "after"));
    }
    assertEquals("end", Tools.run(temp, "sh", "-c", "tar -xOf a.tar big | tail -c 3"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"a.tar", "a.tgz", "a.tar.bz2", "a.tar.xz", "a.tar.zst"})
  void anEmptyArchiveOpensAgain(String name) throws IOException {
    TarFileSystems.create(temp.resolve(name)).close();
    assertEquals(Map.of(), Trees.contentsOfArchive(temp.resolve(name)));
    assertEquals("", Tools.run(temp, "tar", "-tf", name));
  }

  @Test
  void aCompressedArchiveAsTheFirstMemberComesBackUnchanged() throws IOException {
    Path inner = Trees.archive(temp.resolve("inner.tar.gz"), "f", "x");
    try (TarFileSystem tar = TarFileSystems.create(archive())) {
      Files.copy(inner, tar.getPath("\037\udc8b.tar.gz")); // a name like gzip's magic
    }
    try (TarFileSystem tar = TarFileSystems.open(archive())) {
      assertArrayEquals(
          Files.readAllBytes(inner), Files.readAllBytes(tar.getPath("\037\udc8b.tar.gz")));
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {513, 1024, 1536, 2048, 2100, 10240, 1 << 20})
  @Tag("slow")
  void appendsInPlaceAgainAndAgainWhateverThePadding(int length) throws IOException {
    byte[] original = new RawTar().file("first", "1").bytes();
    Files.write(archive(), Arrays.copyOf(original, length));
    Object identity = Files.getAttribute(archive(), "fileKey");
    Map<String, String> expected = new TreeMap<>(Map.of("first", "1"));
    for (int i = 0; i < 12; i++) {
      Trees.archive(archive(), "f" + i % 9, "version " + i);
      expected.put("f" + i % 9, "version " + i);
    }
    assertEquals(identity, Files.getAttribute(archive(), "fileKey"));
    assertArrayEquals(original, Arrays.copyOf(Files.readAllBytes(archive()), original.length));
    Files.writeString(temp.resolve("theirs"), "tar -r");
    Tools.run(temp, "tar", "-rf", archive(), "theirs");
    expected.put("theirs", "tar -r");
    Trees.assertEveryReaderFinds(expected, archive());
  }

  @Test
  void severalStreamsOfUnknownLengthAtOnce() throws IOException {
    Path twin = Files.createDirectory(temp.resolve("twin"));
    try (TarFileSystem tar = TarFileSystems.create(archive())) {
      for (Path root : List.of(twin, tar.getPath("/"))) {
        try (OutputStream a = Files.newOutputStream(root.resolve("a"));
            OutputStream b = Files.newOutputStream(root.resolve("b"))) {
          for (int i = 0; i < 300; i++) {
            a.write(Trees.randomBytes(i, 7 * i));
            b.write(Trees.randomBytes(-i, 20_001));
          }
        }
      }
    }
    Trees.assertEveryReaderFinds(Trees.contents(twin), archive());
  }

  @Test
  void theArchiveMayLieOnJimfs() throws IOException {
    try (FileSystem jimfs = Jimfs.newFileSystem(Configuration.unix())) {
      Path archive = Trees.archive(jimfs.getPath("/a.tar"), "gone", "1", "d/kept", "2");
      Trees.archive(archive, "added", "3");
      try (FileSystem tar = FileSystems.newFileSystem(archive)) {
        Files.delete(tar.getPath("gone"));
      }
      assertFalse(Files.exists(jimfs.getPath("/.a.tar.tarfs-new")));
      Files.copy(archive, archive());
    }
    Trees.assertEveryReaderFinds(Map.of("d", "/", "d/kept", "2", "added", "3"), archive());
  }

  private static void copyWithWalk(Path from, Path to, boolean attributes) throws IOException {
    try (Stream<Path> paths = Files.walk(from)) {
      for (Path path : paths.skip(1).toList()) {
        Path target = to.resolve(from.relativize(path).toString());
        if (attributes) {
          Files.copy(path, target, StandardCopyOption.COPY_ATTRIBUTES);
        } else {
          Files.copy(path, target);
        }
      }
    }
  }

  private static Path jdkSources() throws IOException {
    Path home = Path.of(System.getProperty("java.home"));
    try (Stream<Path> homes = Files.list(home.getParent())) {
      Path found =
          Stream.concat(Stream.of(home), homes)
              .map(jdk -> jdk.resolve("lib/src.zip"))
              .filter(Files::exists)
              .findFirst()
              .orElse(null);
      Tools.need(found != null, "no JDK here has a src.zip");
      return found;
    }
  }

  @Tag("large")
  @Test
  void theJdkSourcesGoInAndOutWithWalkAndCopy() throws IOException {
    Path sources = Files.createDirectory(temp.resolve("src"));
    try (FileSystem zip = FileSystems.newFileSystem(jdkSources())) {
      copyWithWalk(zip.getPath("/"), sources, false);
    }
    Map<String, String> expected = Trees.contents(sources);
    assertTrue(expected.size() > 10_000);
    try (TarFileSystem tar = TarFileSystems.create(archive())) {
      copyWithWalk(sources, tar.getPath("/"), true);
    }
    assertEquals(expected.size(), Trees.memberNames(archive()).size());
    Trees.assertEveryReaderFinds(expected, archive());

    Tools.run(sources, "tar", "-cf", "../gnu.tar", ".");
    Path out = Files.createDirectory(temp.resolve("out"));
    try (FileSystem tar = FileSystems.newFileSystem(temp.resolve("gnu.tar"))) {
      copyWithWalk(tar.getPath("/"), out, true);
    }
    assertEquals(expected, Trees.contents(out));
  }
}
