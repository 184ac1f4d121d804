package io.github.tarfs.internal.seek;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.github.luben.zstd.ZstdOutputStream;
import io.github.tarfs.internal.codec.Compression;
import io.github.tarfs.internal.codec.CorruptStreamException;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.FilterInputStream;
import java.io.FilterOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.SequenceInputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.zip.GZIPOutputStream;
import net.jpountz.lz4.LZ4FrameOutputStream;
import org.apache.commons.io.function.IOFunction;
import org.apache.commons.io.input.BrokenInputStream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.tukaani.xz.LZMA2Options;
import org.tukaani.xz.XZOutputStream;

/** A stream must give what a file of the same bytes gives. */
class StreamTest {
  private static final byte[] PLAIN = Samples.mixed(7, 700_000);

  private final List<Thread> strangers = Samples.codecThreads();
  @TempDir Path directory;

  /** Gives a few bytes at a time, and says nothing of what is available. */
  private static final class Trickle extends FilterInputStream {
    private final Random random = new Random(1);
    private final Thread reader = Thread.currentThread();

    Trickle(byte[] raw) {
      super(new ByteArrayInputStream(raw));
    }

    @Override
    public int read(byte[] into, int offset, int length) throws IOException {
      assertSame(reader, Thread.currentThread());
      return in.read(into, offset, Math.min(length, 1 + random.nextInt(3)));
    }

    @Override
    public int available() {
      return 0;
    }

    @Override
    public void close() {
      throw new AssertionError("the caller's stream was closed");
    }
  }

  static List<String> commands() {
    return List.of(
        "gzip -c",
        "bzip2 -1 -c",
        "xz -0 -c",
        "xz -0 --block-size=100000 -c",
        "xz -0 -Flzma -c",
        "zstd -c",
        "split -b 200000 --filter='zstd -c'",
        "lz4 -c",
        "lz4 -q -B4 -BD -BX -c",
        "lz4 -l -c",
        "lzip -0 -c",
        "lzip -0 -b100k -c",
        "compress -f -c");
  }

  private static Samples.Outcome decompress(Compression format, InputStream raw)
      throws IOException {
    ByteArrayOutputStream plain = new ByteArrayOutputStream();
    try (InputStream in = format.decompress(raw)) {
      in.transferTo(plain);
      assertEquals(-1, in.read());
      return new Samples.Outcome(plain.toByteArray(), null);
    } catch (CorruptStreamException e) {
      return new Samples.Outcome(plain.toByteArray(), e);
    }
  }

  private static String verdict(Compression format, Samples.Outcome outcome) {
    String message = outcome.fault() == null ? "sound" : outcome.fault().getMessage();
    // zlib counts a byte of which it has used only some bits.
    return format == Compression.GZIP && !message.endsWith("cut short")
        ? message.replaceAll("\\d+", "")
        : message;
  }

  private static void assertReadsAsAFile(Compression format, byte[] raw) throws IOException {
    Samples.Outcome expected = Samples.salvage(format, raw);
    for (InputStream in : List.of(new ByteArrayInputStream(raw), new Trickle(raw))) {
      Samples.Outcome actual = decompress(format, in);
      assertEquals(verdict(format, expected), verdict(format, actual));
      assertArrayEquals(expected.bytes(), actual.bytes());
    }
  }

  @ParameterizedTest
  @MethodSource("commands")
  @Tag("slow")
  void soundCutAndDamagedStreamsReadAsFilesDo(String command) throws IOException {
    byte[] raw = Samples.filter(directory, command, PLAIN);
    Compression format = Samples.detect(raw);
    assertArrayEquals(PLAIN, decompress(format, new Trickle(raw)).bytes());
    assertReadsAsAFile(format, raw);
    assertReadsAsAFile(format, Samples.concat(raw, raw, new byte[300_000], new byte[] {1}));
    Random random = new Random(command.hashCode());
    for (int i = 0; i < 4; i++) {
      int at = i == 0 ? raw.length - 3 : 20 + random.nextInt(raw.length - 20);
      assertReadsAsAFile(format, Arrays.copyOf(raw, at));
      byte[] damaged = raw.clone();
      damaged[at] ^= 4;
      assertReadsAsAFile(format, damaged);
    }
    assertTrue(strangers.containsAll(Samples.codecThreads()));
  }

  @Test
  void zlibNamesDamageAsWeDo() throws IOException {
    byte[] raw = Samples.compress(Compression.GZIP, Samples.text(1, 3000));
    for (int bit = 80; bit < 1000; bit++) {
      byte[] damaged = raw.clone();
      damaged[bit / 8] ^= (byte) (1 << bit % 8);
      assertReadsAsAFile(Compression.GZIP, damaged);
    }
  }

  @ParameterizedTest
  @MethodSource("commands")
  void whatHasArrivedIsDeliveredBeforeWaitingForMore(String command) throws IOException {
    byte[] raw = Samples.filter(directory, command, PLAIN);
    Compression format = Samples.detect(raw);
    byte[] arrived = Arrays.copyOf(raw, raw.length * 3 / 4);
    IOException stalled = new IOException("nothing more arrives");
    InputStream sender =
        new SequenceInputStream(
            new ByteArrayInputStream(arrived), new BrokenInputStream(() -> stalled));
    ByteArrayOutputStream plain = new ByteArrayOutputStream();
    try (InputStream in = format.decompress(sender)) {
      assertSame(stalled, assertThrows(IOException.class, () -> in.transferTo(plain)));
    }
    // An LZMA2 chunk is decoded only when it is whole.
    int slack = format == Compression.XZ ? 200_000 : 1024;
    assertTrue(plain.size() >= Samples.salvage(format, arrived).bytes().length - slack);
  }

  static List<Named<IOFunction<OutputStream, OutputStream>>> flushingSenders() {
    return List.of(
        Named.of("gzip", out -> new GZIPOutputStream(out, true)),
        Named.of("xz", out -> new XZOutputStream(out, new LZMA2Options(0))),
        Named.of("zstd", ZstdOutputStream::new),
        Named.of("zstd frames", out -> new ZstdOutputStream(out).setCloseFrameOnFlush(true)),
        Named.of("lz4", LZ4FrameOutputStream::new),
        Named.of("bzip2 streams", StreamTest::bzip2AtEachWrite));
  }

  private static OutputStream bzip2AtEachWrite(OutputStream target) {
    return new FilterOutputStream(target) {
      @Override
      public void write(byte[] bytes, int offset, int length) throws IOException {
        out.write(
            Samples.compress(
                Compression.BZIP2, Arrays.copyOfRange(bytes, offset, offset + length)));
      }
    };
  }

  @ParameterizedTest
  @MethodSource("flushingSenders")
  void whatASenderHasFlushedIsDeliveredWithoutAFurtherRead(
      IOFunction<OutputStream, OutputStream> compressor) throws IOException {
    ByteArrayOutputStream raw = new ByteArrayOutputStream();
    try (OutputStream sender = compressor.apply(raw)) {
      int sent = 0;
      for (int size : new int[] {522, 70_001, 70_001, 70_001, 3}) {
        sender.write(PLAIN, sent, size);
        sender.flush();
        sent += size;
        byte[] arrived = raw.toByteArray();
        InputStream stalling =
            new ByteArrayInputStream(arrived) {
              @Override
              public synchronized int read(byte[] into, int offset, int length) {
                assertTrue(pos < count, "this read would wait");
                return super.read(into, offset, length);
              }

              /** As the JDK's inflating streams answer. */
              @Override
              public synchronized int available() {
                return Math.max(1, super.available());
              }
            };
        try (InputStream in = Samples.detect(arrived).decompress(stalling)) {
          byte[] plain = new byte[PLAIN.length];
          for (int got = 0; got < sent; ) {
            got += in.read(plain, got, plain.length - got);
          }
          assertArrayEquals(Arrays.copyOf(PLAIN, sent), Arrays.copyOf(plain, sent));
        }
      }
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"zstd", "lz4"})
  void longSkippableFramesHideNeitherFormat(String tool) throws IOException {
    ByteBuffer skip = ByteBuffer.allocate(600_008).order(ByteOrder.LITTLE_ENDIAN);
    byte[] raw =
        Samples.concat(
            skip.putInt(0x184d2a50).putInt(600_000).array(),
            Samples.filter(directory, tool + " -c", PLAIN));
    assertArrayEquals(PLAIN, decompress(Samples.detect(raw), new Trickle(raw)).bytes());
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "bzip2 -1 -c",
        "xz -0 --block-size=100000 -c",
        "split -b 200000 --filter='zstd -c'"
      })
  void severalUnitsUseThreadsThatClosingStops(String command) throws IOException {
    byte[] raw = Samples.filter(directory, command, PLAIN);
    try (InputStream in = Samples.detect(raw).decompress(new ByteArrayInputStream(raw))) {
      assertArrayEquals(Arrays.copyOf(PLAIN, 300_000), in.readNBytes(300_000));
      assertEquals(
          Runtime.getRuntime().availableProcessors() > 1,
          !strangers.containsAll(Samples.codecThreads()));
    }
    assertTrue(strangers.containsAll(Samples.codecThreads()));
  }
}
