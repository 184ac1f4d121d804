package io.github.tarfs.internal.seek;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;

import io.github.tarfs.internal.bytes.ArraySource;
import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.bytes.SourceStream;
import io.github.tarfs.internal.bytes.TempSpace;
import io.github.tarfs.internal.codec.Compression;
import io.github.tarfs.internal.codec.CorruptStreamException;
import io.github.tarfs.internal.codec.HeapBudget;
import io.github.tarfs.testing.Tools;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;

/** Seeded plain data, and ways to compress and read it. */
final class Samples {
  /** For streams that must be read in place. */
  static final TempSpace NO_TEMP =
      () -> {
        throw new AssertionError("temporary space was used");
      };

  static final HeapBudget SMALL_HEAP = new HeapBudget(32 << 20);

  private Samples() {}

  /** What came out of a stream before it ended or failed. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  record Outcome(byte[] bytes, CorruptStreamException fault) {}

  static byte[] text(long seed, int size) {
    Random random = new Random(seed);
    byte[][] words = new byte[500][];
    for (int i = 0; i < words.length; i++) {
      words[i] = new byte[2 + random.nextInt(20)];
      for (int k = 1; k < words[i].length; k++) {
        words[i][k] = (byte) ('a' + random.nextInt(1 + random.nextInt(26)));
      }
    }
    ByteBuffer text = ByteBuffer.allocate(size + 32);
    while (text.position() < size) {
      text.put(words[random.nextInt(1 + random.nextInt(words.length))]);
    }
    return Arrays.copyOf(text.array(), size);
  }

  /** Stretches of text, noise, skewed noise and short periods, which make every kind of block. */
  static byte[] mixed(long seed, int size) {
    Random random = new Random(seed);
    byte[] bytes = text(seed, size);
    for (int at = 0; at < size; ) {
      int end = Math.min(size, at + 1 + random.nextInt(1 + Math.min(size / 4, 200_000)));
      int kind = random.nextInt(7);
      int period = 1 + random.nextInt(1 + random.nextInt(20));
      for (; at < end; at++) {
        switch (kind) {
          case 0 -> bytes[at] = (byte) random.nextInt();
          case 1 -> bytes[at] = (byte) Long.numberOfTrailingZeros(random.nextLong());
          case 2 -> bytes[at] = at < period ? 0 : bytes[at - period];
          default -> {}
        }
      }
    }
    return bytes;
  }

  static byte[] concat(byte[]... parts) {
    ByteArrayOutputStream all = new ByteArrayOutputStream();
    Arrays.stream(parts).forEach(all::writeBytes);
    return all.toByteArray();
  }

  static byte[] compress(Compression format, byte[] plain) throws IOException {
    ByteArrayOutputStream raw = new ByteArrayOutputStream();
    try (OutputStream out = format.compress(raw)) {
      out.write(plain);
    }
    return raw.toByteArray();
  }

  /** Pipes {@code input} through a shell command that starts with an outside program. */
  static byte[] filter(Path directory, String command, byte[] input) throws IOException {
    Tools.require(command.split(" ", -1)[0]);
    Files.write(directory.resolve("in"), input);
    Tools.run(directory, "sh", "-c", "(" + command + ") <in >out");
    return Files.readAllBytes(directory.resolve("out"));
  }

  /** Tells whether the program ends with an error. With gzip, status 2 is only a warning. */
  static boolean refuses(Path directory, String tool, byte[] raw) throws IOException {
    byte[] status = filter(directory, tool + " -dc >/dev/null 2>&1; echo $?", raw);
    return status[0] != '0' && !(tool.equals("gzip") && status[0] == '2');
  }

  static List<Thread> codecThreads() {
    return Thread.getAllStackTraces().keySet().stream()
        .filter(thread -> thread.getName().equals("tarfs-codec"))
        .toList();
  }

  static Compression detect(byte[] raw) {
    return Compression.detect(raw, Math.min(raw.length, 512));
  }

  static Decompressed open(byte[] raw) throws IOException {
    return open(detect(raw), raw);
  }

  static Decompressed open(Compression format, byte[] raw) throws IOException {
    return Decompressed.open(format, new ArraySource(raw), TempSpace.MEMORY, 1 << 28, null);
  }

  static Decompressed reopen(byte[] raw, byte[] points) throws IOException {
    return Decompressed.open(
        detect(raw), new ArraySource(raw), TempSpace.MEMORY, 1 << 28, new ArraySource(points));
  }

  static byte[] seekPoints(Decompressed source) throws IOException {
    ByteArrayOutputStream points = new ByteArrayOutputStream();
    source.saveSeekPoints(points);
    return points.toByteArray();
  }

  static byte[] readAll(Source source) throws IOException {
    return new SourceStream(source, 0).readAllBytes();
  }

  static Outcome salvage(Compression format, byte[] raw) throws IOException {
    ByteArrayOutputStream plain = new ByteArrayOutputStream();
    try (Decompressed source = open(format, raw)) {
      new SourceStream(source, 0).transferTo(plain);
      return new Outcome(plain.toByteArray(), null);
    } catch (CorruptStreamException e) {
      return new Outcome(plain.toByteArray(), e);
    }
  }

  static void checkRange(byte[] plain, Source source, int at, int length) throws IOException {
    int end = Math.min(plain.length, at + length);
    assertArrayEquals(
        Arrays.copyOfRange(plain, at, end), source.readBytes(at, end - at), "at " + at);
  }

  static void checkRandomReads(byte[] plain, Source source, int readsEach) throws Exception {
    ExecutorService threads = Executors.newFixedThreadPool(8);
    try {
      List<Callable<Void>> readers = new ArrayList<>();
      for (int seed = 0; seed < 8; seed++) {
        Random random = new Random(seed);
        readers.add(
            () -> {
              for (int i = 0; i < readsEach; i++) {
                checkRange(plain, source, random.nextInt(plain.length), random.nextInt(100_000));
              }
              return null;
            });
      }
      for (Future<Void> reader : threads.invokeAll(readers)) {
        reader.get();
      }
    } finally {
      threads.shutdown();
    }
  }
}
