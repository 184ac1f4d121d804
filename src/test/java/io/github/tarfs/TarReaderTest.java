package io.github.tarfs;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import io.github.tarfs.TarOptions.Compression;
import io.github.tarfs.entry.EntryType;
import io.github.tarfs.entry.TarEntry;
import io.github.tarfs.entry.TarFormatException;
import io.github.tarfs.internal.format.Pax;
import io.github.tarfs.testing.Archives;
import io.github.tarfs.testing.Corpus;
import io.github.tarfs.testing.Manifest;
import io.github.tarfs.testing.RawTar;
import io.github.tarfs.testing.Tools;
import io.github.tarfs.testing.Trickle;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.channels.Pipe;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.apache.commons.io.function.Uncheck;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class TarReaderTest {
  private static final TarOptions DEFAULTS = TarOptions.defaults();

  @TempDir Path temp;

  private static TarReader reader(byte[] archive) throws IOException {
    return TarFiles.newReader(new ByteArrayInputStream(archive));
  }

  private static List<String> names(TarReader reader) throws IOException {
    List<String> names = new ArrayList<>();
    try (reader) {
      for (TarEntry member; (member = reader.next()) != null; ) {
        names.add(member.name());
      }
      assertNull(reader.next());
    }
    return names;
  }

  @Test
  void contentBelongsToItsMember() throws IOException {
    byte[] archive =
        new RawTar().file("a", "first").hardLink("b", "a").file("a", "third").end().bytes();
    TarReader tar = reader(archive);
    assertThrows(IllegalStateException.class, tar::content);
    TarEntry first = Objects.requireNonNull(tar.next());
    InputStream stale = tar.content();
    assertEquals('f', stale.read());
    assertSame(stale, tar.content());
    assertNotNull(tar.next());
    assertThrows(IOException.class, stale::read);
    assertThrows(IOException.class, stale::readAllBytes);
    assertEquals(-1, tar.content().read());
    tar.content().close();
    assertNotNull(tar.next());
    InputStream last = tar.content();
    assertEquals(2, last.skip(2));
    assertEquals("ird", new String(last.readAllBytes(), UTF_8));
    tar.close();
    tar.close();
    assertThrows(IOException.class, last::read);
    assertThrows(IOException.class, tar::next);
    assertEquals(
        List.of("a", 5L, false), List.of(first.name(), first.size(), first.isSuperseded()));
  }

  /** Stands for a sender that waits for an answer. */
  private static InputStream thenSilent(byte[] bytes, int length) {
    return new ByteArrayInputStream(bytes, 0, length) {
      @Override
      public synchronized int read(byte[] into, int offset, int wanted) {
        assertTrue(available() > 0, "it waits for more");
        return super.read(into, offset, wanted);
      }

      @Override
      public void close() {
        throw new AssertionError("it closes the stream");
      }
    };
  }

  @ParameterizedTest
  @EnumSource(Compression.class)
  void itNeverWaitsPastTheEnd(Compression codec) throws IOException {
    for (List<String> names : List.of(List.<String>of(), List.of("a", "b"))) {
      ByteArrayOutputStream out = new ByteArrayOutputStream();
      try (TarWriter tar = TarFiles.newWriter(out, DEFAULTS.withCompression(codec))) {
        for (String name : names) {
          tar.add(TarEntry.builder(name, EntryType.FILE).build());
        }
        tar.finish();
      }
      int length = codec == Compression.NONE ? 512 * names.size() + 1024 : out.size();
      assertEquals(names, names(TarFiles.newReader(thenSilent(out.toByteArray(), length))));
    }
  }

  @Test
  void closingReadsNoFurther() throws IOException {
    try (TarReader tar = TarFiles.newReader(thenSilent(Archives.tar(50_000, "a"), 10_240))) {
      assertEquals("a", Objects.requireNonNull(tar.next()).name());
    }
  }

  @Test
  void aWrongChecksumIsFound() throws IOException {
    byte[] archive = Archives.gzip(Archives.tar(100, "a"));
    archive[archive.length - 6] ^= 1;
    Path file = Files.write(temp.resolve("a.tgz"), archive);
    assertThrows(TarFormatException.class, () -> names(reader(archive)));
    assertThrows(TarFormatException.class, () -> names(TarFiles.newReader(file)));
    assertThrows(
        TarFormatException.class,
        () -> names(TarFiles.newReader(new Trickle(archive), DEFAULTS.withStopAtEnd(false))));
  }

  @Test
  void aCutIsNeverTakenForTheEnd() throws IOException {
    byte[] whole = Archives.tar(2000, "a", "b");
    try (TarReader tar = reader(Arrays.copyOf(whole, 1500))) {
      assertNotNull(tar.next());
      assertThrows(TarFormatException.class, () -> tar.content().readAllBytes());
      assertThrows(TarFormatException.class, tar::next);
      assertThrows(IOException.class, tar::next);
    }
    TarReader betweenMembers = reader(Arrays.copyOf(whole, 2560));
    assertEquals(List.of("a"), names(betweenMembers));
    assertEquals(
        List.of("the end-of-archive blocks are missing at byte 2560"), betweenMembers.warnings());
    assertThrows(IOException.class, () -> reader(new byte[0]));
  }

  @Test
  void itTakesTheOptionsOfUnpack() throws IOException {
    byte[] two = Archives.join(Archives.tar(1, "a"), Archives.tar(1, "b"));
    assertEquals(
        List.of("a", "b"),
        names(TarFiles.newReader(new Trickle(two), DEFAULTS.withIgnoreZeros(true))));
    byte[] large = Archives.gzip(Archives.tar(3 << 20, "a", "b"));
    for (String limit : List.of("maxEntries", "maxExpandedBytes")) {
      TarOptions options = TarOptions.from(Map.of(limit, 1));
      IOException refusal =
          assertThrows(
              IOException.class,
              () -> names(TarFiles.newReader(new ByteArrayInputStream(large), options)));
      assertTrue(String.valueOf(refusal.getMessage()).contains(limit), refusal.toString());
    }
  }

  private static void copy(Path from, Path to) throws IOException {
    try (TarReader in = TarFiles.newReader(from);
        TarWriter out = TarFiles.newWriter(to, DEFAULTS.withDurable(false))) {
      for (TarEntry member; (member = in.next()) != null; ) {
        out.add(member, in.content());
      }
      out.finish();
    }
  }

  @Test
  void aCopyKeepsHoles() throws IOException {
    Path sparse = temp.resolve("sparse.tar");
    try (TarFileSystem tar = TarFileSystems.create(sparse);
        FileChannel file =
            FileChannel.open(
                tar.getPath("f"), StandardOpenOption.CREATE, StandardOpenOption.WRITE)) {
      file.write(ByteBuffer.wrap(new byte[] {1}), 8 << 20);
    }
    Path copy = temp.resolve("copy.tar");
    copy(sparse, copy);
    assertTrue(Files.size(copy) < 1 << 20);
    byte[] expected = new byte[(8 << 20) + 1];
    expected[8 << 20] = 1;
    try (TarFileSystem tar = TarFileSystems.open(copy)) {
      assertArrayEquals(expected, Files.readAllBytes(tar.getPath("f")));
    }
  }

  /** Each member's name, and the records that say more than its fields do. */
  private static List<Object> records(Path archive) throws IOException {
    List<Object> all = new ArrayList<>();
    try (TarFileSystem tar = TarFileSystems.open(archive)) {
      for (TarEntry member : tar.members()) {
        Map<String, @Nullable Object> records = new TreeMap<>(member.paxHeaders());
        records.keySet().removeIf(Pax::isField);
        records.put(Pax.ATIME, Pax.time(member.paxHeaders().getOrDefault(Pax.ATIME, "")));
        all.add(List.of(member.name().replaceFirst("/$", ""), member.lastModifiedTime(), records));
      }
    }
    return all;
  }

  @TestFactory
  Stream<DynamicTest> aCopyOfARealArchiveKeepsItsTreeAndRecords() throws IOException {
    return Corpus.archives().stream()
        .map(
            archive ->
                dynamicTest(
                    archive.getFileName().toString(),
                    () -> {
                      Path copy = temp.resolve("copy.tar");
                      copy(archive, copy);
                      try (TarFileSystem tar = TarFileSystems.open(copy)) {
                        Manifest.assertMatches(archive, tar.getPath("/"));
                      }
                      assertEquals(records(archive), records(copy), archive.toString());
                    }));
  }

  /** Sends more names through a writer and a reader than its heap could hold. */
  static final class LongStream {
    private static final int COUNT = 400_000;

    private LongStream() {}

    public static void main(String[] arguments) throws IOException {
      Pipe pipe = Pipe.open();
      new Thread(() -> Uncheck.run(() -> write(pipe))).start();
      int count = 0;
      try (InputStream in = Channels.newInputStream(pipe.source());
          TarReader tar = TarFiles.newReader(in, DEFAULTS.withStopAtEnd(false))) {
        while (tar.next() != null) {
          count++;
        }
      }
      System.out.print(count);
    }

    private static void write(Pipe pipe) throws IOException {
      try (OutputStream out = Channels.newOutputStream(pipe.sink());
          TarWriter tar = TarFiles.newWriter(out)) {
        for (int i = 0; i < COUNT; i++) {
          tar.add(TarEntry.builder(i + "x".repeat(90), EntryType.FILE).build());
        }
        tar.finish();
      }
    }
  }

  @Tag("slow")
  @Test
  void memoryDoesNotGrowWithTheStream() throws IOException {
    Object[] command = Tools.java(List.of("-Xmx10m"), LongStream.class);
    Tools.Result result = Tools.attempt(temp, Map.of(), command);
    assertEquals(Integer.toString(LongStream.COUNT), result.out(), result.err());
  }
}
