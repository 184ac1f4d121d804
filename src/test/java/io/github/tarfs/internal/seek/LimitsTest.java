package io.github.tarfs.internal.seek;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.internal.bytes.ArraySource;
import io.github.tarfs.internal.bytes.LocalFile;
import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.bytes.TempSpace;
import io.github.tarfs.internal.codec.Compression;
import io.github.tarfs.internal.codec.HeapBudget;
import io.github.tarfs.internal.codec.LimitException;
import io.github.tarfs.testing.Tools;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class LimitsTest {
  @TempDir Path directory;

  @ParameterizedTest
  @ValueSource(strings = {"xz -0", "xz -0 -Flzma", "zstd", "lz4", "lzip -0", "compress"})
  void temporarySpaceIsLimited(String command) throws IOException {
    byte[] raw = Samples.filter(directory, command + " -c", new byte[12 << 20]);
    SpooledChunks spool = new SpooledChunks(TempSpace.MEMORY, 100_000);
    try (Decompressed source =
        ScannedSource.open(Samples.detect(raw), new ArraySource(raw), spool, Samples.SMALL_HEAP)) {
      assertEquals(source.size(), Samples.readAll(source).length);
      String message =
          assertThrows(LimitException.class, () -> Samples.readAll(source)).getMessage();
      assertTrue(message.contains("maxExpandedBytes (100000)"), message);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"xz -7", "xz -7 -Flzma", "lzip -s16MiB", "zstd --long=24"})
  void aWindowMustFitInTheHeap(String command) throws IOException {
    byte[] raw =
        Samples.filter(
            directory, command + " -c", new byte[command.startsWith("lzip") ? 16 << 20 : 1000]);
    SpooledChunks spool = new SpooledChunks(TempSpace.MEMORY, 1000);
    try (Decompressed source =
        ScannedSource.open(
            Samples.detect(raw), new ArraySource(raw), spool, new HeapBudget(16 << 20))) {
      assertEquals(
          "the %s stream needs a decompressor window of 16 MiB, more than this heap of 16 MiB can hold (see -Xmx)"
              .formatted(Samples.detect(raw).label()),
          assertThrows(LimitException.class, source::size).getMessage());
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "28b52ffd00f8010000",
        "28b52ffde0ffffffffffffffff010000",
        "5d000000c0ffffffffffffffff0000000000"
      })
  void aWindowIsAtMostTwoGibibytes(String hex) throws IOException {
    try (Decompressed source = Samples.open(HexFormat.of().parseHex(hex))) {
      String message = assertThrows(LimitException.class, source::size).getMessage();
      assertTrue(message.endsWith("more than the limit of 2 GiB"), message);
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"GZIP", "BZIP2", "XZ", "ZSTD"})
  @Tag("slow")
  void writingAndReadingFitInASmallHeap(Compression format) throws IOException {
    assertEquals("ok", inSmallHeap(RoundTrip.class, format, format == Compression.BZIP2 ? 4 : 9));
  }

  @Test
  @Tag("large")
  void gibibytesOfGzipAreReadAtRandomInASmallHeap() throws IOException {
    assertEquals("ok", inSmallHeap(RoundTrip.class, Compression.GZIP, 8 << 10));
  }

  @Test
  @Tag("slow")
  void manyOpenArchivesShareASmallHeap() throws IOException {
    assertEquals("ok", inSmallHeap(ManyOpen.class));
  }

  @Test
  void aLevelThatTheHeapCannotHoldIsRefused() throws IOException {
    assertTrue(
        inSmallHeap(HighLevel.class)
            .matches("(?s).*xz at level 9 needs a heap of \\d+ MiB, but this one has 64 MiB.*"));
  }

  static final class HighLevel {
    private HighLevel() {}

    public static void main(String[] arguments) throws IOException {
      Compression.XZ.compress(OutputStream.nullOutputStream(), 9).close();
    }
  }

  private String inSmallHeap(Class<?> main, Object... arguments) throws IOException {
    List<String> options = List.of("-Xmx64m", "-XX:+UseG1GC", "-XX:ActiveProcessorCount=16");
    Object[] command = Tools.java(options, main, arguments);
    Tools.Result result = Tools.attempt(directory, Map.of(), command);
    return (result.out() + result.err()).strip();
  }

  /** Leaves chunks and a cursor behind in each of far more archives than those would fit. */
  static final class ManyOpen {
    private ManyOpen() {}

    public static void main(String[] arguments) throws IOException {
      byte[] plain = Samples.text(1, 1 << 20);
      byte[] raw = Samples.compress(Compression.GZIP, plain);
      byte[] points = Samples.seekPoints(Samples.open(raw));
      List<Decompressed> open = new ArrayList<>();
      for (int i = 0; i < 400; i++) {
        open.add(Samples.reopen(raw, points));
        Samples.checkRange(plain, open.get(i), 700_000, 10);
      }
      for (Decompressed source : open) {
        Samples.checkRange(plain, source, 800_000, 10);
        source.close();
      }
      System.out.println("ok");
    }
  }

  /** Writes numbered mebibytes to a file, then reads them at random with no temporary space. */
  static final class RoundTrip {
    private RoundTrip() {}

    public static void main(String[] arguments) throws IOException {
      Compression format = Compression.valueOf(arguments[0]);
      int count = Integer.parseInt(arguments[1]);
      ByteBuffer plain = ByteBuffer.wrap(Samples.text(1, 1 << 20));
      Path file = Path.of("raw");
      try (OutputStream out = format.compress(Files.newOutputStream(file))) {
        for (int i = 0; i < count; i++) {
          out.write(plain.putInt(0, i).array());
        }
      }
      try (Source raw = LocalFile.open(file, Set.of(StandardOpenOption.READ));
          Decompressed source = Decompressed.open(format, raw, Samples.NO_TEMP, 0, null)) {
        assertEquals((long) count << 20, source.size());
        new Random(1)
            .ints(8 + count / 50, 0, count)
            .parallel()
            .forEach(i -> check(source, i, plain.array()));
      }
      System.out.println("ok");
    }

    private static void check(Source source, int number, byte[] plain) {
      try {
        byte[] expected = Arrays.copyOf(plain, 100_000);
        ByteBuffer.wrap(expected).putInt(number);
        assertArrayEquals(expected, source.readBytes((long) number << 20, expected.length));
      } catch (IOException e) {
        throw new AssertionError(e);
      }
    }
  }
}
