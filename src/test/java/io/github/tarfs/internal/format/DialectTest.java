package io.github.tarfs.internal.format;

import static io.github.tarfs.testing.RawTar.put;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarOptions;
import io.github.tarfs.entry.EntryType;
import io.github.tarfs.entry.TarEntry;
import io.github.tarfs.testing.RawTar;
import io.github.tarfs.testing.Tools;
import io.github.tarfs.testing.Trees;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Header fields in every dialect, and the choices made where readers differ. */
class DialectTest {
  private static final String GNU_MAGIC = "ustar  \0";

  @TempDir Path temp;

  private static TarEntry only(RawTar archive) throws IOException {
    try (TarFileSystem tar = archive.open()) {
      assertEquals(List.of(), tar.warnings());
      assertEquals(1, tar.members().size());
      return tar.members().get(0);
    }
  }

  private static TarEntry withFields(char type, Map<Integer, String> fields) throws IOException {
    return only(
        new RawTar().member(type, "f", "", b -> fields.forEach((at, text) -> put(b, at, text))));
  }

  @Test
  void onlyUstarAndStarHaveAPrefix() throws IOException {
    assertEquals("p/f", withFields('0', Map.of(345, "p")).name());
    assertEquals("f", withFields('0', Map.of(345, "00000000007", 257, GNU_MAGIC)).name());
    assertEquals("f", withFields('0', Map.of(345, "p", 257, "\0".repeat(8))).name());
    TarEntry star = withFields('0', Map.of(345, "p".repeat(131), 476, "00000000007 ", 508, "tar"));
    assertEquals("p".repeat(131) + "/f", star.name());
    assertEquals("star", star.format());
  }

  @Test
  void base256HoldsBigAndNegativeNumbers() throws IOException {
    TarEntry entry =
        withFields('0', Map.of(116, "\200\0\0\1\077\215\102\044", 136, "\377".repeat(11) + "\376"));
    assertEquals(0x13f8d4224L, entry.gid());
    assertEquals(Instant.ofEpochSecond(-2), entry.lastModifiedTime().toInstant());
  }

  @Test
  void aTimeBeyondAnInstantBringsAWarning() throws IOException {
    RawTar archive =
        new RawTar().member('0', "block", "", b -> put(b, 136, "\200\0\0\0\100" + "\0".repeat(7)));
    archive.pax('x', "mtime=-" + (1L << 62)).file("record", "");
    archive.pax('x', "mtime=" + (1L << 50)).file("far", "");
    try (TarFileSystem tar = archive.end().open()) {
      assertEquals(2, tar.warnings().size(), tar.warnings()::toString);
      assertTrue(tar.warnings().stream().allMatch(text -> text.contains("billion years")));
    }
  }

  @Test
  void aSignedChecksumPasses() throws IOException {
    byte[] bytes = new RawTar().file("\351\351", "x").end().bytes();
    RawTar.seal(bytes, 0, true);
    try (TarFileSystem tar = TarFileSystems.open(bytes)) {
      assertEquals("x", Files.readString(tar.getPath("\udce9\udce9")));
    }
  }

  @Test
  void deviceNumbersCountOnlyForDevices() throws IOException {
    assertEquals(0, withFields('0', Map.of(329, "garbage")).devMajor());
    TarEntry device = withFields('4', Map.of(329, "0000010", 337, "0000021"));
    assertEquals(
        List.of(EntryType.BLOCK_DEVICE, 8, 17),
        List.of(device.type(), device.devMajor(), device.devMinor()));
  }

  @Test
  void anUnknownTypeIsAFile() throws IOException {
    TarEntry entry = only(new RawTar().member('Z', "f", "data"));
    assertEquals(List.of(EntryType.FILE, 4L), List.of(entry.type(), entry.size()));
  }

  @Test
  void theLastOfRepeatedExtendedHeadersWins() throws IOException {
    RawTar gnu = new RawTar().member('L', "l", "one\0").member('K', "k", "1\0");
    TarEntry entry =
        only(gnu.member('L', "l", "two\0junk").member('K', "k", "2\0").symlink("s", "t"));
    assertEquals(List.of("two", "2"), List.of(entry.name(), entry.linkName()));
    entry = only(new RawTar().pax('x', "path=one", "uid=9").pax('x', "path=two").file("f", ""));
    assertEquals(List.of("two", 1L), List.of(entry.name(), entry.uid()));
  }

  @Test
  void globalRecordsApplyUntilChangedAndLocalOnesWin() throws IOException {
    RawTar archive =
        new RawTar()
            .pax('g', "uid=7", "gname=staff")
            .file("a", "")
            .pax('x', "uid=8")
            .file("b", "")
            .pax('x', "uid=")
            .file("c", "")
            .pax('g', "uid=")
            .file("d", "");
    try (TarFileSystem tar = archive.open()) {
      assertEquals(List.of(7L, 8L, 0L, 1L), tar.members().stream().map(TarEntry::uid).toList());
      assertEquals(7L, tar.members().get(0).uid(), "read again, backwards");
      assertEquals(7L, Files.getAttribute(tar.getPath("a"), "tar:uid"));
      assertEquals(Map.of("gname", "staff"), tar.members().get(3).paxHeaders());
    }
  }

  @Test
  void paxTimesKeepTheirFractionsAndSigns() throws IOException {
    RawTar archive =
        new RawTar()
            .pax('x', "mtime=-1.25", "atime=5.0000000019", "LIBARCHIVE.creationtime=3")
            .file("near", "")
            .pax('x', "mtime=99999999999.5")
            .file("far", "");
    try (TarFileSystem tar = archive.open()) {
      assertEquals(
          "{lastModifiedTime=1969-12-31T23:59:58.75Z,"
              + " lastAccessTime=1970-01-01T00:00:05.000000001Z,"
              + " creationTime=1970-01-01T00:00:03Z}",
          Files.readAttributes(tar.getPath("near"), "lastModifiedTime,lastAccessTime,creationTime")
              .toString());
      assertEquals(
          Instant.ofEpochSecond(99999999999L, 500_000_000),
          Files.getLastModifiedTime(tar.getPath("far")).toInstant());
    }
  }

  @Test
  void aBadNumberThatTheLayoutDoesNotNeedIsAWarning() throws IOException {
    RawTar archive =
        new RawTar().pax('x', "mtime=soon").member('0', "f", "x", b -> put(b, 108, "zz"));
    try (TarFileSystem tar = archive.open()) {
      assertEquals(1_000_000_000_000L, Files.getLastModifiedTime(tar.getPath("f")).toMillis());
      assertEquals(2, tar.warnings().size(), tar.warnings()::toString);
    }
  }

  @Test
  void realsizeCountsOnlyForASparseMember() throws IOException {
    RawTar archive = new RawTar().pax('x', "GNU.sparse.realsize=99", "SCHILY.realsize=99");
    assertEquals(3, only(archive.file("f", "abc")).size());
  }

  @Test
  void aSizeOnALinkMayOrMayNotHaveDataBehindIt() throws IOException {
    RawTar archive =
        new RawTar()
            .file("f", "abc")
            .member(
                '1',
                "without",
                "",
                b -> {
                  put(b, 124, "00000000003");
                  put(b, 157, "f");
                })
            .member('1', "with", "abc", b -> put(b, 157, "f"))
            .file("last", "z");
    try (TarFileSystem tar = archive.open()) {
      assertEquals(
          Map.of("f", "abc", "without", "abc", "with", "abc", "last", "z"),
          Trees.contents(tar.getPath("/")));
    }
  }

  @Test
  void aRewriteKeepsTheBlockThatShowsADirectoryToHaveData() throws IOException {
    RawTar archive =
        new RawTar().member('5', "d/", "\0junk", b -> put(b, 124, "00000000001")).file("f", "x");
    ByteArrayOutputStream rewritten = new ByteArrayOutputStream();
    try (TarFileSystem tar = archive.open()) {
      tar.writeTo(rewritten);
    }
    try (TarFileSystem tar = TarFileSystems.open(rewritten.toByteArray())) {
      assertEquals(Map.of("d", "/", "f", "x"), Trees.contents(tar.getPath("/")));
    }
  }

  @Test
  void encodingAppliesOutsidePaxRecordsAndToBinaryOnes() throws IOException {
    RawTar archive =
        new RawTar()
            .file("\320\322", "header")
            .pax('x', "path=\303\251")
            .file("x", "record")
            .pax('x', "hdrcharset=BINARY", "path=\303\251")
            .file("x", "binary");
    try (TarFileSystem tar =
        archive.open(TarOptions.defaults().withEncoding(Charset.forName("KOI8-R")))) {
      assertEquals(
          Map.of("пр", "header", "é", "record", "ц╘", "binary"), Trees.contents(tar.getPath("/")));
    }
  }

  @Test
  void extendedAttributesComeFromEitherRecord() throws IOException {
    RawTar archive =
        new RawTar()
            .pax(
                'x',
                "SCHILY.xattr.user.a%3Db=\377\0",
                "LIBARCHIVE.xattr.user.c%20d=aGk",
                "SCHILY.xattr.security.x=1")
            .symlink("l", "t");
    try (TarFileSystem tar = archive.open()) {
      Map<String, Object> all = Files.readAttributes(tar.getPath("l"), "user:*", NOFOLLOW_LINKS);
      assertEquals(List.of("a=b", "c d"), List.copyOf(all.keySet()));
      assertArrayEquals(new byte[] {-1, 0}, (byte[]) all.get("a=b"));
      assertArrayEquals("hi".getBytes(ISO_8859_1), (byte[]) all.get("c d"));
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "--format=oldgnu",
        "--format=gnu",
        "--sparse-version=0.0",
        "--sparse-version=0.1",
        "--sparse-version=1.0"
      })
  void sparseMembersAreSeekableInEveryFormat(String format) throws IOException {
    Path file = temp.resolve("holes");
    try (RandomAccessFile out = new RandomAccessFile(file.toFile(), "rw")) {
      for (int i = 0;
          i < 60;
          i++) { // more ranges than an old GNU header and its first extension hold
        out.seek(70_000 + i * 100_000L);
        out.write(Trees.randomBytes(i, 3000));
      }
      out.setLength(7_000_000);
    }
    String dialect = format.contains("version") ? "--format=posix" : format;
    Tools.run(temp, "tar", dialect, format, "-Scf", "a.tar", "holes");
    assertTrue(Files.size(temp.resolve("a.tar")) < 1_000_000);
    byte[] expected = Files.readAllBytes(file);
    try (TarFileSystem tar = TarFileSystems.open(temp.resolve("a.tar"));
        FileChannel channel = FileChannel.open(tar.getPath("holes"))) {
      assertArrayEquals(expected, Files.readAllBytes(tar.getPath("holes")));
      Random random = new Random(1);
      for (int i = 0; i < 200; i++) {
        ByteBuffer part = ByteBuffer.allocate(1 + random.nextInt(150_000));
        int at = random.nextInt(expected.length - part.capacity());
        assertEquals(part.capacity(), channel.read(part, at));
        assertArrayEquals(Arrays.copyOfRange(expected, at, at + part.capacity()), part.array());
      }
    }
  }
}
