package io.github.tarfs.internal.seek;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.internal.bytes.ArraySource;
import io.github.tarfs.internal.codec.Compression;
import io.github.tarfs.internal.codec.CorruptStreamException;
import io.github.tarfs.internal.codec.SeekPoint;
import io.github.tarfs.internal.codec.StaleSeekPointsException;
import java.io.IOException;
import java.util.Arrays;
import java.util.Random;
import java.util.concurrent.Semaphore;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class SavedPointsTest {
  private static final byte[] PLAIN = Samples.text(1, 2_300_000);

  private static byte[] pointsOf(byte[] raw) throws IOException {
    try (Decompressed source = Samples.open(raw)) {
      return Samples.seekPoints(source);
    }
  }

  /** Reads backwards, so that every point is needed. */
  private static void readThrough(byte[] raw, byte[] points) throws IOException {
    try (Decompressed source = Samples.reopen(raw, points)) {
      for (int at = PLAIN.length - 1; at >= 0; at -= 100_000) {
        Samples.checkRange(PLAIN, source, at, 100);
      }
    }
  }

  @Test
  void openingReadsOnlyTheHeaderAndOneReadNeedsLittleMore() throws IOException {
    WatchedSource raw = new WatchedSource(Samples.compress(Compression.GZIP, PLAIN));
    WatchedSource points = new WatchedSource(pointsOf(Samples.readAll(raw)));
    raw.reads.set(0);
    try (Decompressed source =
        Decompressed.open(Compression.GZIP, raw, Samples.NO_TEMP, 0, points)) {
      assertEquals(PLAIN.length, source.size());
      assertEquals(80, points.bytesRead.get());
      assertEquals(0, raw.reads.get());
      Samples.checkRange(PLAIN, source, 1_300_000, 1000);
      assertEquals(3, points.reads.get());
      assertEquals(1, raw.reads.get());
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"GZIP", "ZSTD"})
  void anyDamageToThePointsIsNoticed(Compression format) throws IOException {
    byte[] raw = Samples.compress(format, PLAIN);
    byte[] points = pointsOf(raw);
    readThrough(raw, points);
    for (int at = 0; at < points.length; at += 1 + at / 30) {
      byte[] damaged = points.clone();
      damaged[at] ^= (byte) (1 << at % 8);
      byte[] cut = Arrays.copyOf(points, at);
      assertThrows(StaleSeekPointsException.class, () -> readThrough(raw, damaged), "at " + at);
      assertThrows(StaleSeekPointsException.class, () -> readThrough(raw, cut), "at " + at);
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"GZIP", "ZSTD"})
  void anyChangeToTheArchiveIsNoticed(Compression format) throws IOException {
    byte[] raw = Samples.compress(format, PLAIN);
    byte[] points = pointsOf(raw);
    for (int at = 4; at < raw.length; at += 20_011) {
      byte[] changed = raw.clone();
      changed[at] ^= 1;
      assertThrows(StaleSeekPointsException.class, () -> readThrough(changed, points), "at " + at);
    }
    byte[] longer = Samples.concat(raw, raw);
    assertThrows(StaleSeekPointsException.class, () -> Samples.reopen(longer, points));
  }

  @Test
  void aForgedGzipStateGivesBytesOrAnErrorButNoCrash() throws IOException {
    byte[] raw = Samples.compress(Compression.GZIP, PLAIN);
    RawPages pages = new RawPages(new ArraySource(raw), raw.length, 15, new PageSums());
    CompressedStream stream = new CompressedStream(Compression.GZIP, pages, Samples.SMALL_HEAP);
    SeekPoint point =
        new SavedPoints(new ArraySource(pointsOf(raw)), Compression.GZIP, raw.length)
            .spanAt(600_000)
            .point()
            .load();
    Random random = new Random(1);
    int refused = 0;
    for (int i = 0; i < 500; i++) {
      byte[] state = Arrays.copyOf(point.state(), i % 5 == 0 ? i : point.state().length);
      if (state.length > 0) {
        state[random.nextInt(1 + random.nextInt(Math.min(200, state.length)))] =
            (byte) random.nextInt();
      }
      Cursor cursor = new Cursor(stream, new Semaphore(0));
      try {
        cursor.moveTo(
            new SeekPoint(
                point.plain(), i % 7 == 0 ? random.nextLong() >>> 1 : point.bit(), state));
        cursor.readFully(new byte[ChunkCache.SIZE], ChunkCache.SIZE);
      } catch (StaleSeekPointsException | CorruptStreamException e) {
        refused++;
      }
    }
    assertTrue(refused > 250, "refused " + refused);
  }
}
