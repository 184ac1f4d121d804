package io.github.tarfs.internal.transfer;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarFiles;
import io.github.tarfs.TarOptions;
import io.github.tarfs.TreeOptions;
import io.github.tarfs.TreeResult;
import io.github.tarfs.entry.TarEntry;
import io.github.tarfs.entry.TarFormatException;
import io.github.tarfs.testing.Corpus;
import io.github.tarfs.testing.RawTar;
import io.github.tarfs.testing.Trees;
import io.github.tarfs.testing.Trickle;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.SequenceInputStream;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.io.function.IOConsumer;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** One pass leaves the tree that opening and extracting leave. */
class UnpackTest {
  @TempDir Path temp;

  private void assertLikeExtract(
      Path archive, TarOptions reading, TreeOptions options, IOConsumer<Path> before)
      throws IOException {
    Path expected = Files.createTempDirectory(temp, "").resolve("out");
    before.accept(expected);
    TreeResult wanted;
    List<String> warnings;
    try (TarFileSystem tar = TarFileSystems.open(archive, reading)) {
      wanted = TarFiles.extract(tar.getPath("/"), expected, options);
      warnings = tar.warnings();
    }
    for (boolean stream : new boolean[] {true, false}) {
      Path out = Files.createTempDirectory(temp, "").resolve("out");
      before.accept(out);
      TreeResult result =
          stream
              ? TarFiles.unpack(new Trickle(archive), out, reading, options)
              : TarFiles.unpack(archive, out, reading, options);
      assertEquals(Trees.details(expected), Trees.details(out));
      assertEquals(
          List.of(wanted.entries(), wanted.bytes()), List.of(result.entries(), result.bytes()));
      assertEquals(
          Stream.concat(warnings.stream(), wanted.warnings().stream()).count(),
          result.warnings().size());
      assertEquals(warnings, result.warnings().subList(0, warnings.size()));
    }
  }

  @TestFactory
  Stream<DynamicTest> everyCorpusArchive() throws IOException {
    return Corpus.archives().stream()
        .map(
            archive ->
                DynamicTest.dynamicTest(
                    archive.getFileName().toString(),
                    () -> {
                      try (TarFileSystem tar = TarFileSystems.open(archive)) {
                        assumeTrue(
                            tar.members().stream().mapToLong(TarEntry::size).sum() < 1 << 30,
                            "hashing its holes takes too long");
                      }
                      // A copy, whose time is recent as that of a stream is.
                      Path copy = Files.copy(archive, temp.resolve(archive.getFileName()));
                      assertLikeExtract(
                          copy, TarOptions.defaults(), TreeOptions.defaults(), out -> {});
                    }));
  }

  private static String randomName(Random random) {
    return random
        .ints(1 + random.nextInt(3), 0, 13)
        .mapToObj(i -> i == 12 ? ".." : "abc".substring(i % 3, i % 3 + 1))
        .collect(Collectors.joining("/"));
  }

  /** Few names, so that members replace, link to and lead through each other in every way. */
  private static byte[] randomArchive(Random random) {
    RawTar raw = new RawTar();
    for (int i = random.nextInt(25); i >= 0; i--) {
      String name = randomName(random);
      String mode = "0000" + (random.nextBoolean() ? "750" : "705");
      switch (random.nextInt(7)) {
        case 0 -> raw.member('5', name + "/", "", block -> RawTar.put(block, 100, mode));
        case 1 -> raw.symlink(name, randomName(random));
        case 2, 3 -> raw.hardLink(name, randomName(random));
        default -> raw.member('0', name, "content " + i, block -> RawTar.put(block, 100, mode));
      }
    }
    return raw.end().bytes();
  }

  static IntStream seeds() {
    return IntStream.range(0, Integer.getInteger("tarfs.model.seeds", 150));
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void randomArchives(int seed) throws IOException {
    Random random = new Random(new Random(seed).nextLong());
    Path archive = Files.write(temp.resolve("a.tar"), randomArchive(random));
    TreeOptions options =
        switch (seed % 4) {
          case 0 -> TreeOptions.defaults().withFilter((path, file) -> !path.endsWith("b"));
          case 1 -> TreeOptions.defaults().withOverwrite(TreeOptions.Overwrite.FAIL);
          default -> TreeOptions.defaults();
        };
    assertLikeExtract(archive, TarOptions.defaults(), options, out -> {});
  }

  private Path manyFiles(String name) throws IOException {
    Path archive = temp.resolve(name);
    try (TarFileSystem tar = TarFileSystems.create(archive)) {
      Path top = Files.createDirectory(tar.getPath("top"));
      for (int i = 0; i < 400; i++) {
        Files.write(top.resolve("f" + i), Trees.randomBytes(i, i == 350 ? 600_000 : i));
      }
      Files.createLink(top.resolve("link"), top.resolve("f399"));
      Files.createLink(top.resolve("outside"), Files.writeString(tar.getPath("beside"), "beside"));
    }
    return archive;
  }

  @ParameterizedTest
  @ValueSource(strings = {"a.tar", "a.tar.gz", "a.tar.zst", "a.tar.xz", "a.tar.bz2"})
  void strippedAndOverAnEarlierTree(String name) throws IOException {
    assertLikeExtract(
        manyFiles(name),
        TarOptions.defaults().withTempDirectory(temp.resolve("none")),
        TreeOptions.defaults().withStripComponents(1),
        out -> Trees.write(out, "f399", "old", "other", "stays"));
  }

  @Test
  void keepingWhatIsThere() throws IOException {
    assertLikeExtract(
        manyFiles("a.tar"),
        TarOptions.defaults(),
        TreeOptions.defaults().withOverwrite(TreeOptions.Overwrite.KEEP),
        out -> Trees.write(out, "top/f399", "old"));
  }

  @Test
  void joinedAndSalvagedArchives() throws IOException {
    byte[] bytes =
        new RawTar().file("a", "1").end().file("b", "2").file("c", "x".repeat(2000)).bytes();
    Path archive = Files.write(temp.resolve("a.tar"), Arrays.copyOf(bytes, bytes.length - 1000));
    assertLikeExtract(
        archive,
        TarOptions.defaults().withIgnoreZeros(true).withSalvage(true),
        TreeOptions.defaults(),
        out -> {});
  }

  @Test
  void chosenMembersMustExist() throws IOException {
    byte[] bytes = new RawTar().file("d/a", "1").file("d/b", "2").file("e/c", "3").end().bytes();
    Path out = temp.resolve("out");
    TarFiles.unpack(
        new Trickle(bytes),
        out,
        TreeOptions.defaults().withMembers(List.of(Path.of("d/b"), Path.of("e"))));
    assertEquals(Map.of("d", "/", "d/b", "2", "e", "/", "e/c", "3"), Trees.contents(out));
    assertThrows(
        NoSuchFileException.class,
        () ->
            TarFiles.unpack(
                new Trickle(bytes),
                out,
                TreeOptions.defaults().withMembers(List.of(Path.of("d/z")))));
  }

  @Test
  void aStoredDotCanCountAsAName() throws IOException {
    byte[] bytes =
        new RawTar()
            .directory("./")
            .file("./d/a", "1")
            .file("./top", "2")
            .file("d/b", "3")
            .file("gone", "4")
            .end()
            .bytes();
    Path out = temp.resolve("out");
    TarFiles.unpack(
        new Trickle(bytes),
        out,
        TreeOptions.defaults().withStripComponents(1).withStripStoredDot(true));
    assertEquals(Map.of("d", "/", "d/a", "1", "top", "2", "b", "3"), Trees.contents(out));
  }

  @Test
  void aTargetWithoutLinksGetsCopies() throws IOException {
    byte[] bytes =
        new RawTar().symlink("soft", "d/a").file("d/a", "1").hardLink("hard", "d/a").end().bytes();
    try (FileSystem zip =
        FileSystems.newFileSystem(temp.resolve("a.zip"), Map.of("create", true))) {
      TarFiles.unpack(new Trickle(bytes), zip.getPath("/"));
      assertEquals(
          Map.of("d", "/", "d/a", "1", "soft", "1", "hard", "1"), Trees.contents(zip.getPath("/")));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"a.tar", "a.tar.gz", "a.tar.zst", "a.tar.xz"})
  void aCutStreamIsAnErrorAndLeavesNoHalfFile(String name) throws IOException {
    Path archive = manyFiles(name);
    Map<String, String> whole = Trees.contentsOfArchive(archive);
    byte[] bytes = Files.readAllBytes(archive);
    Path out = temp.resolve("out");
    String message =
        assertThrows(
                TarFormatException.class,
                () ->
                    TarFiles.unpack(new ByteArrayInputStream(bytes, 0, bytes.length * 2 / 3), out))
            .getMessage();
    assertTrue(message.matches(".*top/f350.*(cut short|ends inside).*"), message);
    Map<String, String> found = Trees.contents(out);
    assertEquals(351, found.size());
    assertTrue(whole.entrySet().containsAll(found.entrySet()));
  }

  @Test
  void theClosingChecksumIsVerified() throws IOException {
    byte[] bytes = Files.readAllBytes(Trees.archive(temp.resolve("a.tar.gz"), "f", "x"));
    bytes[bytes.length - 6] ^= 1;
    for (Executable pass :
        List.<Executable>of(
            () -> TarFiles.unpack(new Trickle(bytes), temp.resolve("out")),
            () -> TarFiles.forEachMember(new Trickle(bytes), (member, content) -> {}))) {
      assertTrue(
          assertThrows(TarFormatException.class, pass)
              .getMessage()
              .contains("checksum does not match"));
    }
  }

  @Test
  void theFirstFileIsOnDiskBeforeTheStreamHasEnded() throws IOException {
    Path out = temp.resolve("out");
    InputStream rest =
        new InputStream() {
          @Override
          public int read() throws IOException {
            return read(new byte[1], 0, 1);
          }

          @Override
          public int read(byte[] bytes, int offset, int length) throws IOException {
            assertEquals("1", Files.readString(out.resolve("a")));
            return -1;
          }
        };
    TarFiles.unpack(
        new SequenceInputStream(
            new ByteArrayInputStream(new RawTar().file("a", "1").bytes()), rest),
        out);
  }

  @Test
  void forEachMemberGivesEveryMemberInStoredOrder() throws IOException {
    byte[] bytes =
        new RawTar()
            .file("a", "old")
            .directory("d/")
            .file("skipped", "x".repeat(900_000))
            .file("a", "new")
            .hardLink("b", "a")
            .end()
            .bytes();
    List<String> seen = new ArrayList<>();
    List<InputStream> streams = new ArrayList<>();
    TarFiles.forEachMember(
        new Trickle(bytes),
        (member, content) -> {
          seen.add(member.name() + "=" + new String(content.readNBytes(3), UTF_8));
          streams.add(content);
        });
    assertEquals(List.of("a=old", "d/=", "skipped=xxx", "a=new", "b="), seen);
    assertThrows(IOException.class, streams.get(2)::read);
  }
}
