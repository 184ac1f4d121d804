package io.github.tarfs.internal.volume;

import static java.nio.file.StandardOpenOption.WRITE;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.testing.Archives;
import io.github.tarfs.testing.Crew;
import io.github.tarfs.testing.OnArchive;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.commons.io.function.IOConsumer;
import org.apache.commons.io.function.IORunnable;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** One thread gets its work done beside a crowd that never pauses. */
@Tag("slow")
class StarvationTest extends OnArchive {
  private static final int CROWD = 16;

  @Test
  void aWriterBesideListers() throws Exception {
    try (TarFileSystem tar = open()) {
      Path listed = Files.createDirectory(tar.getPath("listed"));
      for (int i = 0; i < 2000; i++) {
        Files.createFile(listed.resolve("f" + i));
      }
      beside(
          () -> {
            try (var children = Files.newDirectoryStream(listed)) {
              assertTrue(children.iterator().hasNext());
            }
          },
          i -> Archives.put(tar, "new" + i, 10));
    }
  }

  @Test
  void aWriterBesideReadersOfTheSameFile() throws Exception {
    try (TarFileSystem tar = open()) {
      Archives.put(tar, "f", 1 << 20);
      try (FileChannel in = FileChannel.open(tar.getPath("f"));
          FileChannel out = FileChannel.open(tar.getPath("f"), WRITE)) {
        beside(
            () -> in.read(ByteBuffer.allocate(1 << 18), 0),
            i -> out.write(ByteBuffer.allocate(9), i));
      }
    }
  }

  @Test
  void aReaderBesideWriters() throws Exception {
    try (TarFileSystem tar = open()) {
      Archives.put(tar, "read", 100);
      byte[] bytes = Archives.content("written", 100_000);
      beside(
          () -> Files.write(tar.getPath("written"), bytes),
          i -> Files.readAllBytes(tar.getPath("read")));
    }
  }

  /** The deadline only ends a test that fails: a starved thread takes seconds for each step. */
  private static void beside(IORunnable crowd, IOConsumer<Integer> step) throws Exception {
    AtomicBoolean done = new AtomicBoolean();
    CountDownLatch busy = new CountDownLatch(CROWD);
    long deadline = System.nanoTime() + TimeUnit.MINUTES.toNanos(1);
    Crew.PLATFORM.run(
        CROWD + 1,
        thread -> {
          if (thread == CROWD) {
            busy.await();
            for (int i = 0; i < 200; i++) {
              step.accept(i);
            }
            done.set(true);
            return;
          }
          busy.countDown();
          while (!done.get()) {
            assertTrue(System.nanoTime() < deadline, "the one thread is starved");
            crowd.run();
          }
        });
  }
}
