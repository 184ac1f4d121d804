package io.github.tarfs.internal.volume;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.SecureDirectoryStream;
import java.nio.file.StandardOpenOption;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.io.function.Uncheck;
import org.junit.jupiter.api.Test;

/** Several channels and streams on one file, as they behave on a disk. */
class SharedFileTest {
  @Test
  void aTransferWithinOneFileEndsAtItsOldEnd() throws IOException {
    try (TarFileSystem tar = TarFileSystems.inMemory()) {
      Path file = Files.writeString(tar.getPath("f"), "abc");
      try (FileChannel in = FileChannel.open(file);
          FileChannel out = FileChannel.open(file, StandardOpenOption.WRITE)) {
        assertEquals(3, out.transferFrom(in, 3, 1000));
      }
      assertEquals("abcabc", Files.readString(file));
    }
  }

  @Test
  void gatheringAppendsAreNotTorn() throws IOException {
    try (TarFileSystem tar = TarFileSystems.inMemory()) {
      Path file = Files.createFile(tar.getPath("f"));
      Stream.of((byte) 1, (byte) 2)
          .parallel()
          .forEach(
              mark ->
                  Uncheck.run(
                      () -> {
                        try (FileChannel out = FileChannel.open(file, StandardOpenOption.APPEND)) {
                          for (int i = 0; i < 20_000; i++) {
                            out.write(
                                new ByteBuffer[] {
                                  ByteBuffer.wrap(new byte[] {mark}),
                                  ByteBuffer.wrap(new byte[] {mark})
                                });
                          }
                        }
                      }));
      byte[] bytes = Files.readAllBytes(file);
      assertEquals(
          40_000, IntStream.range(0, 40_000).filter(i -> bytes[2 * i] == bytes[2 * i + 1]).count());
    }
  }

  @Test
  void aPathListedThroughAMovedDirectoryMeansWhatItSays() throws IOException {
    try (TarFileSystem tar = TarFileSystems.inMemory()) {
      Trees.write(tar.getPath("/"), "x/s/f", "old");
      try (DirectoryStream<Path> opened = Files.newDirectoryStream(tar.getPath("/x"))) {
        SecureDirectoryStream<Path> moved = (SecureDirectoryStream<Path>) opened;
        Files.move(tar.getPath("/x"), tar.getPath("/y"));
        Trees.write(tar.getPath("/"), "x/s/f", "new");
        tar.commit();
        try (DirectoryStream<Path> children = moved.newDirectoryStream(tar.getPath("s"))) {
          assertEquals("new", Files.readString(children.iterator().next()));
        }
      }
    }
  }
}
