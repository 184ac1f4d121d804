package io.github.tarfs.internal.archive;

import static io.github.tarfs.testing.Archives.join;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarOptions;
import io.github.tarfs.internal.commit.Scenario;
import io.github.tarfs.internal.format.AppendMarker;
import io.github.tarfs.testing.Archives;
import io.github.tarfs.testing.Disk;
import io.github.tarfs.testing.RawTar;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** What a crashed append left stays hidden when its archive is joined to others. */
class JoinedLeftoversTest {
  private static final TarOptions READ_ON = TarOptions.defaults().withIgnoreZeros(true);

  @TempDir Path directory;

  private static byte[] padded(int size, String... names) throws IOException {
    byte[] bare = Archives.tar(size, names);
    return Arrays.copyOf(bare, (bare.length + 10239) / 10240 * 10240);
  }

  /** The archive with bytes behind its end blocks, and a marker so far behind each part of them. */
  private static byte[] crashed(byte[] archive, int end, int slack, byte[]... parts) {
    byte[] file = Arrays.copyOf(archive, end + 1024);
    for (byte[] part : parts) {
      file = join(join(file, part), new byte[slack]);
      file = join(file, new AppendMarker(end, file.length, 1, 2, 3).encode().array());
    }
    return file;
  }

  static Stream<Named<byte[]>> crashes() throws IOException {
    byte[] kept = padded(1000, "kept");
    byte[] members = Archives.tar(10, "lost1", "lost2");
    byte[] cut = Arrays.copyOf(Archives.tar(20_000, "lost"), 2048);
    return Stream.of(
        Named.of(
            "before the first block",
            Scenario.crashed(kept, tar -> Archives.put(tar, "lost", 5000))),
        Named.of("in a member's data", crashed(kept, 1536, 4096, Archives.content("data", 2048))),
        Named.of("with whole members", crashed(kept, 1536, 0, members)),
        Named.of("with nested archives", crashed(kept, 1536, 512, join(members, members))),
        Named.of("with a size past the marker", crashed(kept, 1536, 512, cut)),
        Named.of(
            "with members after the padding",
            crashed(kept, 1536, 512, join(new byte[7680], members))),
        Named.of("with two markers", crashed(kept, 1536, 512, members, members)),
        Named.of("with nothing but the marker", crashed(kept, 1536, 7680, new byte[0])),
        Named.of(
            "after the commit",
            join(
                join(kept, members),
                new AppendMarker(0, 10240 + members.length, 1, 2, 3).encode().array())));
  }

  private static void assertShows(Map<String, Long> expected, byte[] file, TarOptions options)
      throws IOException {
    for (byte[] stored : List.of(file, Archives.gzip(file))) {
      try (TarFileSystem tar = TarFileSystems.open(stored, options)) {
        assertEquals(expected, Archives.tree(tar));
        assertTrue(tar.warnings().toString().contains("unfinished append"));
      }
    }
  }

  @ParameterizedTest
  @MethodSource("crashes")
  void inAnyPosition(byte[] crashed) throws IOException {
    byte[] few = padded(700, "a", "b");
    byte[] many = padded(0, IntStream.range(0, 60).mapToObj(i -> "f" + i).toArray(String[]::new));
    byte[] bare = Archives.tar(5, "c");
    byte[] empty = crashed(new byte[0], 0, 512, Archives.tar(10, "lost"));
    for (List<byte[]> parts :
        List.of(
            List.of(crashed),
            List.of(crashed, many),
            List.of(few, crashed),
            List.of(few, many, crashed, bare),
            List.of(bare, crashed, crashed, few),
            List.of(few, empty, crashed, empty, many))) {
      Map<String, Long> expected = new TreeMap<>();
      byte[] file = {};
      for (byte[] part : parts) {
        expected.putAll(Archives.tree(part));
        file = join(file, part);
      }
      assertShows(expected, file, READ_ON);
      assertShows(expected, file, READ_ON.withSalvage(true));
    }
  }

  @ParameterizedTest
  @MethodSource("crashes")
  void salvageStopsAtTheEndOfTheFirstArchive(byte[] crashed) throws IOException {
    assertShows(
        Archives.tree(crashed),
        join(crashed, padded(5, "later")),
        TarOptions.defaults().withSalvage(true));
  }

  @Test
  void salvageThatSeeksAHeaderPassesOverThem() throws IOException {
    byte[] later = padded(5, "later");
    byte[] file = join(crashed(padded(1000, "damaged"), 1536, 0, Archives.tar(10, "lost")), later);
    file[3]++;
    assertShows(Archives.tree(later), file, READ_ON.withSalvage(true));
  }

  @ParameterizedTest
  @MethodSource("crashes")
  void aCrashedArchiveThatIsAMemberHidesNothing(byte[] crashed) throws IOException {
    RawTar raw = new RawTar().file("a", "1").end().file("b", "2");
    raw.file("inner.tar", new String(crashed, StandardCharsets.ISO_8859_1)).end().file("c", "3");
    try (TarFileSystem tar = raw.open(READ_ON)) {
      assertEquals(List.of("a", "b", "c", "inner.tar"), Archives.names(tar.getPath("/")));
      assertEquals(List.of(), tar.warnings());
    }
  }

  @ParameterizedTest
  @MethodSource("crashes")
  void theyStayHiddenAfterCommits(byte[] crashed) throws IOException {
    byte[] other = padded(3000, "other");
    for (byte[] file : List.of(join(other, crashed), join(crashed, other))) {
      Path archive = Files.write(directory.resolve("a.tar"), file);
      try (TarFileSystem tar = TarFileSystems.open(archive, READ_ON)) {
        Archives.put(tar, "new", 10);
        tar.commit();
        Files.delete(tar.getPath("other"));
      }
      try (TarFileSystem tar = TarFileSystems.open(archive, READ_ON)) {
        assertEquals(List.of("kept", "new"), Archives.names(tar.getPath("/")));
      }
    }
  }

  @Test
  void theContentOfSoundPaddedArchivesIsNotSearched() throws IOException {
    Disk disk = new Disk(Scenario.only(join(padded(2_000_000, "a"), padded(2_000_000, "b", "c"))));
    try (TarFileSystem tar = TarFileSystems.open(disk.path(Scenario.ARCHIVE), READ_ON)) {
      assertEquals(List.of("a", "b", "c"), Archives.names(tar.getPath("/")));
      assertTrue(disk.bytesRead < 600_000, disk.bytesRead + " bytes");
    }
  }
}
