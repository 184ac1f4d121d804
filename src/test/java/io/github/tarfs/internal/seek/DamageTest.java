package io.github.tarfs.internal.seek;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.internal.bytes.ArraySource;
import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.bytes.SourceStream;
import io.github.tarfs.internal.bytes.TempSpace;
import io.github.tarfs.internal.codec.Compression;
import io.github.tarfs.internal.codec.CorruptStreamException;
import io.github.tarfs.internal.codec.LimitException;
import io.github.tarfs.internal.codec.SeekPoint;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Collections;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class DamageTest {
  private static final byte[] PLAIN = Samples.mixed(3, 12_000);

  @TempDir Path directory;

  private static boolean isPrefix(byte[] part, byte[] whole) {
    return part.length <= whole.length
        && Arrays.equals(part, 0, part.length, whole, 0, part.length);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"gzip", "bzip2", "xz -0", "xz -0 -Flzma", "zstd", "lz4", "lz4 -l", "lzip"})
  void everyCutIsAnErrorAfterTheRightBytes(String command) throws IOException {
    byte[] raw = Samples.filter(directory, command + " -c", PLAIN);
    Compression format = Samples.detect(raw);
    // The legacy lz4 format has no end mark, so its first bytes alone are an empty stream.
    int shortest = command.endsWith("-l") ? 8 : 0;
    for (int size = shortest;
        size < raw.length;
        size += size < 40 || size > raw.length - 70 ? 1 : 29) {
      Samples.Outcome outcome = Samples.salvage(format, Arrays.copyOf(raw, size));
      assertNotNull(outcome.fault(), "cut at " + size);
      assertTrue(isPrefix(outcome.bytes(), PLAIN), "cut at " + size);
      if (size >= 4) {
        assertEquals(
            "damaged %s stream at compressed byte %d: it is cut short"
                .formatted(format.label(), size),
            outcome.fault().getMessage());
      }
    }
  }

  @ParameterizedTest
  @CsvSource({
    "gzip,gzip",
    "bzip2 -1,bzip2",
    "xz -0,xz",
    "xz -0 --block-size=100000,xz",
    "xz -0 -Flzma,xz",
    "zstd,zstd",
    "lz4 -q -B4,lz4",
    "compress -f,compress"
  })
  void aCutLosesNoTarBlockThatTheToolKeeps(String command, String tool) throws IOException {
    byte[] plain = Samples.mixed(5, 700_000);
    byte[] raw = Samples.filter(directory, command + " -c", plain);
    for (int size : new int[] {raw.length / 7, raw.length / 2, raw.length - 1}) {
      byte[] cut = Arrays.copyOf(raw, size);
      int kept = Samples.filter(directory, tool + " -dc 2>/dev/null; true", cut).length;
      byte[] ours = Samples.salvage(Samples.detect(raw), cut).bytes();
      assertTrue(isPrefix(ours, plain));
      assertTrue(ours.length >= kept / 512 * 512, ours.length + " of " + kept);
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"GZIP", "BZIP2", "XZ", "ZSTD"})
  void bytesBeforeAFaultStayReadable(Compression format) throws Exception {
    byte[] megabyte = Samples.text(1, 1 << 20);
    byte[] stream = Samples.compress(format, megabyte);
    byte[] raw = Samples.concat(Collections.nCopies(8, stream).toArray(byte[][]::new));
    byte[] plain = Samples.concat(Collections.nCopies(8, megabyte).toArray(byte[][]::new));
    byte[] cut = Arrays.copyOf(raw, raw.length - stream.length / 2);
    SpooledChunks none = new SpooledChunks(TempSpace.MEMORY, 0);
    try (Decompressed source =
        ScannedSource.open(format, new ArraySource(cut), none, Samples.SMALL_HEAP)) {
      ByteArrayOutputStream kept = new ByteArrayOutputStream();
      assertThrows(
          CorruptStreamException.class, () -> new SourceStream(source, 0).transferTo(kept));
      assertTrue(kept.size() >= 7 << 20);
      assertThrows(CorruptStreamException.class, source::size);
      assertArrayEquals(Arrays.copyOf(plain, kept.size()), source.readBytes(0, kept.size()));
      Samples.checkRandomReads(kept.toByteArray(), source, 3);
      assertThrows(CorruptStreamException.class, () -> source.readBytes(kept.size(), 1));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"gzip", "bzip2 -1", "xz -0", "zstd", "lz4", "lzip"})
  void aFlippedBitIsAnErrorOrHarmless(String command) throws IOException {
    byte[] raw = Samples.filter(directory, command + " -c", PLAIN);
    for (int at = 0; at < raw.length; at += at < 40 || at > raw.length - 70 ? 1 : 29) {
      byte[] damaged = raw.clone();
      damaged[at] ^= (byte) (1 << at % 8);
      try {
        Samples.Outcome outcome = Samples.salvage(Samples.detect(raw), damaged);
        assertTrue(outcome.fault() != null || Arrays.equals(PLAIN, outcome.bytes()), "at " + at);
      } catch (LimitException e) {
        assertTrue(at < 16, "only a header states the window");
      }
    }
  }

  @Test
  void damageToBzip2LosesOnlyItsBlockAndTheRest() throws IOException {
    byte[] plain = Samples.text(1, 1 << 20);
    byte[] raw = Samples.filter(directory, "bzip2 -1 -c", plain);
    try (Decompressed source = Samples.open(raw)) {
      Source saved = new ArraySource(Samples.seekPoints(source));
      SeekPoint block =
          new SavedPoints(saved, Compression.BZIP2, raw.length).spanAt(500_000).point().load();
      for (int offset : new int[] {2, 8, 5000}) {
        byte[] damaged = raw.clone();
        damaged[(int) (block.bit() / 8) + offset] ^= 1;
        Samples.Outcome outcome = Samples.salvage(Compression.BZIP2, damaged);
        assertArrayEquals(Arrays.copyOf(plain, (int) block.plain()), outcome.bytes());
        assertTrue(outcome.fault().getMessage().contains("byte " + block.bit() / 8 + ":"));
      }
    }
  }

  @ParameterizedTest
  @CsvSource({
    "gzip,8", "gzip,4", "bzip2,2", "xz,1", "xz,14", "xz,26", "zstd,1", "lz4,1", "lzip,1", "lzip,16",
    "lzip,20"
  })
  void everyClosingChecksumIsVerified(String tool, int fromEnd) throws IOException {
    byte[] plain = Samples.text(1, 10240);
    byte[] raw = Samples.filter(directory, tool + " -c", plain);
    raw[raw.length - fromEnd] ^= 1;
    Samples.Outcome outcome = Samples.salvage(Samples.detect(raw), raw);
    assertNotNull(outcome.fault());
    assertArrayEquals(plain, outcome.bytes());
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "gzip",
        "bzip2 -1",
        "xz -0",
        "xz -0 -Flzma",
        "zstd",
        "lz4 -BD",
        "lzip",
        "lz4 -l",
        "compress -f"
      })
  void mutationsRaiseOnlyOurOwnExceptions(String command) throws IOException {
    byte[] raw = Samples.filter(directory, command + " -c", Samples.mixed(4, 2000));
    Random random = new Random(command.hashCode());
    int refused = 0;
    for (int i = 0; i < 400; i++) {
      byte[] mutant = Samples.concat(raw, Arrays.copyOf(raw, random.nextInt(raw.length + 1)));
      for (int left = 1 + random.nextInt(4); left > 0; left--) {
        mutant[random.nextInt(1 + random.nextInt(mutant.length))] = (byte) random.nextInt();
      }
      refused += DecoderFuzzer.readsSoundly(Samples.detect(raw), mutant) ? 0 : 1;
    }
    assertTrue(refused > 100, "refused " + refused);
  }
}
