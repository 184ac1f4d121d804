package io.github.tarfs.internal.seek;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;

import io.github.tarfs.internal.bytes.ArraySource;
import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.bytes.SourceStream;
import io.github.tarfs.internal.bytes.TempSpace;
import io.github.tarfs.internal.codec.Compression;
import io.github.tarfs.internal.codec.CorruptStreamException;
import io.github.tarfs.internal.codec.HeapBudget;
import io.github.tarfs.internal.codec.LimitException;
import io.github.tarfs.internal.codec.RawInput;
import io.github.tarfs.internal.codec.gzip.Inflate;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.zip.DataFormatException;
import java.util.zip.Inflater;

/** Checks that hold for any input. Seeded tests call them, and Jazzer can use this as a target. */
public final class DecoderFuzzer {
  private static final int MOST_PLAIN = 2 << 20;

  private DecoderFuzzer() {}

  public static void fuzzerTestOneInput(byte[] input) throws IOException {
    Compression format = Samples.detect(input);
    if (format == Compression.NONE) {
      agreesWithZlib(input);
    } else {
      readsSoundly(format, input);
    }
  }

  /** Tells whether the stream is accepted; if so, saved points must give the same bytes. */
  static boolean readsSoundly(Compression format, byte[] raw) throws IOException {
    Source bytes = new ArraySource(raw);
    HeapBudget memory = Samples.SMALL_HEAP;
    byte[] plain;
    Source points;
    try (Decompressed source = ScannedSource.open(format, bytes, spool(), memory)) {
      plain = new SourceStream(source, 0).readNBytes(MOST_PLAIN);
      if (plain.length == MOST_PLAIN) {
        return true;
      }
      points = new ArraySource(Samples.seekPoints(source));
    } catch (CorruptStreamException | LimitException e) {
      return false;
    }
    try (Decompressed source = RestoredSource.open(format, bytes, spool(), memory, points)) {
      Samples.checkRange(plain, source, Math.max(0, plain.length - 1), 1);
      assertArrayEquals(plain, Samples.readAll(source));
    }
    return true;
  }

  private static SpooledChunks spool() {
    return new SpooledChunks(TempSpace.MEMORY, MOST_PLAIN);
  }

  static RawInput inputOf(byte[] raw) {
    RawPages pages =
        new RawPages(new ArraySource(raw), raw.length, RawPages.LEAST_SHIFT, new PageSums());
    return new RawInput(Compression.GZIP, pages);
  }

  /** Demands zlib's verdict, bytes and end of stream for raw deflate data; returns the verdict. */
  static boolean agreesWithZlib(byte[] deflated) throws IOException {
    byte[] buffer = new byte[8192];
    ByteArrayOutputStream expected = new ByteArrayOutputStream();
    Inflater zlib = new Inflater(true);
    zlib.setInput(deflated);
    ByteBuffer target = ByteBuffer.wrap(buffer);
    try {
      while (expected.size() < MOST_PLAIN && zlib.inflate(target.clear()) > 0) {
        expected.write(buffer, 0, target.position());
      }
    } catch (DataFormatException e) {
      expected.write(buffer, 0, target.position());
    }
    long expectedEnd = zlib.finished() ? zlib.getBytesRead() : -1;
    zlib.end();
    if (expected.size() >= MOST_PLAIN) {
      return true;
    }

    ByteArrayOutputStream actual = new ByteArrayOutputStream();
    RawInput input = inputOf(deflated);
    Inflate inflate = new Inflate(input);
    long end;
    try {
      for (int count; (count = inflate.read(buffer, 0, buffer.length)) >= 0; ) {
        actual.write(buffer, 0, count);
      }
      end = input.position();
    } catch (CorruptStreamException e) {
      end = -1;
    }
    assertEquals(expectedEnd, end);
    assertArrayEquals(expected.toByteArray(), actual.toByteArray());
    return end >= 0;
  }
}
