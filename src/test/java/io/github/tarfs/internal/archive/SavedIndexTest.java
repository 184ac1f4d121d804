package io.github.tarfs.internal.archive;

import static java.nio.file.StandardCopyOption.REPLACE_EXISTING;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.common.jimfs.Configuration;
import com.google.common.jimfs.Jimfs;
import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarFiles;
import io.github.tarfs.TarOptions;
import io.github.tarfs.entry.EntryType;
import io.github.tarfs.entry.TarFormatException;
import io.github.tarfs.testing.ChannelOnlyFileSystem;
import io.github.tarfs.testing.Manifest;
import io.github.tarfs.testing.RawTar;
import io.github.tarfs.testing.Tools;
import io.github.tarfs.testing.Trees;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.RandomAccessFile;
import java.nio.channels.FileChannel;
import java.nio.file.FileSystem;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.zip.GZIPInputStream;
import org.apache.commons.compress.compressors.gzip.GzipCompressorOutputStream;
import org.apache.commons.compress.compressors.gzip.GzipParameters;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A saved index is used where it fits, mended where it does not, and never gives wrong bytes. */
class SavedIndexTest {
  /** Enough for an index of many pages. */
  private static final int MANY = 6000;

  @TempDir Path temp;
  private Path archive;
  private Path index;
  private TarOptions indexed;

  @BeforeEach
  void setUp() {
    archive = temp.resolve("a.tar");
    index = temp.resolve("saved.idx");
    indexed = TarOptions.defaults().withIndex(index);
  }

  /** An archive whose every file holds its own name. */
  private static byte[] members(int count, IntFunction<String> names) {
    RawTar raw = new RawTar();
    for (int i = 0; i < count; i++) {
      raw.file(names.apply(i), names.apply(i));
    }
    return raw.end().bytes();
  }

  private void makeIndexed(int count) throws IOException {
    Files.write(archive, members(count, i -> "d/f" + i));
    TarFileSystems.open(archive, indexed).close();
  }

  private String read(Path from, String name) throws IOException {
    try (TarFileSystem tar = TarFileSystems.open(from, indexed)) {
      return Files.readString(tar.getPath(name));
    }
  }

  private void assertIndexShowsTheArchive() throws IOException {
    try (TarFileSystem tar = TarFileSystems.open(archive, indexed)) {
      assertEquals(Trees.contentsOfArchive(archive), Trees.contents(tar.getPath("/")));
    }
  }

  /** The bytes of the archive that reading one file takes. */
  private long costOf(String name) throws IOException {
    ChannelOnlyFileSystem remote = new ChannelOnlyFileSystem();
    read(remote.show(archive), name);
    return remote.bytesRead.get();
  }

  @Test
  void readingWritesNothingBesideTheArchiveUnlessAsked() throws IOException {
    Trees.archive(archive, "f", "x");
    TarFileSystems.open(archive).close();
    assertEquals(1, Trees.contents(temp).size());
    TarFileSystems.open(archive, TarOptions.from(Map.of("index", "true"))).close();
    assertTrue(Files.exists(temp.resolve("a.tar.tarfs-index")));
  }

  @Test
  void aScanSeeksOverLargeMembersAndASavedIndexNeedsFewReads() throws IOException {
    try (RandomAccessFile out = new RandomAccessFile(archive.toFile(), "rw")) {
      for (int i = 0; i < 100; i++) {
        out.write(
            new RawTar()
                .member('0', "big" + i, "", b -> RawTar.put(b, 124, "00050000000"))
                .bytes());
        out.seek(out.getFilePointer() + (10 << 20));
        out.write(i == 50 ? new RawTar().file("small", "found").bytes() : new byte[0]);
      }
      out.write(new byte[10240]);
    }
    assertTrue(costOf("small") < Files.size(archive) / 1000);

    ChannelOnlyFileSystem remote = new ChannelOnlyFileSystem();
    assertEquals("found", read(remote.show(archive), "small"));
    assertTrue(remote.reads.get() <= 5, remote.reads + " reads");
  }

  @ParameterizedTest
  @ValueSource(strings = {"a.tar.gz", "a.tar.zst"})
  @Tag("slow")
  void aCompressedArchiveIsNotDecompressedAgain(String name) throws IOException {
    archive = temp.resolve(name);
    try (TarFileSystem tar = TarFileSystems.create(archive, indexed)) {
      Files.write(tar.getPath("before"), Trees.randomBytes(1, 20 << 20));
      Files.writeString(tar.getPath("small"), "found");
      Files.write(tar.getPath("after"), Trees.randomBytes(2, 20 << 20));
    }
    assertTrue(costOf("small") < Files.size(archive) / 4);
    assertIndexShowsTheArchive();
  }

  @Test
  void staysValidForACopy() throws IOException {
    makeIndexed(MANY);
    String saved = Manifest.sha256(index);
    Path copy = Files.copy(archive, temp.resolve("copy.tar"));
    assertEquals("d/f77", read(copy, "d/f77"));
    assertEquals(saved, Manifest.sha256(index));
  }

  @Test
  void aLongerArchiveIsNotTakenForOneThatWasAppendedTo() throws IOException {
    makeIndexed(MANY);
    Files.write(archive, members(MANY + 30, i -> i == 3001 ? "renamed" : "d/f" + i));
    assertIndexShowsTheArchive();
    assertTrue(costOf("renamed") < 100_000, "it was not saved again");
  }

  @Test
  void aChangeThatLeftSizeAndTimeAloneIsSeen() throws IOException {
    for (int round = 0; round < 20; round++) {
      String name = "round" + round;
      Files.write(archive, members(5, i -> i == 2 ? name : "f" + i));
      Files.setLastModifiedTime(archive, FileTime.fromMillis(5000));
      assertEquals(name, read(archive, name));
    }
  }

  @Test
  void anotherArchiveIsComparedInEveryHeader() throws IOException {
    makeIndexed(MANY);
    archive = Files.write(temp.resolve("b.tar"), members(MANY, i -> i == 3001 ? "b" : "d/f" + i));
    assertIndexShowsTheArchive();
  }

  @Test
  void anotherArchiveIsComparedBetweenItsMembersToo() throws IOException {
    for (String user : List.of("one", "two")) {
      RawTar raw = new RawTar().file("a", "").pax('g', "uname=" + user).file("b", "");
      Path file = Files.write(temp.resolve(user), raw.end().bytes());
      try (TarFileSystem tar = TarFileSystems.open(file, indexed)) {
        assertEquals(user, Files.getOwner(tar.getPath("b")).getName());
      }
    }
  }

  /** Gzip members that store their bytes, so that the name in the middle changes no length. */
  private Path gzipMembers(String name) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    for (RawTar part :
        List.of(
            new RawTar().file("first", "1".repeat(2_000_000)),
            new RawTar().file(name, name).file("same", name),
            new RawTar().file("last", "2".repeat(2_000_000)).end())) {
      GzipParameters stored = new GzipParameters();
      stored.setCompressionLevel(0);
      try (OutputStream out = new GzipCompressorOutputStream(bytes, stored)) {
        out.write(part.bytes());
      }
    }
    return Files.write(temp.resolve(name + ".tar.gz"), bytes.toByteArray());
  }

  @Test
  void anotherCompressedArchiveIsComparedInEveryByte() throws IOException {
    assertEquals("one", read(gzipMembers("one"), "one"));
    archive = gzipMembers("two");
    assertIndexShowsTheArchive();
    String saved = Manifest.sha256(index);
    assertEquals("two", read(Files.copy(archive, temp.resolve("copy")), "two"));
    assertEquals(saved, Manifest.sha256(index));
  }

  @Test
  void seekPointsOfOtherBytesDiscreditTheIndex() throws IOException {
    assertEquals("one", read(gzipMembers("one"), "one"));
    Path remote = new ChannelOnlyFileSystem().show(gzipMembers("two"));
    try (TarFileSystem tar = TarFileSystems.open(remote, indexed)) {
      assertEquals("two", Files.readString(tar.getPath("same")));
      assertEquals(
          Set.of("first", "two", "same", "last"), Trees.contents(tar.getPath("/")).keySet());
    }
  }

  @Test
  void seesAnAppendThatLeftSizeAndTimeAlone() throws IOException {
    Trees.write(temp, "f", "old");
    Tools.run(temp, "tar", "-cf", archive, "f");
    assertEquals("old", read(archive, "f"));
    long size = Files.size(archive);
    FileTime time = Files.getLastModifiedTime(archive);
    Trees.write(temp, "f", "new");
    Tools.run(temp, "tar", "-rf", archive, "f");
    Files.setLastModifiedTime(archive, time);
    assertEquals(size, Files.size(archive));
    assertEquals("new", read(archive, "f"));
  }

  @Test
  void followsOurOwnAppendsAndRewrites() throws IOException {
    makeIndexed(MANY);
    for (boolean rewrite : new boolean[] {false, true, false}) {
      try (TarFileSystem tar = TarFileSystems.open(archive, indexed)) {
        Files.writeString(tar.getPath("added"), "by rewrite: " + rewrite);
        if (rewrite) {
          Files.delete(tar.getPath("d/f1"));
        }
      }
      String saved = Manifest.sha256(index);
      assertIndexShowsTheArchive();
      assertEquals(saved, Manifest.sha256(index), "it had to be mended");
    }
  }

  /** Two members in the middle change places, and nothing else shows it. */
  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void neverGivesAnotherMembersBytes(boolean inPlace) throws IOException {
    makeIndexed(MANY);
    byte[] saved = Files.readAllBytes(index);
    FileTime time = Files.getLastModifiedTime(archive);
    byte[] swapped = members(MANY, i -> "d/f" + (i == 3001 ? 3002 : i == 3002 ? 3001 : i));
    if (inPlace) {
      Files.write(archive, swapped);
    } else {
      Files.move(Files.write(temp.resolve("other"), swapped), archive, REPLACE_EXISTING);
    }
    Files.setLastModifiedTime(archive, time);
    assertEquals("d/f3001", read(archive, "d/f3001"));

    Files.write(index, saved);
    try (TarFileSystem tar = TarFileSystems.open(archive, indexed)) {
      Files.delete(tar.getPath("d/f3001"));
    }
    Map<String, String> tree = Trees.contentsOfArchive(archive);
    assertEquals("d/f3002", tree.get("d/f3002"));
    assertFalse(tree.containsKey("d/f3001"));
  }

  /** Behind a channel nothing but the ends vouch for an index. */
  @ParameterizedTest
  @ValueSource(strings = {"list", "missing", "size", "extract"})
  void anUnverifiedIndexAnswersNothingUnchecked(String question) throws IOException {
    makeIndexed(MANY);
    Files.write(archive, members(MANY, i -> i == 3001 ? "d/renamed" : "d/f" + i));
    try (TarFileSystem tar = TarFileSystems.open(FileChannel.open(archive), indexed)) {
      switch (question) {
        case "list" -> assertTrue(Trees.contents(tar.getPath("d")).containsKey("renamed"));
        case "missing" -> assertEquals("d/renamed", Files.readString(tar.getPath("d/renamed")));
        case "size" ->
            assertThrows(NoSuchFileException.class, () -> Files.size(tar.getPath("d/f3001")));
        default -> {
          TarFiles.extract(tar.getPath("/"), temp.resolve("out"));
          assertEquals(Trees.contentsOfArchive(archive), Trees.contents(temp.resolve("out")));
        }
      }
    }
  }

  /** Jimfs tells no change time, so an archive of the same size and time passes for the old one. */
  @Test
  void aCopyThatFindsItsIndexOutOfDateSaysSo() throws IOException {
    try (FileSystem jimfs = Jimfs.newFileSystem(Configuration.unix())) {
      archive = jimfs.getPath("a.tar");
      makeIndexed(100);
      FileTime time = Files.getLastModifiedTime(archive);
      Files.write(archive, members(100, i -> i == 50 ? "d/renamed" : "d/f" + i));
      Files.setLastModifiedTime(archive, time);
      try (TarFileSystem tar = TarFileSystems.open(archive, indexed)) {
        Path out = temp.resolve("out");
        assertTrue(
            assertThrows(IOException.class, () -> TarFiles.extract(tar.getPath("/"), out))
                .getMessage()
                .contains("copy again"));
        TarFiles.extract(tar.getPath("/"), out);
        assertEquals(Trees.contentsOfArchive(archive), Trees.contents(out));
      }
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 3, 11})
  void isRebuiltForAnotherArchive(int count) throws IOException {
    makeIndexed(10);
    Files.write(archive, members(count, i -> i == 1 ? "other" : "d/f" + i));
    assertIndexShowsTheArchive();
  }

  @Test
  void isRebuiltWhenANewArchiveOfTheSameShapeTakesThePlace() throws IOException {
    makeIndexed(MANY);
    Path other =
        Files.write(temp.resolve("other"), members(MANY, i -> i == 3001 ? "new" : "d/f" + i));
    Files.setLastModifiedTime(other, FileTime.fromMillis(5000));
    Files.move(other, archive, REPLACE_EXISTING);
    assertEquals("new", read(archive, "new"));
  }

  @Test
  void isRebuiltForOtherOptions() throws IOException {
    Files.write(archive, new RawTar().file("a", "1").end().file("b", "2").end().bytes());
    TarFileSystems.open(archive, indexed.withIgnoreZeros(true)).close();
    assertIndexShowsTheArchive();
    assertThrows(
        TarFormatException.class,
        () -> TarFileSystems.open(archive, indexed.withIgnoreZeros(true).withMaxEntries(1)));
  }

  @Test
  void doesNotHideThatTheArchiveWasCut() throws IOException {
    makeIndexed(10);
    Files.write(archive, Arrays.copyOf(Files.readAllBytes(archive), 19 * 512 + 1));
    assertThrows(TarFormatException.class, () -> TarFileSystems.open(archive, indexed));
  }

  @ParameterizedTest
  @ValueSource(strings = {"a.tar", "a.tar.gz"})
  @Tag("slow")
  void damageAnywhereInItChangesNoResult(String name) throws IOException {
    archive = temp.resolve(name);
    try (TarFileSystem tar = TarFileSystems.create(archive, indexed)) {
      for (int i = 0; i < 600; i++) {
        Files.write(tar.getPath("f" + i), Trees.randomBytes(i % 3, i % 100 == 0 ? 300_000 : 900));
      }
      Files.createLink(tar.getPath("link"), tar.getPath("f1"));
    }
    Map<String, String> expected = Trees.contentsOfArchive(archive);
    byte[] saved = Files.readAllBytes(index);
    Random random = new Random(4);
    for (int i = 0; i < 30; i++) {
      int at =
          i < 8
              ? i * 17
              : i < 16 ? saved.length - 1 - random.nextInt(300) : random.nextInt(saved.length);
      byte[] damaged = i % 5 == 4 ? Arrays.copyOf(saved, at) : saved.clone();
      if (at < damaged.length) {
        damaged[at] ^= 0x10;
      }
      Files.write(index, damaged);
      try (TarFileSystem tar = TarFileSystems.open(archive, indexed)) {
        assertEquals(expected, Trees.contents(tar.getPath("/")), "damage at " + at);
        assertEquals(List.of(), tar.warnings());
      }
    }
  }

  @Test
  void oneThatCannotBeSavedIsAWarningAndCostsNoFile() throws IOException {
    Trees.archive(archive, "f", "x");
    Path other = Trees.archive(temp.resolve("an-archive.idx"), "g", "y");
    Path notes = Files.writeString(temp.resolve("index.txt"), "precious");
    byte[] before = Files.readAllBytes(other);
    for (Path place : new Path[] {temp.resolve("missing/index"), other, notes}) {
      try (TarFileSystem tar = TarFileSystems.open(archive, indexed.withIndex(place))) {
        assertEquals("x", Files.readString(tar.getPath("f")));
        assertTrue(tar.warnings().get(0).contains("could not be saved"));
      }
    }
    assertArrayEquals(before, Files.readAllBytes(other));
    assertEquals("precious", Files.readString(notes));
    assertThrows(
        IllegalArgumentException.class,
        () -> TarFileSystems.open(archive, indexed.withIndex(archive)));
  }

  private static byte[] archiveOfVersionOne() {
    RawTar raw = new RawTar().pax('g', "uname=all").directory("d/");
    for (int i = 0; i < 40; i++) {
      raw.file("d/a longer name " + i, "content " + i);
    }
    raw.pax('x', "atime=7.5").file("timed", "t").hardLink("hard", "timed").symlink("soft", "d");
    return raw.end().bytes();
  }

  /** The stored index is never made again: a change of layout needs a new version number. */
  @Test
  void anIndexOfFormatVersionOneStillServes() throws IOException {
    Files.write(archive, archiveOfVersionOne());
    try (InputStream in = new GZIPInputStream(getClass().getResourceAsStream("index-v1.gz"))) {
      Files.copy(in, index);
    }
    String saved = Manifest.sha256(index);
    try (TarFileSystem tar = TarFileSystems.open(archive, indexed)) {
      for (int i = 0; i < 40; i++) {
        assertEquals("content " + i, Files.readString(tar.getPath("soft/a longer name " + i)));
      }
      assertEquals(
          "{nlink=2, owner=all, mode=420, lastAccessTime=1970-01-01T00:00:07.5Z}",
          Files.readAttributes(tar.getPath("hard"), "tar:nlink,owner,mode,lastAccessTime")
              .toString());
    }
    assertEquals(saved, Manifest.sha256(index));
  }

  @Test
  void typesKeepTheNumbersThatSavedIndexesHold() {
    assertEquals(
        "[FILE, DIRECTORY, SYMBOLIC_LINK, HARD_LINK, CHARACTER_DEVICE, BLOCK_DEVICE, FIFO, LABEL]",
        Arrays.toString(Arrays.copyOf(EntryType.values(), 8)));
  }
}
