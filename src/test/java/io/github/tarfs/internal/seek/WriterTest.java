package io.github.tarfs.internal.seek;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.internal.bytes.ArraySource;
import io.github.tarfs.internal.codec.Codecs;
import io.github.tarfs.internal.codec.Compression;
import io.github.tarfs.internal.codec.ParallelOutput;
import io.github.tarfs.internal.codec.gzip.GzipEncoder;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.FilterOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.zip.GZIPInputStream;
import org.apache.commons.compress.compressors.bzip2.BZip2CompressorInputStream;
import org.apache.commons.compress.compressors.gzip.GzipCompressorInputStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.tukaani.xz.SingleXZInputStream;

class WriterTest {
  private final List<Thread> strangers = Samples.codecThreads();

  @TempDir Path directory;

  /** Mostly repeats, which even xz gets through quickly. */
  private static byte[] sample(int size) {
    byte[] plain = Arrays.copyOf(Samples.mixed(size, Math.min(size, 150_000)), size);
    for (int at = 150_000; at < size; at++) {
      plain[at] = at % 5000 == 0 ? (byte) (at / 5000) : plain[at - 150_000];
    }
    return plain;
  }

  @ParameterizedTest
  @EnumSource(names = {"GZIP", "BZIP2", "XZ", "ZSTD"})
  @Tag("slow")
  void theToolAcceptsEverySizeAndWeSeekInIt(Compression format) throws IOException {
    int block = Codecs.encoder(format, null).blockSize();
    for (int size : new int[] {0, 1, 10240, block, 2 * block + 1}) {
      byte[] plain = sample(size);
      byte[] raw = Samples.compress(format, plain);
      assertEquals(0, Samples.filter(directory, format.label() + " -qt", raw).length);
      assertArrayEquals(plain, Samples.filter(directory, format.label() + " -dc", raw));
      try (Decompressed source = Samples.open(raw)) {
        assertArrayEquals(plain, Samples.readAll(source));
        SavedPoints points =
            new SavedPoints(new ArraySource(Samples.seekPoints(source)), format, raw.length);
        assertTrue(format == Compression.GZIP || size - points.spanAt(size).start() <= block);
      }
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"GZIP", "BZIP2", "XZ", "ZSTD"})
  @Tag("slow")
  void bytesDependOnTheContentAlone(Compression format) throws IOException {
    byte[] plain = sample(Codecs.encoder(format, null).blockSize() * 5 / 2);
    byte[] expected = Samples.compress(format, plain);
    for (int threads : new int[] {1, 5}) {
      Random random = new Random(threads);
      ByteArrayOutputStream raw = new ByteArrayOutputStream();
      try (OutputStream out = new ParallelOutput(Codecs.encoder(format, null), raw, threads)) {
        out.write(plain[0]);
        for (int at = 1, count; at < plain.length; at += count) {
          count = Math.min(plain.length - at, random.nextInt(100_000));
          out.write(plain, at, count);
          out.flush();
        }
      }
      assertArrayEquals(expected, raw.toByteArray());
      assertTrue(strangers.containsAll(Samples.codecThreads()));
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"GZIP", "BZIP2", "XZ"})
  void readersThatStopAfterOneStreamGetEverything(Compression format) throws IOException {
    byte[] plain = sample(Codecs.encoder(format, null).blockSize() + 100_000);
    InputStream raw = new ByteArrayInputStream(Samples.compress(format, plain));
    try (InputStream in =
        switch (format) {
          case GZIP -> new GzipCompressorInputStream(raw);
          case BZIP2 -> new BZip2CompressorInputStream(raw, false);
          default -> new SingleXZInputStream(raw);
        }) {
      assertArrayEquals(plain, in.readAllBytes());
    }
  }

  @Test
  void bzip2TakesTheWorstCaseOfItsRunLengthCoding() throws IOException {
    byte[] plain = new byte[800_000];
    Random random = new Random(1);
    for (int at = 0; at < plain.length; at += 4) {
      Arrays.fill(plain, at, at + 4, (byte) (random.nextInt(128) * 2 + at / 4 % 2));
    }
    byte[] raw = Samples.compress(Compression.BZIP2, plain);
    assertArrayEquals(plain, Samples.filter(directory, "bzip2 -dc", raw));
  }

  @Test
  void aFailureIsStickyAndStillClosesEverything() {
    AtomicBoolean closed = new AtomicBoolean();
    OutputStream full =
        new FilterOutputStream(OutputStream.nullOutputStream()) {
          @Override
          public void write(byte[] bytes, int offset, int length) throws IOException {
            throw new IOException("disk full");
          }

          @Override
          public void close() {
            closed.set(true);
          }
        };
    OutputStream out = new ParallelOutput(new GzipEncoder(null), full, 3);
    IOException e = assertThrows(IOException.class, () -> out.write(new byte[4 << 20]));
    assertEquals("disk full", e.getMessage());
    assertFalse(strangers.containsAll(Samples.codecThreads()));
    assertThrows(IOException.class, () -> out.write(1));
    assertThrows(IOException.class, out::close);
    assertTrue(closed.get());
    assertTrue(strangers.containsAll(Samples.codecThreads()));
  }

  @Test
  void anInterruptIsKeptAndChangesNothing() throws IOException {
    byte[] plain = sample(3 << 20);
    Thread.currentThread().interrupt();
    byte[] raw = Samples.compress(Compression.GZIP, plain);
    assertTrue(Thread.interrupted());
    assertArrayEquals(plain, new GZIPInputStream(new ByteArrayInputStream(raw)).readAllBytes());
  }

  @ParameterizedTest
  @EnumSource(names = {"LZMA", "LZIP", "LZ4", "COMPRESS"})
  void formatsThatAreOnlyReadSaySo(Compression format) {
    assertFalse(format.writable());
    IOException e = assertThrows(IOException.class, () -> Samples.compress(format, new byte[1]));
    assertEquals(format.label() + " can be read but not written", e.getMessage());
  }

  @ParameterizedTest
  @CsvSource({"GZIP,0,9", "BZIP2,1,9", "XZ,0,9", "ZSTD,1,22"})
  void levelsFollowTheFormatsOwnScale(Compression format, int least, int most) throws IOException {
    byte[] plain = Samples.text(1, 400_000);
    int before = Integer.MAX_VALUE;
    for (int level : new int[] {least, format == Compression.XZ ? 6 : most}) {
      ByteArrayOutputStream raw = new ByteArrayOutputStream();
      try (OutputStream out = format.compress(raw, level)) {
        out.write(plain);
      }
      assertArrayEquals(
          plain, Samples.filter(directory, format.label() + " -dc", raw.toByteArray()));
      assertTrue(raw.size() < before);
      before = raw.size();
    }
    format.checkLevel(most);
    for (int level : new int[] {least - 1, most + 1}) {
      assertEquals(
          "the compression level of %s must be from %s to %s, not %s"
              .formatted(format.label(), least, most, level),
          assertThrows(IllegalArgumentException.class, () -> format.checkLevel(level))
              .getMessage());
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"GZIP", "BZIP2", "XZ", "ZSTD"})
  void anAbandonedStreamReadsAsCutShort(Compression format) throws IOException {
    for (int blocks : new int[] {0, 6}) {
      ByteArrayOutputStream raw = new ByteArrayOutputStream();
      try (OutputStream out = format.compress(raw, 1)) {
        out.write(new byte[blocks * Codecs.encoder(format, null).blockSize()]);
        Compression.abandon(out);
        assertTrue(strangers.containsAll(Samples.codecThreads()));
        assertThrows(IOException.class, () -> out.write(1));
      }
      assertTrue(
          Samples.salvage(format, raw.toByteArray())
              .fault()
              .getMessage()
              .endsWith("it is cut short"));
    }
  }
}
