package io.github.tarfs.internal.seek;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.internal.codec.Compression;
import io.github.tarfs.internal.codec.RawInput;
import io.github.tarfs.internal.codec.SeekPoint;
import io.github.tarfs.internal.codec.gzip.Inflate;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.zip.Deflater;
import java.util.zip.DeflaterOutputStream;
import org.junit.jupiter.api.Test;

class InflateTest {
  /** Changes level and strategy, and flushes, at random places. */
  private static byte[] deflate(byte[] plain, Random random) {
    ByteBuffer out = ByteBuffer.allocate(2 * plain.length + 1000);
    Deflater deflater = new Deflater(random.nextInt(10), true);
    for (int at = 0, count; at < plain.length; at += count) {
      count =
          Math.min(
              plain.length - at, 1 + random.nextInt(1 + plain.length / (1 + random.nextInt(30))));
      deflater.setLevel(random.nextInt(10));
      deflater.setStrategy(random.nextInt(3));
      deflater.setInput(plain, at, count);
      do {
        deflater.deflate(out, random.nextBoolean() ? Deflater.NO_FLUSH : Deflater.SYNC_FLUSH);
      } while (!deflater.needsInput());
    }
    deflater.finish();
    while (!deflater.finished()) {
      deflater.deflate(out);
    }
    deflater.end();
    return Arrays.copyOf(out.array(), out.position());
  }

  @Test
  void agreesWithZlibOnSoundStreams() throws IOException {
    Random random = new Random(1);
    for (int seed = 0; seed < 150; seed++) {
      byte[] plain = Samples.mixed(seed, random.nextInt(1 << random.nextInt(21)));
      assertTrue(DecoderFuzzer.agreesWithZlib(deflate(plain, random)));
    }
  }

  @Test
  void agreesWithZlibOnEveryCut() throws IOException {
    byte[] raw = deflate(Samples.mixed(2, 5000), new Random(2));
    for (int size = 0; size < raw.length; size++) {
      assertFalse(DecoderFuzzer.agreesWithZlib(Arrays.copyOf(raw, size)));
    }
  }

  @Test
  void agreesWithZlibOnMutants() throws IOException {
    Random random = new Random(3);
    int accepted = 0;
    for (int seed = 0; seed < 100; seed++) {
      byte[] raw = deflate(Samples.mixed(seed, random.nextInt(4000)), random);
      for (int i = 0; i < 100; i++) {
        byte[] mutant = raw.clone();
        mutant[random.nextInt(1 + random.nextInt(raw.length))] ^= (byte) (1 << random.nextInt(8));
        accepted += DecoderFuzzer.agreesWithZlib(mutant) ? 1 : 0;
      }
    }
    assertTrue(accepted > 1000 && accepted < 9000, "accepted " + accepted);
  }

  @Test
  void resumesAtAnyByte() throws IOException {
    Random random = new Random(4);
    byte[] plain = Samples.mixed(4, 6 << 20);
    byte[] raw = deflate(plain, random);
    Inflate inflate = new Inflate(DecoderFuzzer.inputOf(raw));
    List<SeekPoint> points = new ArrayList<>();
    byte[] buffer = new byte[50_000];
    for (int at = 0; at < plain.length; ) {
      at += inflate.read(buffer, 0, 1 + random.nextInt(9000));
      SeekPoint point = inflate.finishedPoint();
      if (point != null) {
        points.add(point);
      }
      inflate.mark(at);
    }
    assertTrue(points.size() > 150);
    for (SeekPoint point : points) {
      RawInput input = DecoderFuzzer.inputOf(raw);
      input.seek(point.bit() / 8);
      Inflate resumed = new Inflate(input);
      resumed.resume(point);
      int start = (int) point.plain();
      int length = Math.min(buffer.length, plain.length - start);
      for (int done = 0; done < length; ) {
        done += resumed.read(buffer, done, length - done);
      }
      assertEquals(-1, Arrays.mismatch(plain, start, start + length, buffer, 0, length));
    }
  }

  @Test
  void aMemberCannotReachIntoTheOneBefore() throws IOException {
    byte[] plain = Samples.text(1, 1000);
    Deflater deflater = new Deflater(6, true);
    deflater.setDictionary(plain);
    ByteArrayOutputStream body = new ByteArrayOutputStream();
    try (OutputStream out = new DeflaterOutputStream(body, deflater)) {
      out.write(plain);
    }
    deflater.end();
    byte[] first = Samples.compress(Compression.GZIP, plain);
    byte[] trailer = Arrays.copyOfRange(first, first.length - 8, first.length);
    byte[] raw = Samples.concat(first, Arrays.copyOf(first, 10), body.toByteArray(), trailer);
    assertTrue(
        Samples.salvage(Compression.GZIP, raw).fault().getMessage().endsWith("invalid distance"));
  }
}
