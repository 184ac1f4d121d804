package io.github.tarfs.internal.archive;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarOptions;
import io.github.tarfs.testing.RawTar;
import io.github.tarfs.testing.Tools;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.ReadOnlyFileSystemException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.zip.Deflater;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Compressed archives through the file system. The codecs have their own, finer tests. */
class CompressedArchiveTest {
  private static final int MEMBER = 1 << 20;
  private static final int HUGE_MEMBERS = 2200;

  @TempDir Path temp;

  /** Bytes that hardly compress, but have matches that reach back across deflate blocks. */
  private static byte[] content(int seed, int length) {
    byte[] bytes = Trees.randomBytes(seed, length);
    for (int at = 30_000; at + 40 < length; at += 1000) {
      System.arraycopy(bytes, at - 29_500, bytes, at, 40);
    }
    return bytes;
  }

  private static void assertRandomReads(
      TarFileSystem tar, int members, int length, int seed, int reads) {
    Random random = new Random(seed);
    for (int i = 0; i < reads; i++) {
      int member = random.nextInt(members);
      ByteBuffer part = ByteBuffer.allocate(1 + random.nextInt(20_000));
      int at = random.nextInt(length - part.capacity());
      try (FileChannel channel = FileChannel.open(tar.getPath("f" + member))) {
        channel.read(part, at);
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
      assertArrayEquals(
          Arrays.copyOfRange(content(member, length), at, at + part.capacity()), part.array());
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "gzip -1",
        "gzip -9",
        "pigz",
        "bgzip",
        "bzip2 -1",
        "xz -0",
        "xz -0 -T2",
        "zstd",
        "pzstd -1 -q",
        "lz4"
      })
  @Tag("slow")
  void archivesFromEachToolAreKnownByContentAndReadInParallel(String tool) throws IOException {
    Tools.require(tool.replaceAll(" .*", ""));
    try (TarFileSystem tar = TarFileSystems.create(temp.resolve("plain"))) {
      for (int i = 0; i < 30; i++) {
        Files.write(tar.getPath("f" + i), content(i, 100_000));
      }
    }
    Tools.run(temp, "sh", "-c", tool + " < plain > misnamed.tar");
    try (TarFileSystem tar = TarFileSystems.open(temp.resolve("misnamed.tar"))) {
      List<CompletableFuture<?>> readers = new ArrayList<>();
      for (int thread = 0; thread < 8; thread++) {
        int seed = thread;
        readers.add(
            CompletableFuture.runAsync(
                () -> assertRandomReads(tar, 30, 100_000, seed, 15),
                task -> new Thread(task).start()));
      }
      readers.forEach(CompletableFuture::join);
    }
  }

  @ParameterizedTest
  @CsvSource({"a.tar.gz, gzip", "a.tbz2, bzip2", "a.tar.xz, xz", "a.tar.zst, zstd"})
  void compressionIsChosenByNameOrOptionAndThenKept(String name, String tool) throws IOException {
    Path byName = Trees.archive(temp.resolve(name), "a", "1", "b", "2");
    Path byOption = temp.resolve("misnamed.tar");
    try (TarFileSystem tar =
        TarFileSystems.create(byOption, TarOptions.from(Map.of("compression", tool)))) {
      Trees.write(tar.getPath("/"), "a", "1", "b", "2");
    }
    for (Path archive : List.of(byName, byOption)) {
      try (TarFileSystem tar =
          TarFileSystems.open(archive, TarOptions.from(Map.of("compression", "none")))) {
        Trees.write(tar.getPath("/"), "a", "changed", "c", "3");
      }
      Tools.run(temp, tool, "-qt", archive);
      assertEquals("changed23", Tools.run(temp, "tar", "-xOf", archive));
    }
  }

  @Test
  void anEmptyFileIsCompressedAsItsNameSays() throws IOException {
    Trees.archive(Files.createFile(temp.resolve("a.tgz")), "a", "1");
    assertEquals("a\n", Tools.run(temp, "tar", "-tzf", "a.tgz"));
    Trees.archive(Files.createFile(temp.resolve("empty.tgz")));
    assertEquals("", Tools.run(temp, "tar", "-tzf", "empty.tgz"));
  }

  @Test
  void aFormatThatIsOnlyReadRefusesTheFirstChange() throws IOException {
    Trees.archive(temp.resolve("a.tar"), "a", "1");
    Tools.run(temp, "lz4", "-q", "a.tar", "a.tar.lz4");
    try (TarFileSystem tar = TarFileSystems.open(temp.resolve("a.tar.lz4"))) {
      Exception e =
          assertThrows(ReadOnlyFileSystemException.class, () -> Files.createFile(tar.getPath("b")));
      assertTrue(e.getCause().getMessage().contains("lz4"));
    }
    assertThrows(IOException.class, () -> TarFileSystems.create(temp.resolve("new.tar.lz4")));
    assertFalse(Files.exists(temp.resolve("new.tar.lz4")));
  }

  @Tag("large")
  @Test
  void twoGibibytesOfGzipInASmallHeapWithNoTemporarySpace() throws IOException {
    Path archive = temp.resolve("huge.tar.gz");
    try (OutputStream out =
        new GZIPOutputStream(Files.newOutputStream(archive), 1 << 16) {
          {
            def.setLevel(Deflater.BEST_SPEED);
          }
        }) {
      for (int i = 0; i < HUGE_MEMBERS; i++) {
        out.write(
            new RawTar().member('0', "f" + i, "", b -> RawTar.put(b, 124, "00004000000")).bytes());
        out.write(content(i, MEMBER));
      }
      out.write(new byte[1024]);
    }
    assertTrue(Files.size(archive) > 2L << 30);
    assertEquals(
        "read\n",
        Tools.run(
            temp, (Object[]) Tools.java(List.of("-Xmx64m"), CompressedArchiveTest.class, archive)));
  }

  public static void main(String[] arguments) throws IOException {
    TarOptions noSpace =
        TarOptions.defaults().withTempDirectory(Path.of("missing")).withMaxExpandedBytes(1);
    try (TarFileSystem tar = TarFileSystems.open(Path.of(arguments[0]), noSpace)) {
      assertRandomReads(tar, HUGE_MEMBERS, MEMBER, 1, 300);
    }
    System.out.println("read");
  }
}
