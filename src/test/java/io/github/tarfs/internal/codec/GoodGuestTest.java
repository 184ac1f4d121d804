package io.github.tarfs.internal.codec;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFiles;
import io.github.tarfs.TarOptions;
import io.github.tarfs.internal.base.Cancellation;
import io.github.tarfs.internal.base.MemoryShare;
import io.github.tarfs.testing.Tools;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What the coders owe to the JVM and the streams around them. */
class GoodGuestTest {
  @TempDir Path directory;

  /** Two letters at random, over which the high levels take longest. */
  private static byte[] hardToCompress(int size) {
    byte[] bytes = new byte[size];
    Random random = new Random(1);
    for (int at = 0; at < size; at++) {
      bytes[at] = (byte) random.nextInt(2);
    }
    return bytes;
  }

  private String inChild(List<String> options, Class<?> main, Object... arguments)
      throws IOException {
    return Tools.run(directory, (Object[]) Tools.java(options, main, arguments)).strip();
  }

  /** Writes and then reads eight streams at once, each for a slow client. */
  static final class EightJobs {
    private EightJobs() {}

    public static void main(String[] arguments) throws Exception {
      Compression format = Compression.valueOf(arguments[0]);
      byte[] mebibyte = Trees.randomBytes(1, 1 << 20);
      byte[] sample = format == Compression.XZ ? new byte[1 << 20] : mebibyte;
      int count = Integer.parseInt(arguments[1]);
      Path file = Path.of("raw");
      OutputStream client =
          new OutputStream() {
            @Override
            public void write(int b) {}

            @Override
            public void write(byte[] bytes, int offset, int length) {
              LockSupport.parkNanos(30L * length);
            }
          };
      long room = MemoryShare.room();
      write(format.compress(Files.newOutputStream(file), 1), sample, count);
      atOnce(() -> write(format.compress(client, 1), sample, count));
      atOnce(
          () -> {
            try (InputStream raw = Files.newInputStream(file);
                InputStream in = format.decompress(raw)) {
              return in.transferTo(client);
            }
          });
      System.out.println("still held: " + (room - MemoryShare.room()));
    }

    private static long write(OutputStream target, byte[] sample, int count) throws IOException {
      try (target) {
        for (int i = 0; i < count; i++) {
          target.write(sample);
        }
      }
      return count;
    }

    private static void atOnce(Callable<Long> job) throws Exception {
      CyclicBarrier start = new CyclicBarrier(8);
      Callable<Long> together =
          () -> {
            start.await();
            return job.call();
          };
      ExecutorService threads = Executors.newFixedThreadPool(8);
      try {
        for (Future<Long> result : threads.invokeAll(Collections.nCopies(8, together))) {
          result.get();
        }
      } finally {
        threads.shutdown();
      }
    }
  }

  @ParameterizedTest
  @CsvSource({"ZSTD,60", "XZ,60", "GZIP,16", "BZIP2,2"})
  @Tag("slow")
  void eightJobsFitOn64Cores(Compression format, int mebibytes) throws IOException {
    List<String> options = List.of("-Xmx256m", "-XX:+UseG1GC", "-XX:ActiveProcessorCount=64");
    assertEquals("still held: 0", inChild(options, EightJobs.class, format, mebibytes));
  }

  /** Prints the longest collection beside a compression, in percent of the compression's time. */
  static final class Collecting {
    private Collecting() {}

    public static void main(String[] arguments) throws Exception {
      byte[] plain = hardToCompress(Integer.parseInt(arguments[2]));
      OutputStream out =
          Compression.valueOf(arguments[0])
              .compress(OutputStream.nullOutputStream(), Integer.parseInt(arguments[1]));
      FutureTask<Long> work = new FutureTask<>(() -> EightJobs.write(out, plain, 1));
      long start = System.nanoTime();
      new Thread(work).start();
      long longest = 0;
      while (!work.isDone()) {
        long before = System.nanoTime();
        garbage = new byte[1 << 20];
        longest = Math.max(longest, System.nanoTime() - before);
        Thread.sleep(2);
      }
      work.get();
      System.out.println(100 * longest / (System.nanoTime() - start));
    }

    static volatile byte[] garbage;
  }

  @ParameterizedTest
  @CsvSource({"ZSTD,19,3000000", "GZIP,9,250000"})
  @Tag("slow")
  void theCollectorDoesNotWaitForAWholeBlock(Compression format, int level, int size)
      throws IOException {
    List<String> options = List.of("-Xmx256m", "-Xmn8m", "-XX:+UseSerialGC");
    String percent = inChild(options, Collecting.class, format, level, size);
    assertTrue(Integer.parseInt(percent) < 33, percent);
  }

  @ParameterizedTest
  @CsvSource({"xz,6,true", "zstd,19,true", "xz,6,false", "zstd,19,false"})
  @Tag("slow")
  void anInterruptOrCancellationDoesNotWaitForTheBlocksUnderWay(
      String format, int level, boolean interrupt) throws Exception {
    Files.write(directory.resolve("f"), hardToCompress(34 << 20));
    TarOptions options = TarOptions.from(Map.of("compression", format, "compressionLevel", level));
    AtomicBoolean cancelled = new AtomicBoolean();
    FutureTask<?> pack =
        new FutureTask<>(
            () -> {
              Cancellation.bind(cancelled::get);
              return TarFiles.pack(directory, OutputStream.nullOutputStream(), options);
            });
    Thread thread = new Thread(pack);
    thread.start();
    Thread.sleep(1000);
    if (interrupt) {
      thread.interrupt();
    } else {
      cancelled.set(true);
    }
    assertInstanceOf(
        InterruptedIOException.class,
        assertThrows(ExecutionException.class, () -> pack.get(4, TimeUnit.SECONDS)).getCause());
  }

  @ParameterizedTest
  @ValueSource(strings = {"none", "gzip", "bzip2", "xz", "zstd"})
  void aStreamThatHasThrownIsLeftAlone(String format) throws IOException {
    Files.write(directory.resolve("f"), new byte[format.equals("zstd") ? 14 << 20 : 300_000]);
    TarOptions options = TarOptions.from(Map.of("compression", format));
    IOException failure = new InterruptedIOException();
    for (int sound = 0; sound < 2; sound++) {
      AtomicInteger callsLeft = new AtomicInteger(sound);
      OutputStream out =
          new OutputStream() {
            @Override
            public void write(int b) throws IOException {
              flush();
            }

            @Override
            public void write(byte[] bytes, int offset, int length) throws IOException {
              flush();
            }

            @Override
            public void flush() throws IOException {
              if (callsLeft.decrementAndGet() < 0) {
                throw failure;
              }
            }
          };
      assertSame(
          failure, assertThrows(IOException.class, () -> TarFiles.pack(directory, out, options)));
      assertEquals(-1, callsLeft.get());
    }
  }
}
