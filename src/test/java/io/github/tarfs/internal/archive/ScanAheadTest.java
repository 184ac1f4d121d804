package io.github.tarfs.internal.archive;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.github.tarfs.entry.TarFormatException;
import io.github.tarfs.internal.base.NameCharset;
import io.github.tarfs.internal.base.Scale;
import io.github.tarfs.internal.bytes.ArraySource;
import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.bytes.TempSpace;
import io.github.tarfs.internal.bytes.Window;
import io.github.tarfs.internal.codec.Compression;
import io.github.tarfs.internal.format.AppendMarker;
import io.github.tarfs.internal.index.Index;
import io.github.tarfs.internal.index.Pages;
import io.github.tarfs.testing.RawTar;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ForkJoinWorkerThread;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** A scan on several cores gives the index of one on a single core, byte for byte. */
class ScanAheadTest {
  private static final int SEEDS = Integer.getInteger("tarfs.model.seeds", 150);

  private final Set<Thread> readers = ConcurrentHashMap.newKeySet();

  @BeforeEach
  void makeRangesOfSixteenKibibytes() {
    assumeTrue(Runtime.getRuntime().availableProcessors() > 1);
    Scale.halvings = 8;
  }

  @AfterEach
  void scaleBack() {
    Scale.halvings = 0;
  }

  private static ReadOptions options(boolean ignoreZeros, boolean salvage, long maxEntries) {
    return new ReadOptions(
        "a.tar",
        NameCharset.UTF8,
        ignoreZeros,
        salvage,
        false,
        maxEntries,
        1 << 30,
        TempSpace.MEMORY,
        Path.of("so that fingerprints are kept"),
        null,
        null);
  }

  private static RawTar draw(Random random, int members, boolean nests) {
    RawTar tar = new RawTar();
    for (int i = 0; i < members; i++) {
      String name = "d" + random.nextInt(6) + "/f" + random.nextInt(members);
      String other = "d" + random.nextInt(6) + "/f" + random.nextInt(members);
      String uid = random.nextInt(300) == 0 ? "bad" : "000000" + random.nextInt(2);
      switch (random.nextInt(nests ? 120 : 100)) {
        case 0, 1, 2 -> tar.directory(name + "/");
        case 3, 4 -> tar.hardLink(name, other);
        case 5, 6 -> tar.symlink(random.nextBoolean() ? name : "d5", "d" + random.nextInt(6));
        case 7 -> tar.file("../" + name, "");
        case 8, 9, 10, 11, 12, 13 -> tar.pax('x', "path=long/" + name, "atime=5").file("short", "");
        case 14, 15 -> tar.member('L', "././@LongLink", "gnu/" + name).file("short", "x");
        case 16 -> tar.file(random.nextInt(8) == 0 ? "caf\u00e9" : "./" + name, "");
        case 17 -> {
          if (random.nextInt(6) == 0) {
            tar.pax('g', "uid=" + random.nextInt(3));
          }
        }
        case 100, 101, 102 -> {
          // Without end blocks, its chain leads on into the true one.
          RawTar inner = draw(random, random.nextInt(30), false);
          tar.file(name, new String((i % 2 == 0 ? inner.end() : inner).bytes(), ISO_8859_1));
        }
        case 103 -> {
          byte[] header = new RawTar().file("fake", "x".repeat(random.nextInt(9000))).bytes();
          tar.file(name, new String(header, 0, 512, ISO_8859_1).repeat(1 + random.nextInt(20)));
        }
        default ->
            tar.member(
                '0', name, "x".repeat(random.nextInt(900)), block -> RawTar.put(block, 108, uid));
      }
    }
    return tar;
  }

  private static byte[] damaged(Random random, byte[] tar) {
    int at = random.nextInt(tar.length / 512) * 512;
    switch (random.nextInt(6)) {
      case 0 -> Arrays.fill(tar, at, Math.min(tar.length, at + 2048), (byte) 0);
      case 1 -> Arrays.fill(tar, at, Math.min(tar.length, at + 1500), (byte) '7');
      case 2 -> {
        return Arrays.copyOf(tar, tar.length - random.nextInt(tar.length / 4));
      }
      default -> {}
    }
    return tar;
  }

  /** All that the scan has learned, or its error. */
  private List<Object> scan(byte[] tar, ReadOptions options, boolean threads) throws IOException {
    Source array = new ArraySource(tar);
    Source source =
        new Source() {
          @Override
          public long size() {
            return tar.length;
          }

          @Override
          public int read(long position, ByteBuffer into) throws IOException {
            readers.add(Thread.currentThread());
            return array.read(position, into);
          }

          @Override
          public void close() {}
        };
    Index index = new Index(1);
    index.tree().createRoot();
    ArchiveScanner scanner =
        new ArchiveScanner(index, source, Window.ofFile(source), Compression.NONE, options);
    if (threads) {
      scanner.allowThreads();
    }
    List<Object> learned = new ArrayList<>();
    try {
      learned.add(scanner.run(Map.of()));
    } catch (TarFormatException e) {
      return List.of(e.getMessage());
    }
    learned.addAll(List.of(index.warnings(), index.entries, index.end));
    for (Pages section : index.sections()) {
      learned.add(section.length());
      for (int number = 0; number < section.pageCount(); number++) {
        byte[] page = new byte[Pages.PAGE];
        section.copyPage(number, page);
        learned.add(ByteBuffer.wrap(page));
      }
    }
    return learned;
  }

  @Test
  void nestedAndDamagedArchivesGiveTheSameIndex() throws IOException {
    int helped = 0;
    for (int seed = 0; seed < SEEDS; seed++) {
      Random random = new Random(seed);
      byte[] tar = damaged(random, draw(random, 500, true).end().bytes());
      ReadOptions options =
          options(random.nextBoolean(), random.nextBoolean(), seed % 20 == 0 ? 300 : 10_000);
      readers.clear();
      assertEquals(scan(tar, options, false), scan(tar, options, true), "seed " + seed);
      helped += readers.size() > 1 ? 1 : 0;
    }
    assertTrue(helped > SEEDS / 3, "other threads read in " + helped + " scans");
  }

  private static byte[] smallFiles() {
    RawTar tar = new RawTar();
    for (int i = 0; i < 1000; i++) {
      tar.file("f" + i, "x");
    }
    return tar.end().bytes();
  }

  @Test
  void membersAreReadAheadUnlessAWriterCouldChangeThem() throws IOException {
    byte[] tar = smallFiles();
    ReadOptions options = options(false, false, 10_000);
    try (ScanAhead ahead = ScanAhead.of(new ArraySource(tar), 0, options, Map.of())) {
      assertNull(ahead.at(0));
      assertEquals("f16", ahead.at(16 << 10).name().shown());
      assertNull(ahead.at((16 << 10) + 512));
      assertNotNull(ahead.at(17 << 10));
    }
    byte[] padded = Arrays.copyOf(tar, 2 * tar.length);
    assertNull(ScanAhead.of(new ArraySource(padded), 0, options, Map.of()));
    int last = padded.length - 512;
    new AppendMarker(tar.length - 1024, last, 0, 0, 0).encode().get(padded, last, 512);
    assertNull(ScanAhead.of(new ArraySource(padded), 0, options, Map.of()));
  }

  @Test
  void anInterruptIsKeptAndNoThreadOutlastsTheScan() throws IOException {
    ReadOptions options = options(false, false, 10_000);
    List<Object> expected = scan(smallFiles(), options, false);
    Thread.currentThread().interrupt();
    try {
      assertEquals(expected, scan(smallFiles(), options, true));
    } finally {
      assertTrue(Thread.interrupted());
    }
    readers.remove(Thread.currentThread());
    for (Thread reader : readers) {
      assertFalse(reader instanceof ForkJoinWorkerThread || reader.isAlive(), reader.getName());
    }
  }
}
