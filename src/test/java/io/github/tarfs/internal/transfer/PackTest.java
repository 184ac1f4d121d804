package io.github.tarfs.internal.transfer;

import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.WRITE;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarFiles;
import io.github.tarfs.TarOptions;
import io.github.tarfs.TreeOptions;
import io.github.tarfs.entry.TarEntry;
import io.github.tarfs.entry.TarFormatException;
import io.github.tarfs.testing.RawTar;
import io.github.tarfs.testing.Tools;
import io.github.tarfs.testing.Trees;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** One pass writes the archive that a file system would. */
class PackTest {
  @TempDir Path temp;
  private Path tree;

  @BeforeEach
  void makeTree() throws IOException {
    tree =
        Trees.write(
            temp.resolve("tree"),
            "b/x",
            "x",
            "a.txt",
            "a",
            "a/" + "n".repeat(150),
            "long",
            "empty",
            "");
    Files.write(tree.resolve("large"), Trees.randomBytes(1, 700_000));
    Files.createLink(tree.resolve("z"), tree.resolve("a.txt"));
    Files.createSymbolicLink(tree.resolve("soft"), Path.of("b"));
    try (FileChannel file = FileChannel.open(tree.resolve("holes"), CREATE_NEW, WRITE)) {
      file.write(ByteBuffer.wrap(new byte[] {1}), 5000);
      file.write(ByteBuffer.wrap(new byte[] {2}), 3 << 20);
    }
    Files.write(tree.resolve("zeros"), new byte[2 << 20]);
  }

  @ParameterizedTest
  @CsvSource({
    "tar, false, PAX",
    "tar.gz, false, PAX",
    "tar, true, PAX",
    "tar.zst, true, PAX",
    "tar.gz, true, GNU",
    "tar, false, GNU"
  })
  void theBytesAreThoseOfTheFileSystem(
      String extension, boolean reproducible, TarOptions.Format format) throws IOException {
    TarOptions options = TarOptions.defaults().withReproducible(reproducible).withFormat(format);
    Path expected = temp.resolve("expected." + extension);
    try (TarFileSystem tar = TarFileSystems.create(expected, options)) {
      TarFiles.copyTree(tree, tar.getPath("/"));
    }
    Path packed = Files.writeString(temp.resolve("packed." + extension), "whatever was there");
    TarFiles.pack(tree, packed, options.withTempDirectory(temp.resolve("none")));
    assertEquals(Trees.memberNames(expected), Trees.memberNames(packed));
    if (reproducible || !extension.equals("tar.gz")) {
      assertEquals(-1, Files.mismatch(expected, packed));
    }
    if (!extension.equals("tar.zst")) {
      Trees.assertEveryReaderFinds(Trees.contents(tree), packed);
    }
  }

  @Test
  void aReproduciblePackSortsAnArchivesMembersToo() throws IOException {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    try (TarFileSystem from = new RawTar().file("b", "1").file("a/z", "2").file("a.", "3").open()) {
      TarFiles.pack(from.getPath("/"), out, TarOptions.defaults().withReproducible(true));
    }
    assertEquals(
        List.of("a/", "a/z", "a.", "b"),
        Trees.memberNames(Files.write(temp.resolve("a.tar"), out.toByteArray())));
  }

  @ParameterizedTest
  @CsvSource({"AUTO, holes", "NEVER, ''", "ALWAYS, holes zeros"})
  void onlyRealHolesMakeASparseMember(TarOptions.Sparse sparse, String expected)
      throws IOException {
    TarOptions options = TarOptions.defaults().withSparse(sparse);
    TarFiles.pack(tree, temp.resolve("packed.tar"), options);
    try (TarFileSystem tar = TarFileSystems.create(temp.resolve("copied.tar"), options)) {
      TarFiles.copyTree(tree, tar.getPath("/"));
      Files.write(tar.getPath("zeros"), new byte[2 << 20]);
    }
    for (String name : List.of("packed.tar", "copied.tar")) {
      try (TarFileSystem tar = TarFileSystems.open(temp.resolve(name))) {
        assertEquals(
            expected,
            tar.members().stream()
                .filter(member -> member.paxHeaders().containsKey("GNU.sparse.name"))
                .map(TarEntry::name)
                .collect(Collectors.joining(" ")));
        assertEquals(Trees.contents(tree), Trees.contents(tar.getPath("/")));
      }
    }
  }

  @Test
  void theArchiveIsLeftOutOfItself() throws IOException {
    Map<String, String> expected = Trees.contents(tree);
    for (int strip : new int[] {0, 0, 1}) {
      TarFiles.pack(
          strip == 0 ? tree : temp,
          tree.resolve("self.tar"),
          TreeOptions.defaults().withStripComponents(strip));
      assertEquals(expected, Trees.contentsOfArchive(tree.resolve("self.tar")));
    }
  }

  private static TreeOptions failingAt(int call) {
    int[] calls = {0};
    return TreeOptions.defaults().withCancellation(() -> calls[0]++ >= call);
  }

  @Test
  void aFailedPackLeavesTheOldArchiveOrNone() throws IOException {
    Path directory = Files.createDirectory(temp.resolve("out"));
    Path old = Trees.archive(directory.resolve("old.tar.gz"), "f", "old");
    Map<String, String> before = Trees.contents(directory);
    for (Path archive : List.of(old, directory.resolve("new.tar"))) {
      assertThrows(InterruptedIOException.class, () -> TarFiles.pack(tree, archive, failingAt(8)));
      assertEquals(before, Trees.contents(directory));
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"NONE", "GZIP", "ZSTD"})
  void aFailedPackToAStreamIsNoWholeArchiveToAnyone(TarOptions.Compression compression)
      throws IOException {
    Tools.require("tar", "bsdtar", "zstd");
    for (int call = 0; call < 24; call += 3) {
      ByteArrayOutputStream out = new ByteArrayOutputStream();
      TreeOptions failing = failingAt(call);
      assertThrows(
          InterruptedIOException.class,
          () ->
              TarFiles.pack(
                  tree, out, TarOptions.defaults().withCompression(compression), failing));
      Path cut = Files.write(temp.resolve("cut"), out.toByteArray());
      assertThrows(TarFormatException.class, () -> TarFileSystems.open(cut), "at " + call);
      for (String program : List.of("tar", "bsdtar")) {
        assertNotEquals(
            0, Tools.attempt(temp, Map.of(), program, "-tf", cut).exit(), program + " at " + call);
      }
    }
  }

  @Test
  void anotherWriterIsNotReplacedUnderItsHands() throws IOException {
    Path archive = temp.resolve("a.tar");
    try (TarFileSystem tar = TarFileSystems.create(archive)) {
      Files.writeString(tar.getPath("f"), "x");
      assertTrue(
          assertThrows(FileSystemException.class, () -> TarFiles.pack(tree, archive))
              .getMessage()
              .contains("another writer"));
    }
    assertEquals(Map.of("f", "x"), Trees.contentsOfArchive(archive));
  }

  @Test
  void theLevelIsOnTheFormatsOwnScale() throws IOException {
    TarFiles.pack(tree, temp.resolve("fast.tar.gz"), TarOptions.defaults().withCompressionLevel(0));
    TarFiles.pack(tree, temp.resolve("best.tar.gz"), TarOptions.defaults().withCompressionLevel(9));
    assertTrue(
        Files.size(temp.resolve("fast.tar.gz")) > 2 * Files.size(temp.resolve("best.tar.gz")));
    TarOptions tooHigh = TarOptions.defaults().withCompressionLevel(19);
    assertTrue(
        assertThrows(
                IllegalArgumentException.class,
                () -> TarFiles.pack(tree, temp.resolve("x.tar.gz"), tooHigh))
            .getMessage()
            .contains("compressionLevel"));
    assertFalse(Files.exists(temp.resolve("x.tar.gz")));
  }
}
