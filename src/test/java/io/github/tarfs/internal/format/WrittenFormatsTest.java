package io.github.tarfs.internal.format;

import static java.nio.file.StandardCopyOption.REPLACE_EXISTING;
import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.WRITE;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarFiles;
import io.github.tarfs.TarOptions;
import io.github.tarfs.entry.TarEntry;
import io.github.tarfs.testing.Tools;
import io.github.tarfs.testing.Trees;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.List;
import java.util.Map;
import org.apache.commons.io.function.IOConsumer;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The format and sparse options, and the order of members, as other programs find them. */
class WrittenFormatsTest {
  private static final String LONG = "d".repeat(120) + "/" + "n".repeat(130);
  private static final int MIB = 1 << 20;

  /** Takes the copy of node-tar that npm itself uses. */
  private static final String NODE_TAR =
      "const fs = require('fs'), [npm, file] ="
          + " process.argv.slice(1);require('module').createRequire(fs.realpathSync(npm))('tar').x({file,"
          + " sync: true, strict: true})";

  @TempDir Path temp;

  private static TarOptions options(String key, String value) {
    return TarOptions.from(Map.of(key, value));
  }

  /** The tree as a new archive made in one pass, and as one made through a file system. */
  private List<Path> archivesOf(Path tree, TarOptions options) throws IOException {
    Path packed = temp.resolve("packed.tar");
    TarFiles.pack(tree, packed, options);
    Path copied = temp.resolve("copied.tar");
    try (TarFileSystem tar = TarFileSystems.open(copied, options.withCreate(true))) {
      TarFiles.copyTree(tree, tar.getPath("/"));
    }
    return List.of(packed, copied);
  }

  private static void assertSmallReadersFind(Map<String, String> expected, Path archive)
      throws IOException {
    Tools.require("busybox", "node", "npm");
    String npm = Tools.run(archive.getParent(), "sh", "-c", "command -v npm").strip();
    for (List<String> reader :
        List.of(List.of("busybox", "tar", "-xf"), List.of("node", "-e", NODE_TAR, npm))) {
      assertEquals(expected, Trees.contents(Trees.extract(reader, archive)), reader.get(0));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"pax", "gnu", "ustar"})
  @Tag("slow")
  void everyReaderExtractsEachFormat(String format) throws IOException {
    String name = "d".repeat(90) + "/" + "n".repeat(format.equals("ustar") ? 100 : 130);
    Path tree = Trees.write(temp.resolve("tree"), name, "1", "zeros", "\0".repeat(2 * MIB));
    Files.createSymbolicLink(
        tree.resolve("link"), Path.of(format.equals("ustar") ? "zeros" : LONG));
    for (Path archive : archivesOf(tree, options("format", format))) {
      assertTrue(Files.size(archive) > 2 * MIB, "allocated zeros are no holes");
      try (TarFileSystem tar = TarFileSystems.open(archive)) {
        for (TarEntry member : tar.members()) {
          assertTrue(format.equals("pax") || member.format().equals(format), member::format);
        }
      }
      Trees.assertEveryReaderFinds(Trees.contents(tree), archive);
      assertSmallReadersFind(Trees.contents(tree), archive);
    }
  }

  @Test
  void ustarRefusesWhatDoesNotFitAndGnuHoldsIt() throws IOException {
    List<IOConsumer<Path>> changes =
        List.of(
            file -> Files.createFile(file.resolveSibling("n".repeat(101))),
            file -> Files.createSymbolicLink(file.resolveSibling("l"), file.resolveSibling(LONG)),
            file -> Files.setAttribute(file, "tar:uid", 1L << 21),
            file -> Files.setLastModifiedTime(file, FileTime.fromMillis(-1000)));
    for (IOConsumer<Path> change : changes) {
      Path archive = Trees.archive(Files.createTempDirectory(temp, "d").resolve("a.tar"), "f", "1");
      byte[] before = Files.readAllBytes(archive);
      Exception e =
          assertThrows(
              IOException.class,
              () -> {
                try (TarFileSystem tar = TarFileSystems.open(archive, options("format", "ustar"))) {
                  change.accept(tar.getPath("f"));
                }
              });
      assertTrue(e.getMessage().contains("ustar format cannot hold"), e.getMessage());
      assertArrayEquals(before, Files.readAllBytes(archive));
      try (TarFileSystem tar = TarFileSystems.open(archive, options("format", "gnu"))) {
        change.accept(tar.getPath("f"));
        tar.commit();
        assertEquals("gnu", tar.members().get(tar.members().size() - 1).format());
      }
    }
  }

  @ParameterizedTest
  @CsvSource({"auto,1", "never,2", "always,0"})
  @Tag("slow")
  void theSparseOptionSaysWhichZerosAreStored(String sparse, int storedWhole) throws IOException {
    Path tree = Trees.write(temp.resolve("tree"), "zeros", "\0".repeat(4 * MIB) + "x");
    try (FileChannel holes = FileChannel.open(tree.resolve("holes"), CREATE_NEW, WRITE)) {
      holes.write(ByteBuffer.wrap(new byte[] {1}), 4 * MIB);
    }
    for (Path archive : archivesOf(tree, options("sparse", sparse))) {
      assertEquals(storedWhole, Files.size(archive) / (4 * MIB), archive::toString);
      Trees.assertEveryReaderFinds(Trees.contents(tree), archive);
      if (sparse.equals("never")) {
        assertSmallReadersFind(Trees.contents(tree), archive);
      }
    }
  }

  @Test
  void dpkgUnpacksAGnuArchiveWithLongNames() throws IOException {
    Tools.require("dpkg");
    Path data = Trees.write(temp.resolve("data"), "opt/" + LONG, "1");
    Files.createSymbolicLink(data.resolve("opt/link"), Path.of(LONG));
    Path control =
        Trees.write(
            temp.resolve("control"),
            "control",
            """
            Package: sample
            Version: 1
            Architecture: all
            Maintainer: Nobody
            Description: sample
            """);
    TarFiles.pack(data, temp.resolve("data.tar.gz"), options("format", "gnu"));
    TarFiles.pack(control, temp.resolve("control.tar.gz"), options("format", "gnu"));
    Files.writeString(temp.resolve("debian-binary"), "2.0\n");
    Tools.run(
        temp,
        "bsdtar",
        "--format=arbsd",
        "-cf",
        "sample.deb",
        "debian-binary",
        "control.tar.gz",
        "data.tar.gz");
    Path root = Trees.write(temp.resolve("root"), "var/lib/dpkg/status", "");
    Files.createDirectories(root.resolve("var/lib/dpkg/updates"));
    Tools.Result result =
        Tools.attempt(
            temp,
            Map.of(),
            "dpkg",
            "--root=" + root,
            "--log=" + temp.resolve("log"),
            "--force-not-root",
            "--force-bad-path",
            "--unpack",
            "sample.deb");
    assertEquals(0, result.exit(), result.err());
    assertEquals(Trees.contents(data.resolve("opt")), Trees.contents(root.resolve("opt")));
  }

  @ParameterizedTest
  @ValueSource(strings = {"a.tar", "a.tgz"})
  void aRewriteKeepsAReplacedMemberInItsFirstPlace(String name) throws IOException {
    Path archive = Trees.archive(temp.resolve(name), "a", "1", "b", "2", "c", "3", "d", "4");
    try (TarFileSystem tar = TarFileSystems.open(archive)) {
      Files.writeString(tar.getPath("a"), "written");
      tar.commit();
      Files.copy(new ByteArrayInputStream(new byte[] {'x'}), tar.getPath("b"), REPLACE_EXISTING);
      Files.move(
          Files.writeString(tar.getPath("draft"), "moved"), tar.getPath("c"), REPLACE_EXISTING);
      tar.compact();
    }
    assertEquals(List.of("a", "b", "c", "d"), Trees.memberNames(archive));
    Trees.assertEveryReaderFinds(Map.of("a", "written", "b", "x", "c", "moved", "d", "4"), archive);
  }
}
