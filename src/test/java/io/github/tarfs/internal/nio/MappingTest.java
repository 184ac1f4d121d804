package io.github.tarfs.internal.nio;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.testing.OnArchive;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.commons.io.function.IORunnable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Where a mapping's bytes come from, and that they stay. */
class MappingTest extends OnArchive {
  private static final byte[] DATA = Trees.randomBytes(1, 300_000);

  private static ByteBuffer map(Path file) throws IOException {
    try (FileChannel channel = FileChannel.open(file)) {
      return channel.map(FileChannel.MapMode.READ_ONLY, 0, channel.size());
    }
  }

  /** Java 17 cannot call the method, but it is there that the jars are built. */
  @Test
  void theBuildReplacesThePlaceholderForArenas() throws IOException {
    try (InputStream in = MappingTest.class.getResourceAsStream("ArenaChannel.class")) {
      assertTrue(
          new String(in.readAllBytes(), ISO_8859_1)
              .contains("JJLjava/lang/foreign/Arena;)Ljava/lang/foreign/MemorySegment;"));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"a.tar", "a.tar.gz"})
  void aMappingKeepsItsBytes(String name) throws IOException {
    Path temp = Files.createDirectory(work.resolve("temp"));
    List<ByteBuffer> mappings = new ArrayList<>();
    try (TarFileSystem tar =
        TarFileSystems.create(work.resolve(name), QUICK.withTempDirectory(temp))) {
      Path file = tar.getPath("f");
      for (IORunnable end : List.<IORunnable>of(tar::rollback, tar::commit, tar::compact)) {
        mappings.add(map(Files.write(file, DATA)));
        end.run();
        mappings.add(map(Files.exists(file) ? file : Files.write(file, DATA)));
        Files.write(file, new byte[2 * DATA.length]);
      }
      tar.compact();
    }
    mappings.forEach(mapped -> assertEquals(ByteBuffer.wrap(DATA), mapped));
    assertEquals(Map.of(), Trees.contents(temp));
  }

  @Test
  @DisabledOnOs(OS.WINDOWS)
  void aCommittedMemberNeedsNoTemporarySpace() throws IOException {
    try (TarFileSystem tar =
        TarFileSystems.create(archive, QUICK.withTempDirectory(work.resolve("missing")))) {
      Path file = Files.write(tar.getPath("f"), DATA);
      assertMentions("tempDirectory", assertThrows(IOException.class, () -> map(file)));
      for (IORunnable end : List.<IORunnable>of(tar::commit, tar::compact)) {
        end.run();
        try (FileChannel channel = FileChannel.open(file, READ, WRITE)) {
          assertEquals(ByteBuffer.wrap(DATA), map(file));
          channel.map(FileChannel.MapMode.PRIVATE, 0, 1).put((byte) ~DATA[0]);
        }
        assertArrayEquals(DATA, Files.readAllBytes(file));
      }
    }
  }

  @Test
  void holesAreMappedAsZeros() throws IOException {
    edit(
        root -> {
          try (FileChannel channel = FileChannel.open(root.resolve("f"), CREATE, WRITE)) {
            channel.write(ByteBuffer.wrap(DATA), 3_000_000);
          }
        });
    edit(
        root ->
            assertEquals(
                ByteBuffer.allocate(3_300_000).put(3_000_000, DATA), map(root.resolve("f"))));
  }

  @Test
  @DisabledOnOs(OS.WINDOWS)
  void aReplacedArchiveIsNotMistakenForItsSuccessor() throws IOException {
    edit(root -> Files.write(root.resolve("f"), DATA));
    try (TarFileSystem old = open()) {
      try (TarFileSystem tar = open()) {
        Files.write(tar.getPath("f"), new byte[DATA.length]);
        tar.compact();
      }
      assertEquals(ByteBuffer.wrap(DATA), map(old.getPath("f")));
    }
  }
}
