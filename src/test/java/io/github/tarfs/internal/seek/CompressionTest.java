package io.github.tarfs.internal.seek;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.internal.base.Magic;
import io.github.tarfs.internal.bytes.ArraySource;
import io.github.tarfs.internal.codec.Compression;
import io.github.tarfs.internal.codec.HeapBudget;
import io.github.tarfs.internal.codec.bzip2.BitOutput;
import io.github.tarfs.testing.Corpus;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import java.util.zip.CRC32;
import java.util.zip.GZIPInputStream;
import net.jpountz.xxhash.XXHashFactory;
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
  @ValueSource(strings = {"gzip", "bzip2", "lzip"})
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

  @ParameterizedTest
  @ValueSource(strings = {"gzip", "bzip2", "xz", "zstd", "lz4", "lz4 -l", "lzip", "xz -Flzma"})
  void whatFollowsAStreamIsRefusedWhereItsProgramRefusesIt(String tool) throws IOException {
    byte[] plain = Samples.text(1, 5000);
    byte[] raw = Samples.filter(directory, tool + " -c", plain);
    byte[] signature = "signed by somebody".getBytes(StandardCharsets.US_ASCII);
    for (byte[] tail :
        List.of(
            new byte[1],
            new byte[4],
            new byte[] {'\n'},
            signature,
            Samples.concat(new byte[4], signature),
            Samples.concat(new byte[3], raw),
            Arrays.copyOf(raw, 1),
            Arrays.copyOf(raw, 3))) {
      byte[] both = Samples.concat(raw, tail);
      Samples.Outcome outcome = Samples.salvage(Samples.detect(raw), both);
      String shown = Arrays.toString(Arrays.copyOf(tail, Math.min(8, tail.length)));
      assertEquals(Samples.refuses(directory, tool, both), outcome.fault() != null, shown);
      assertArrayEquals(plain, outcome.bytes(), shown);
    }
  }

  @ParameterizedTest
  @CsvSource({"gzip,3", "bzip2,10", "xz,6", "zstd,4", "lz4,4", "lzip,5"})
  void aLaterStreamWithADamagedMagicNumberIsAnError(String tool, int length) throws IOException {
    byte[] raw = Samples.filter(directory, tool + " -c", Samples.text(1, 500));
    for (int at = 0; at < length; at++) {
      byte[] both = Samples.concat(raw, raw);
      both[raw.length + at] ^= 0x40;
      assertNotNull(Samples.salvage(Samples.detect(raw), both).fault(), "at " + at);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "614001020304,",
    "68408813000000000000,",
    "68408913000000000000,the recorded length does not match",
    "6240,the header has unknown flags",
    "6041,the header has unknown flags",
    "60c0,the header has unknown flags",
    "6030,the header has an unknown block size"
  })
  void lz4DescriptorsAreJudgedAsByLz4(String fields, String problem) throws IOException {
    byte[] plain = Samples.text(1, 5000);
    byte[] frame = Samples.filter(directory, "lz4 -c --no-frame-crc", plain);
    byte[] descriptor = HexFormat.of().parseHex(fields);
    int sum = XXHashFactory.safeInstance().hash32().hash(descriptor, 0, descriptor.length, 0);
    byte[] raw =
        Samples.concat(
            Arrays.copyOf(frame, 4),
            descriptor,
            new byte[] {(byte) (sum >> 8)},
            Arrays.copyOfRange(frame, 7, frame.length));
    assertEquals(problem != null, Samples.refuses(directory, "lz4", raw));
    Samples.Outcome outcome = Samples.salvage(Compression.LZ4, raw);
    if (problem == null) {
      assertNull(outcome.fault());
      assertArrayEquals(plain, outcome.bytes());
    } else {
      assertTrue(outcome.fault().getMessage().endsWith(problem), outcome.fault().getMessage());
    }
  }

  @Test
  void aZstdStreamThatNeedsADictionarySaysSo() throws IOException {
    Files.write(directory.resolve("samples"), Samples.text(2, 100_000));
    String train = "zstd -q --train -B1000 samples --maxdict=2000 --dictID=77777 -o words";
    byte[] raw = Samples.filter(directory, train + " && zstd -c -D words", Samples.text(2, 5000));
    assertEquals(
        "the zstd stream needs the dictionary 77777; decompress it with zstd -D first",
        assertThrows(IOException.class, () -> Samples.salvage(Compression.ZSTD, raw)).getMessage());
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
          Samples.Outcome outcome = Samples.salvage(format, raw);
          assertArrayEquals(plain, outcome.bytes(), file.toString());
          assertEquals(Samples.refuses(directory, tool, raw), outcome.fault() != null, "" + file);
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
              Compression.LZ4,
              new ArraySource(raw),
              new SpooledChunks(Samples.NO_TEMP, 0),
              memory)) {
        assertArrayEquals(plain, Samples.readAll(source));
      }
    }
  }
}
