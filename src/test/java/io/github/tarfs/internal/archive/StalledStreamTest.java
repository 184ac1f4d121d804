package io.github.tarfs.internal.archive;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.github.luben.zstd.Zstd;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarFiles;
import io.github.tarfs.TarOptions;
import io.github.tarfs.TarReader;
import io.github.tarfs.TreeOptions;
import io.github.tarfs.testing.Archives;
import io.github.tarfs.testing.RawTar;
import io.github.tarfs.testing.Tools;
import io.github.tarfs.testing.Trees;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.io.RandomAccessFile;
import java.nio.channels.ClosedByInterruptException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.commons.io.function.IORunnable;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Wherever a stream stalls, or has no end, an interrupt or a cancellation ends the call. */
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
@Tag("slow")
class StalledStreamTest {
  private static final TarOptions DEFAULTS = TarOptions.defaults();
  private static final TreeOptions SOME = TreeOptions.defaults().withExcludes(List.of("left-out"));

  @TempDir Path temp;

  private final AtomicBoolean cancelled = new AtomicBoolean();

  private enum Call {
    UNPACK,
    UNPACK_WITH_SALVAGE,
    UNPACK_WITH_IGNORE_ZEROS,
    FOR_EACH_MEMBER,
    READER,
    OPEN
  }

  private void run(Call call, InputStream in) throws IOException {
    TreeOptions options = SOME.withCancellation(cancelled::get);
    switch (call) {
      case UNPACK -> TarFiles.unpack(in, temp.resolve("out"), DEFAULTS, options);
      case UNPACK_WITH_SALVAGE ->
          TarFiles.unpack(in, temp.resolve("out"), DEFAULTS.withSalvage(true), options);
      case UNPACK_WITH_IGNORE_ZEROS ->
          TarFiles.unpack(in, temp.resolve("out"), DEFAULTS.withIgnoreZeros(true), options);
      case FOR_EACH_MEMBER -> TarFiles.forEachMember(in, (member, content) -> content.read());
      case READER -> {
        try (TarReader tar = TarFiles.newReader(in, DEFAULTS.withStopAtEnd(false))) {
          while (tar.next() != null) {
            tar.content().read();
          }
        }
      }
      case OPEN -> TarFileSystems.open(in).close();
    }
  }

  /** Before the first byte, in the magic, in a header, in each member, in the end, and after it. */
  private static int[] stages(int length) {
    return new int[] {0, 2, 100, length / 4, length / 2, length * 3 / 4, length - 4, length};
  }

  private byte[] archive(Packing packing) throws IOException {
    return packing.of(Archives.tar(3000, "first", "left-out", "last"), temp);
  }

  /** Gives the bytes up to {@code stage}, and then one at a time, each after {@code stall}. */
  private static InputStream stalling(byte[] bytes, int stage, IORunnable stall) {
    return new InputStream() {
      private int at;

      @Override
      public int read() throws IOException {
        stall.run();
        return at < bytes.length ? bytes[at++] & 0xff : 0;
      }

      @Override
      public int read(byte[] into, int offset, int length) throws IOException {
        int count = Math.min(length, available());
        if (count == 0) {
          into[offset] = (byte) read();
          return 1;
        }
        System.arraycopy(bytes, at, into, offset, count);
        at += count;
        return count;
      }

      @Override
      public int available() {
        return Math.max(0, stage - at);
      }
    };
  }

  @ParameterizedTest
  @EnumSource
  void anInterruptEndsAReadThatHeedsIt(Packing packing) throws Exception {
    byte[] bytes = archive(packing);
    for (Call call : Call.values()) {
      for (int stage : stages(bytes.length)) {
        CountDownLatch stalled = new CountDownLatch(1);
        InputStream in = stalling(bytes, stage, () -> waitForEver(stalled));
        Throwable ended = interrupt(() -> run(call, in), () -> stalled.await(20, SECONDS));
        assertInstanceOf(InterruptedIOException.class, ended, call + " at " + stage);
      }
    }
  }

  /** Interrupts a call once {@code hasStalled} returns, and gives what the call then throws. */
  private static Throwable interrupt(IORunnable call, Callable<Boolean> hasStalled)
      throws Exception {
    FutureTask<Void> task =
        new FutureTask<>(
            () -> {
              call.run();
              return null;
            });
    Thread thread = new Thread(task);
    thread.start();
    assertTrue(hasStalled.call());
    thread.interrupt();
    return assertThrows(ExecutionException.class, () -> task.get(20, SECONDS)).getCause();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void anInterruptEndsAWaitForANamedPipe(boolean packing) throws Exception {
    Path tree = Trees.write(temp.resolve("tree"), "f", "x".repeat(4 << 20));
    Tools.run(temp, "mkfifo", "fifo");
    Path fifo = temp.resolve("fifo");
    try (RandomAccessFile otherEnd = new RandomAccessFile(fifo.toFile(), "rw")) {
      Throwable ended =
          interrupt(
              packing ? () -> TarFiles.pack(tree, fifo) : () -> TarFiles.unpack(fifo, tree),
              () -> {
                if (packing) {
                  otherEnd.readByte();
                } else {
                  otherEnd.write(Archives.tar(4 << 20, "g"), 0, 2 << 20);
                }
                Thread.sleep(200); // until the pipe is full, or empty
                return true;
              });
      assertTrue(
          ended instanceof InterruptedIOException || ended instanceof ClosedByInterruptException,
          ended::toString);
    }
    assertEquals(List.of("f"), Archives.names(tree));
  }

  @ParameterizedTest
  @ValueSource(strings = {"none", "gzip", "bzip2", "xz", "zstd"})
  void anInterruptEndsAPackWhoseOutputStalls(String compression) throws Exception {
    Path tree = Files.createDirectory(temp.resolve("tree"));
    Files.write(tree.resolve("f"), Trees.randomBytes(1, 200_000));
    TarOptions options = TarOptions.from(Map.of("compression", compression));
    ByteArrayOutputStream whole = new ByteArrayOutputStream();
    TarFiles.pack(tree, whole, options);
    for (int stage : new int[] {0, whole.size() / 2, whole.size() - 1}) {
      CountDownLatch stalled = new CountDownLatch(1);
      OutputStream out =
          new OutputStream() {
            private int written;

            @Override
            public void write(int value) throws IOException {
              if (++written > stage) {
                waitForEver(stalled);
              }
            }
          };
      assertInstanceOf(
          InterruptedIOException.class,
          interrupt(() -> TarFiles.pack(tree, out, options), () -> stalled.await(20, SECONDS)));
    }
  }

  /** As a PipedInputStream does, this clears the thread's flag. */
  private static void waitForEver(CountDownLatch stalled) throws InterruptedIOException {
    stalled.countDown();
    try {
      new CountDownLatch(1).await();
    } catch (InterruptedException e) {
      throw new InterruptedIOException();
    }
  }

  @ParameterizedTest
  @EnumSource
  void aStreamThatHeedsNothingIsNotReadAgain(Packing packing) throws IOException {
    byte[] bytes = archive(packing);
    for (Call call : Call.values()) {
      for (int stage : stages(bytes.length)) {
        assertEndsAfterOneRead(call, bytes, stage, Thread.currentThread()::interrupt);
        assertTrue(Thread.interrupted(), "the flag stays set");
        if (call.name().startsWith("UNPACK")) {
          assertEndsAfterOneRead(call, bytes, stage, () -> cancelled.set(true));
          cancelled.set(false);
        }
      }
    }
  }

  private void assertEndsAfterOneRead(Call call, byte[] bytes, int stage, Runnable stop) {
    AtomicInteger reads = new AtomicInteger();
    InputStream in =
        stalling(
            bytes,
            stage,
            () -> {
              assertEquals(1, reads.incrementAndGet(), call + " at " + stage);
              stop.run();
            });
    assertThrows(InterruptedIOException.class, () -> run(call, in), call + " at " + stage);
  }

  /** A zstd frame of {@code start} and then 64 GiB of zeros, in blocks of one repeated byte. */
  private static byte[] bomb(byte[] start) {
    ByteArrayOutputStream frame = new ByteArrayOutputStream();
    frame.writeBytes(new byte[] {0x28, (byte) 0xb5, 0x2f, (byte) 0xfd, 0, 0x38});
    frame.writeBytes(new byte[] {(byte) (start.length << 3), (byte) (start.length >> 5), 0});
    frame.writeBytes(start);
    for (int block = 1; block <= 1 << 19; block++) {
      frame.writeBytes(new byte[] {(byte) (block == 1 << 19 ? 3 : 2), 0, 0x10, 0});
    }
    return frame.toByteArray();
  }

  @ParameterizedTest
  @CsvSource({
    "in a member, false",
    "in a member, true",
    "after the end, false",
    "after the end, true",
    "in the outer compression, false"
  })
  void cancellationAndTheLimitHoldWhilePassingOver(String where, boolean ignoreZeros)
      throws IOException {
    byte[] start =
        switch (where) {
          case "in a member" ->
              new RawTar().pax('x', "size=" + (60L << 30)).file("left-out", "").bytes();
          case "after the end" -> new RawTar().file("f", "x").bytes();
          default -> Archives.gzip(new RawTar().file("f", "x").end().bytes());
        };
    Path archive = Files.write(temp.resolve("bomb"), bomb(start));
    TarOptions options = DEFAULTS.withIgnoreZeros(ignoreZeros);
    AtomicInteger asked = new AtomicInteger();
    TreeOptions impatient = SOME.withCancellation(() -> asked.incrementAndGet() > 40);
    assertThrows(
        InterruptedIOException.class,
        () -> TarFiles.unpack(archive, temp.resolve("out"), options, impatient));
    TarOptions limited = options.withMaxExpandedBytes(8 << 20);
    Exception refused =
        assertThrows(
            IOException.class, () -> TarFiles.unpack(archive, temp.resolve("out"), limited, SOME));
    assertTrue(refused.getMessage().contains("maxExpandedBytes"), refused::getMessage);
  }

  @Test
  void theLimitHoldsForWhatAnInnerCompressionPassesOver() throws IOException {
    ByteArrayOutputStream start = new ByteArrayOutputStream();
    start.writeBytes(Zstd.compress(new RawTar().file("f", "x").bytes()));
    start.writeBytes(new byte[] {0x50, 0x2a, 0x4d, 0x18, -1, -1, -1, -1}); // skips 4 GiB
    InputStream in = new ByteArrayInputStream(bomb(start.toByteArray()));
    Exception refused =
        assertThrows(
            IOException.class,
            () -> TarFiles.unpack(in, temp, DEFAULTS.withMaxExpandedBytes(8 << 20)));
    assertTrue(refused.getMessage().contains("maxExpandedBytes"), refused::getMessage);
  }

  @Test
  void onlyWhatIsPassedOverCountsAsSuch() throws IOException {
    byte[] tar = new RawTar().file("left-out", "x".repeat(6 << 20)).end().bytes();
    TarOptions limited = DEFAULTS.withMaxExpandedBytes(1000);
    TarFiles.forEachMember(
        new ByteArrayInputStream(tar),
        limited,
        (member, content) ->
            assertEquals(6 << 20, content.transferTo(OutputStream.nullOutputStream())));
    assertThrows(
        FileSystemException.class,
        () -> TarFiles.forEachMember(new ByteArrayInputStream(tar), limited, (member, in) -> {}));
    Path plainFile = Files.write(temp.resolve("a.tar"), tar);
    assertEquals(0, TarFiles.unpack(plainFile, temp.resolve("out"), limited, SOME).files());
  }
}
