package io.github.tarfs.internal.seek;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.common.jimfs.Configuration;
import com.google.common.jimfs.Jimfs;
import com.sun.management.ThreadMXBean;
import io.github.tarfs.internal.base.MemoryShare;
import io.github.tarfs.internal.bytes.ArraySource;
import io.github.tarfs.internal.bytes.LocalFile;
import io.github.tarfs.internal.bytes.MemoryStore;
import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.bytes.Store;
import io.github.tarfs.internal.bytes.TempSpace;
import io.github.tarfs.internal.codec.Compression;
import io.github.tarfs.internal.codec.HeapBudget;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.lang.management.ManagementFactory;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class RandomAccessTest {
  private static final byte[] PLAIN = Samples.mixed(1, 7 << 20);

  private static final byte[] LONG = Samples.mixed(2, 24 << 20);

  private final List<Thread> strangers = Samples.codecThreads();

  @TempDir Path directory;

  private static Decompressed open(Source raw, TempSpace temp, long limit, byte[] points)
      throws IOException {
    Compression format = Samples.detect(raw.readBytes(0, 64));
    SpooledChunks spool = new SpooledChunks(temp, limit);
    return points == null
        ? ScannedSource.open(format, raw, spool, Samples.SMALL_HEAP)
        : RestoredSource.open(format, raw, spool, Samples.SMALL_HEAP, new ArraySource(points));
  }

  /** With a limit of zero, any need of temporary space is an error. */
  @ParameterizedTest
  @CsvSource({
    "gzip -1,0",
    "gzip -9,0",
    "pigz,0",
    "pigz -i -H,0",
    "bgzip,0",
    "bzip2,0",
    "bzip2 -1,0",
    "xz -1 -T1,8000000",
    "xz -1 -T2,0",
    "xz -0 -T1 --block-size=300000 -Csha256,0",
    "xz -T2 --x86 --lzma2=preset=0 -Cnone,0",
    "xz -0 -Flzma,8000000",
    "zstd,8000000",
    "pzstd -q -1 -p2,0",
    "lz4,8000000",
    "lz4 -q -B4 -BD -BX,8000000",
    "lz4 -l,8000000",
    "lzip -0,8000000",
    "lzip -0 -b300k,0",
    "compress -f,8000000",
    "compress -f -b12,8000000"
  })
  @Tag("slow")
  void readsAtRandomWhatToolsWrite(String command, long tempLimit) throws Exception {
    Source raw = new ArraySource(Samples.filter(directory, command + " -c", PLAIN));
    byte[] points;
    try (Decompressed source = open(raw, new TempSpace.Directory(directory), tempLimit, null)) {
      Samples.checkRandomReads(PLAIN, source, 6);
      assertEquals(PLAIN.length, source.size());
      assertEquals(-1, source.read(PLAIN.length, ByteBuffer.allocate(1)));
      assertEquals(-1, source.trailerOffset());
      points = Samples.seekPoints(source);
    }
    try (Decompressed source = open(raw, new TempSpace.Directory(directory), tempLimit, points)) {
      assertEquals(PLAIN.length, source.size());
      Samples.checkRandomReads(PLAIN, source, 6);
      assertArrayEquals(PLAIN, Samples.readAll(source));
      assertArrayEquals(points, Samples.seekPoints(source));
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"GZIP", "ZSTD"})
  void readingInOrderDecodesOnce(Compression format) throws IOException {
    WatchedSource raw = new WatchedSource(Samples.compress(format, PLAIN));
    byte[] points;
    try (Decompressed source = open(raw, Samples.NO_TEMP, 0, null)) {
      Samples.checkRange(PLAIN, source, 0, 4096);
      assertTrue(raw.bytesRead.get() < raw.size() / 2, "the first pass is lazy");
      points = Samples.seekPoints(source);
    }
    try (Decompressed source = open(raw, Samples.NO_TEMP, 0, points)) {
      raw.bytesRead.set(0);
      for (int at = 0; at < PLAIN.length; at += 5000) {
        Samples.checkRange(PLAIN, source, at, 4000);
      }
      assertEquals(raw.size(), raw.bytesRead.get());
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"zstd", "lz4", "xz -0 -T1", "xz -0 --block-size=6MiB", "xz -0 -T2"})
  @Tag("slow")
  void twoPassesInOrderNeedNoTemporarySpace(String command) throws IOException {
    byte[] plain = Samples.concat(PLAIN, PLAIN);
    Source raw = new ArraySource(Samples.filter(directory, command + " -c", plain));
    byte[] points = null;
    for (int round = 0; round < 2; round++) {
      try (Decompressed source = open(raw, Samples.NO_TEMP, Long.MAX_VALUE, points)) {
        assertArrayEquals(plain, Samples.readAll(source));
        for (int at = 0; at < plain.length; at += 300_000) {
          Samples.checkRange(plain, source, at, 1000);
          Samples.checkRange(plain, source, Math.max(0, at - 100_000), 512);
        }
        points = Samples.seekPoints(source);
      }
      assertTrue(strangers.containsAll(Samples.codecThreads()));
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"GZIP", "ZSTD"})
  void readersThatPassEachOtherGetTheirOwnBytes(Compression format) throws Exception {
    byte[] plain = Samples.concat(PLAIN, PLAIN, PLAIN);
    Source raw = new ArraySource(Samples.compress(format, plain));
    try (Decompressed source = open(raw, TempSpace.MEMORY, plain.length, null)) {
      FutureTask<byte[]> straight = new FutureTask<>(() -> Samples.readAll(source));
      new Thread(straight).start();
      Samples.checkRandomReads(plain, source, 20);
      assertArrayEquals(plain, straight.get());
    }
  }

  @Test
  void aStraightReadOfALongStreamAllocatesLittleAndCanStepBack() throws IOException {
    byte[] plain = Samples.concat(Collections.nCopies(10, PLAIN).toArray(byte[][]::new));
    Source raw = new ArraySource(Samples.filter(directory, "zstd -1 -c", plain));
    ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    HeapBudget roomFor30 = new HeapBudget(240 << 20);
    try (Decompressed source =
        ScannedSource.open(
            Compression.ZSTD, raw, new SpooledChunks(Samples.NO_TEMP, 0), roomFor30)) {
      long before = threads.getCurrentThreadAllocatedBytes();
      assertEquals(plain.length, source.size());
      ByteBuffer into = ByteBuffer.allocate(1 << 16);
      for (int at = 0; at < plain.length; at += into.capacity()) {
        source.readFully(at, into.clear());
        assertEquals(ByteBuffer.wrap(plain, at, into.capacity()), into.flip());
      }
      long allocated = threads.getCurrentThreadAllocatedBytes() - before;
      assertTrue(allocated < 25 << 20, allocated + " bytes");
      Samples.checkRange(plain, source, plain.length - (3 << 20), 1000);
    }
  }

  /** Each number is where a read of 6 MiB starts, in MiB. */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "0 0 6 6 12 12 18 18 24 24 30 30",
        "60 0 6 12 18 24 30 36 42 48 54 60",
        "0 60 6 12 18"
      })
  @Tag("slow")
  void stepsBackWithinTheSizeOfTheCacheNeedNoTemporarySpace(String mebibytes) throws IOException {
    byte[] plain = Samples.concat(Collections.nCopies(10, PLAIN).toArray(byte[][]::new));
    Source raw = new ArraySource(Samples.filter(directory, "zstd -1 -c", plain));
    try (Decompressed source =
        ScannedSource.open(
            Compression.ZSTD,
            raw,
            new SpooledChunks(Samples.NO_TEMP, Long.MAX_VALUE),
            new HeapBudget(240 << 20))) {
      assertEquals(plain.length, source.size());
      for (String start : mebibytes.split(" ", -1)) {
        Samples.checkRange(plain, source, Integer.parseInt(start) << 20, 6 << 20);
      }
    }
  }

  @Test
  void aStreamWithoutSeekPointsIsDecodedAFewTimesAtMost() throws Exception {
    WatchedSource raw = new WatchedSource(Samples.filter(directory, "zstd -c", PLAIN));
    byte[] points = null;
    for (int round = 0; round < 2; round++) {
      try (Decompressed source = open(raw, TempSpace.MEMORY, PLAIN.length, points)) {
        raw.bytesRead.set(0);
        Samples.checkRandomReads(PLAIN, source, 100);
        assertArrayEquals(PLAIN, Samples.readAll(source));
        assertTrue(raw.bytesRead.get() <= 4 * raw.size(), raw.bytesRead + " of " + raw.size());
        points = Samples.seekPoints(source);
      }
    }
  }

  @Test
  void blocksThatAreDecodedTooOftenMoveToTemporarySpace() throws Exception {
    byte[] plain = Samples.concat(PLAIN, PLAIN, PLAIN);
    WatchedSource raw = new WatchedSource(Samples.compress(Compression.ZSTD, plain));
    try (Decompressed source = open(raw, TempSpace.MEMORY, plain.length, null)) {
      Samples.checkRandomReads(plain, source, 300);
      assertTrue(raw.bytesRead.get() < 10 * raw.size(), raw.bytesRead + " of " + raw.size());
    }
  }

  @Test
  void gzipPointsAreThinnedToTheirBudget() throws Exception {
    byte[] plain = Samples.text(1, 40 << 20);
    ByteArrayOutputStream raw = new ByteArrayOutputStream();
    try (OutputStream out = Compression.GZIP.compress(raw)) {
      out.write(plain);
    }
    Source bytes = new ArraySource(raw.toByteArray());
    SpooledChunks none = new SpooledChunks(Samples.NO_TEMP, 0);
    try (Decompressed roomy = Samples.open(raw.toByteArray());
        Decompressed tight =
            ScannedSource.open(Compression.GZIP, bytes, none, new HeapBudget(1 << 20))) {
      assertTrue(Samples.seekPoints(roomy).length > 400 << 10);
      assertTrue(Samples.seekPoints(tight).length < 256 << 10);
      Samples.checkRandomReads(plain, tight, 20);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"gzip", "bzip2 -1", "xz -0 -T2", "pzstd -q -1", "lz4", "compress -f"})
  void anErrorOfTheSourceIsPassedOnAndSpoilsNothing(String command) throws IOException {
    byte[] plain = Arrays.copyOf(PLAIN, 3 << 20);
    WatchedSource raw = new WatchedSource(Samples.filter(directory, command + " -c", plain));
    IOException failure = new InterruptedIOException("no network");
    byte[] points = null;
    for (int round = 0; round < 2; round++) {
      try (Decompressed source = open(raw, TempSpace.MEMORY, plain.length, points)) {
        Samples.checkRange(plain, source, 0, 100_000);
        raw.failure = failure;
        assertSame(failure, assertThrows(IOException.class, () -> Samples.readAll(source)));
        raw.failure = null;
        assertArrayEquals(plain, Samples.readAll(source));
        points = Samples.seekPoints(source);
      }
    }
  }

  @Test
  void aStreamSurvivesAnErrorWhileItMovesToTemporarySpace() throws IOException {
    WatchedSource raw = new WatchedSource(Samples.filter(directory, "zstd -c", PLAIN));
    AtomicInteger attempts = new AtomicInteger();
    TempSpace temp =
        () -> {
          if (attempts.incrementAndGet() == 1) {
            throw new IOException("disk full");
          }
          return new MemoryStore();
        };
    try (Decompressed source = open(raw, temp, PLAIN.length, null)) {
      assertEquals(PLAIN.length, source.size());
      assertArrayEquals(PLAIN, Samples.readAll(source));
      assertEquals(
          "disk full", assertThrows(IOException.class, () -> Samples.readAll(source)).getMessage());
      assertArrayEquals(PLAIN, Samples.readAll(source));
      raw.failure = new IOException("decoded again");
      assertArrayEquals(PLAIN, Samples.readAll(source));
    }
  }

  @Test
  void anInterruptIsKeptAndChangesNothing() throws IOException {
    Path file = Files.write(directory.resolve("raw"), Samples.filter(directory, "zstd -c", PLAIN));
    try (Source raw = LocalFile.open(file, Set.of(StandardOpenOption.READ));
        Decompressed source = open(raw, new TempSpace.Directory(directory), PLAIN.length, null)) {
      Thread.currentThread().interrupt();
      assertEquals(PLAIN.length, source.size());
      assertArrayEquals(PLAIN, Samples.readAll(source));
    } finally {
      assertTrue(Thread.interrupted());
    }
  }

  @Test
  void closingFreesTemporarySpaceButLeavesTheSourceOpen() throws IOException {
    WatchedSource raw = new WatchedSource(Samples.filter(directory, "zstd -c", PLAIN));
    Store store = new TempSpace.Directory(directory).newStore();
    Decompressed source = open(raw, () -> store, PLAIN.length, null);
    for (int pass = 0; pass < 3; pass++) {
      assertArrayEquals(PLAIN, Samples.readAll(source));
    }
    assertTrue(store.size() > 0);
    source.close();
    assertThrows(ClosedChannelException.class, store::size);
    assertThrows(ClosedChannelException.class, () -> source.readBytes(0, 1));
    assertFalse(raw.closed);
  }

  @Test
  void closingDuringTheFirstPassStopsItsThreads() throws IOException {
    byte[] plain = Arrays.copyOf(PLAIN, 1 << 20);
    try (Decompressed source = Samples.open(Samples.filter(directory, "bzip2 -1 -c", plain))) {
      Samples.checkRange(plain, source, 400_000, 1);
      assertEquals(
          Runtime.getRuntime().availableProcessors() > 1,
          !strangers.containsAll(Samples.codecThreads()));
    }
    assertTrue(strangers.containsAll(Samples.codecThreads()));
  }

  @Test
  void anArchiveThatChangesWhileOpenGivesAnError() throws IOException {
    byte[] raw = Samples.compress(Compression.GZIP, PLAIN);
    try (Decompressed source = open(new ArraySource(raw), Samples.NO_TEMP, 0, null)) {
      assertEquals(PLAIN.length, source.size());
      raw[1000]++;
      IOException e = assertThrows(IOException.class, () -> source.readBytes(0, 1));
      assertEquals("the compressed archive has changed since it was opened", e.getMessage());
    }
  }

  @Test
  void aFullTemporaryDirectoryIsNamedWithItsOption() throws IOException {
    try (FileSystem small =
            Jimfs.newFileSystem(Configuration.unix().toBuilder().setMaxSize(1 << 16).build());
        Store store = new TempSpace.Directory(small.getPath("/")).newStore()) {
      FileSystemException e =
          assertThrows(FileSystemException.class, () -> store.write(0, ByteBuffer.wrap(PLAIN)));
      assertEquals("/", e.getFile());
      assertEquals(
          "cannot write a temporary file here: "
              + e.getCause().getMessage()
              + " (see the tempDirectory option)",
          e.getReason());
    }
  }

  /** How many times over the compressed bytes are read, for a scan and then reads in any order. */
  private static double passesForShuffledReads(
      Compression format, HeapBudget memory, TempSpace temp, long limit) throws IOException {
    WatchedSource raw = new WatchedSource(Samples.compress(format, LONG));
    try (Decompressed source =
        ScannedSource.open(format, raw, new SpooledChunks(temp, limit), memory)) {
      assertEquals(LONG.length, source.size());
      Random random = new Random(1);
      for (int read = 0; read < 1000; read++) {
        Samples.checkRange(LONG, source, random.nextInt(LONG.length - 100), 100);
      }
      return (double) raw.bytesRead.get() / raw.size();
    }
  }

  @Test
  @Tag("slow")
  void shuffledReadsKeepWhatTheyDecodeInMemoryOrElseInTemporarySpace() throws IOException {
    HeapBudget ample = new HeapBudget(1L << 30);
    TempSpace temp = new TempSpace.Directory(directory);
    long room = MemoryShare.room();
    double inMemory = passesForShuffledReads(Compression.GZIP, ample, Samples.NO_TEMP, 0);
    double spooled = passesForShuffledReads(Compression.GZIP, Samples.SMALL_HEAP, temp, 1 << 30);
    double neither = passesForShuffledReads(Compression.GZIP, Samples.SMALL_HEAP, temp, 0);
    assertTrue(
        inMemory < 3.5 && spooled < 7 && neither > 15, inMemory + " " + spooled + " " + neither);
    assertTrue(MemoryShare.room() >= room, "closing gives the memory back");
  }

  @Test
  @Tag("slow")
  void whatOnlySavesTimeLeavesMostOfTheDiskFree() throws IOException {
    try (FileSystem small =
        Jimfs.newFileSystem(Configuration.unix().toBuilder().setMaxSize(8 << 20).build())) {
      Path temp = small.getPath("/");
      Source raw = new ArraySource(Samples.compress(Compression.GZIP, LONG));
      try (Decompressed source = open(raw, new TempSpace.Directory(temp), Long.MAX_VALUE, null)) {
        Random random = new Random(1);
        for (int read = 0; read < 400; read++) {
          Samples.checkRange(LONG, source, random.nextInt(LONG.length - 100), 100);
        }
        long free = Files.getFileStore(temp).getUsableSpace();
        assertTrue(free >= 6 << 20 && free < 7 << 20, free + " bytes are free");
      }
    }
  }

  @Test
  @Tag("slow")
  void whatTheCollectorKeepsTakingMovesToTemporarySpace() throws IOException {
    WatchedSource raw = new WatchedSource(Samples.compress(Compression.GZIP, PLAIN));
    SpooledChunks spool = new SpooledChunks(TempSpace.MEMORY, PLAIN.length);
    try (Decompressed source =
        ScannedSource.open(Compression.GZIP, raw, spool, new HeapBudget(1L << 30))) {
      assertEquals(PLAIN.length, source.size());
      Random random = new Random(1);
      for (int read = 0; read < 400; read++) {
        for (long at = 0; at < PLAIN.length; at += ChunkCache.SIZE) {
          ((ChunkedSource) source).cache.arrayFor(at, false); // clears it, as a full heap does
        }
        Samples.checkRange(PLAIN, source, random.nextInt(PLAIN.length - 100), 100);
      }
      assertTrue(raw.bytesRead.get() < 12 * raw.size(), raw.bytesRead + " of " + raw.size());
    }
  }

  @Test
  @Tag("slow")
  void aSlowCodecIsDecodedOnceIfTheHeapHasRoom() throws IOException {
    byte[] plain = new byte[80 << 20];
    System.arraycopy(PLAIN, 0, plain, 0, 1 << 20);
    WatchedSource raw = new WatchedSource(Samples.compress(Compression.XZ, plain));
    SpooledChunks spool = new SpooledChunks(Samples.NO_TEMP, 0);
    try (Decompressed source =
        ScannedSource.open(Compression.XZ, raw, spool, new HeapBudget(2L << 30))) {
      assertEquals(plain.length, source.size());
      raw.bytesRead.set(0);
      assertArrayEquals(plain, Samples.readAll(source));
      assertEquals(0, raw.bytesRead.get());
    }
  }
}
