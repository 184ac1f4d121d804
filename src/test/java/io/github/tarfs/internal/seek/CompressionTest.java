package io.github.tarfs.internal.seek;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.internal.bytes.ArraySource;
import io.github.tarfs.internal.codec.Compression;
import io.github.tarfs.internal.codec.HeapBudget;
import io.github.tarfs.internal.codec.Magic;
import io.github.tarfs.internal.codec.bzip2.BitOutput;
import io.github.tarfs.testing.Corpus;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import java.util.zip.CRC32;
import java.util.zip.GZIPInputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class CompressionTest {
  @TempDir Path directory;

  @ParameterizedTest
  @CsvSource({
    "a.tar.gz,GZIP",
    "A.TGZ,GZIP",
    "a.taz,GZIP",
    "a.tbz,BZIP2",
    "a.tbz2,BZIP2",
    "a.tar.bz2,BZIP2",
    "a.txz,XZ",
    "a.tar.xz,XZ",
    "a.tzst,ZSTD",
    "a.tar.zst,ZSTD",
    "a.tar.lz4,LZ4",
    "a.tlz,LZMA",
    "a.tar.lz,LZIP",
    "a.tar.lzo,LZOP",
    "a.tar.br,BROTLI",
    "a.tar.lzma,LZMA",
    "a.tar.Z,COMPRESS",
    "a.taZ,COMPRESS",
    "a.tar,NONE",
    "gz,NONE",
    "a.,NONE",
    "a.gz.tar,NONE"
  })
  void namesSuggestFormats(String name, Compression format) {
    assertEquals(format, Compression.forFileName(name));
  }

  @Test
  void otherBytesAreNotMistakenForAFormat() {
    Random random = new Random(1);
    byte[] head = new byte[512];
    assertEquals(Compression.NONE, Compression.detect(head, head.length));
    for (int length = 0; length < head.length; length++) {
      random.nextBytes(head);
      assertEquals(Compression.NONE, Compression.detect(head, length));
      assertEquals(Compression.NONE, Compression.detect(Samples.text(length, 512), length));
    }
  }

  @ParameterizedTest
  @CsvSource({"zstd,0", "zstd,500", "zstd,600000", "lz4,0", "lz4,502", "lz4,600000"})
  void skippableFramesMayStandAnywhere(String tool, int size) throws IOException {
    byte[] plain = Samples.text(1, 5000);
    byte[] frame = Samples.filter(directory, tool + " -c", plain);
    ByteBuffer skip = ByteBuffer.allocate(8 + size).order(ByteOrder.LITTLE_ENDIAN);
    byte[] skipped = skip.putInt(0x184d2a5b).putInt(size).array();
    try (Decompressed source =
        Samples.open(Samples.concat(skipped, frame, skipped, skipped, frame, skipped))) {
      assertArrayEquals(Samples.concat(plain, plain), Samples.readAll(source));
      assertEquals(-1, source.trailerOffset());
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"gzip", "bzip2", "xz", "zstd", "lz4", "lzip"})
  void streamsMayBeConcatenatedOrEmpty(String tool) throws IOException {
    byte[] first = Samples.mixed(1, 100_000);
    byte[] second = Samples.text(2, 100_000);
    byte[] empty = Samples.filter(directory, tool + " -c", new byte[0]);
    byte[] raw =
        Samples.concat(
            empty,
            Samples.filter(directory, tool + " -c", first),
            empty,
            new byte[tool.equals("xz") ? 8 : 0],
            Samples.filter(directory, tool + " -c -1", second),
            empty);
    try (Decompressed source = Samples.open(raw);
        Decompressed again = Samples.reopen(raw, Samples.seekPoints(source));
        Decompressed nothing = Samples.open(empty)) {
      Samples.checkRange(Samples.concat(first, second), again, 150_000, 50_000);
      assertArrayEquals(Samples.concat(first, second), Samples.readAll(source));
      assertArrayEquals(Samples.concat(first, second), Samples.readAll(again));
      assertEquals(0, nothing.size());
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"gzip", "bzip2", "xz", "zstd", "lz4", "lz4 -l", "lzip", "xz -Flzma"})
  void bytesAfterTheStreamAreReportedUnlessTheyAreZeros(String tool) throws IOException {
    byte[] plain = Samples.text(1, 5000);
    byte[] raw = Samples.filter(directory, tool + " -c", plain);
    byte[] signature = {'s', 'i', 'g', 'n', 'e', 'd'};
    for (int zeros : new int[] {0, 1, 4, 300_000}) {
      byte[] padded = Samples.concat(raw, new byte[zeros]);
      byte[] signed = Samples.concat(padded, signature);
      try (Decompressed clean = Samples.open(padded);
          Decompressed source = Samples.open(signed);
          Decompressed again = Samples.reopen(signed, Samples.seekPoints(source))) {
        assertEquals(-1, clean.trailerOffset());
        assertEquals(raw.length, source.trailerOffset());
        assertEquals(raw.length, again.trailerOffset());
        assertArrayEquals(plain, Samples.readAll(source));
      }
    }
  }

  @Test
  void gzipHeaderFieldsAreSkippedAndTheirChecksumVerified() throws IOException {
    byte[] plain = Samples.text(1, 5000);
    byte[] raw = Samples.compress(Compression.GZIP, plain);
    byte[] header =
        HexFormat.of().parseHex("1f8b081f000000000003" + "040041420000" + "6100" + "626300");
    CRC32 crc = new CRC32();
    crc.update(header);
    byte[] sum = {(byte) crc.getValue(), (byte) (crc.getValue() >> 8)};
    byte[] full = Samples.concat(header, sum, Arrays.copyOfRange(raw, 10, raw.length));
    assertArrayEquals(plain, new GZIPInputStream(new ByteArrayInputStream(full)).readAllBytes());
    assertArrayEquals(plain, Samples.salvage(Compression.GZIP, full).bytes());
    full[header.length - 2]++;
    assertEquals(
        "damaged gzip stream at compressed byte 23: the header checksum does not match",
        Samples.salvage(Compression.GZIP, full).fault().getMessage());
  }

  @Test
  void bzip2DataMayLookLikeABlockMark() throws IOException {
    // A block lists the byte values it uses in a bit map, and these spell the mark there.
    byte[] values = new byte[48];
    int count = 0;
    for (int value = 0; value < 48; value++) {
      if ((Magic.BZIP2_BLOCK >>> (47 - value) & 1) != 0) {
        values[count++] = (byte) value;
      }
    }
    byte[] plain = new byte[800_000];
    Random random = new Random(1);
    for (int at = 0, index = 0; at < plain.length; at++) {
      index = (index + 1 + random.nextInt(count - 1)) % count;
      plain[at] = values[index];
    }
    byte[] raw = Samples.compress(Compression.BZIP2, plain);
    assertEquals(Magic.BZIP2_BLOCK, BitOutput.bitsAt(raw, 32 + 48 + 32 + 1 + 24 + 16, 48));
    try (Decompressed source = Samples.open(raw)) {
      assertArrayEquals(plain, Samples.readAll(source));
    }
  }

  @Test
  void corpusArchivesDecompressAsTheirToolsDo() throws IOException {
    int compressed = 0;
    try (Stream<Path> files = Files.walk(Corpus.directory())) {
      for (Path file : files.filter(Files::isRegularFile).toList()) {
        byte[] raw = Files.readAllBytes(file);
        Compression format = Samples.detect(raw);
        assertEquals(Compression.forFileName(file.toString()), format, file.toString());
        if (format != Compression.NONE) {
          String tool = format == Compression.LZMA ? "xz -Flzma" : format.label();
          // Some of the tools complain about trailing bytes, having written everything.
          byte[] plain = Samples.filter(directory, tool + " -dc 2>/dev/null; true", raw);
          try (Decompressed source = Samples.open(raw)) {
            assertArrayEquals(plain, Samples.readAll(source), file.toString());
          }
          compressed++;
        }
      }
    }
    assertTrue(compressed > 0);
  }

  @ParameterizedTest
  @ValueSource(strings = {"00000080", "0100000000"})
  void anEmptyLz4BlockDoesNotEndItsFrame(String block) throws IOException {
    byte[] plain = Samples.text(1, 5000);
    byte[] frame = Samples.filter(directory, "lz4 -c", plain);
    byte[] raw =
        Samples.concat(
            Arrays.copyOf(frame, 7),
            HexFormat.of().parseHex(block),
            Arrays.copyOfRange(frame, 7, frame.length));
    try (Decompressed source = Samples.open(raw)) {
      assertArrayEquals(plain, Samples.readAll(source));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "-9 -BD", "-B4 -BX", "-B5 --no-frame-crc", "-l", "--content-size in"})
  void lz4RunsMayBeLongerThanAnyBuffer(String flags) throws IOException {
    byte[] noise = new byte[700_000];
    new Random(1).nextBytes(noise);
    byte[] plain = Samples.concat(noise, new byte[900_001], Samples.mixed(1, 3 << 20), noise);
    byte[] raw = Samples.filter(directory, "lz4 -q -c " + flags, plain);
    // The small heap has no room for the library's largest blocks.
    for (HeapBudget memory : List.of(Samples.SMALL_HEAP, new HeapBudget(1 << 30))) {
      try (Decompressed source =
          ScannedSource.open(
              Compression.LZ4, new ArraySource(raw), new Spool(Samples.NO_TEMP, 0), memory)) {
        assertArrayEquals(plain, Samples.readAll(source));
      }
    }
  }
}
