package io.github.tarfs.internal.archive;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarFiles;
import io.github.tarfs.TarOptions;
import io.github.tarfs.entry.TarFormatException;
import io.github.tarfs.testing.Archives;
import io.github.tarfs.testing.Logged;
import io.github.tarfs.testing.RawTar;
import io.github.tarfs.testing.Trees;
import io.github.tarfs.testing.Trickle;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.SocketTimeoutException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.zip.GZIPInputStream;
import java.util.zip.GZIPOutputStream;
import java.util.zip.ZipException;
import org.apache.commons.io.function.IORunnable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** What one pass does where its stream ends, fails or pauses. */
class StreamEndTest {
  private static final TarOptions DEFAULTS = TarOptions.defaults();
  private static final TarOptions STOP = DEFAULTS.withStopAtEnd(true);
  private static final List<String> BOTH = List.of("a", "b");

  @TempDir Path temp;

  private final List<String> seen = new ArrayList<>();

  private static byte[] tar() throws IOException {
    return Archives.tar(700, "a", "b");
  }

  /** The bytes, and {@code atEnd} for a read beyond them. */
  private static InputStream then(byte[] bytes, IORunnable atEnd) {
    ByteArrayInputStream in = new ByteArrayInputStream(bytes);
    return new FilterInputStream(in) {
      @Override
      public int read(byte[] into, int offset, int length) throws IOException {
        if (in.available() == 0) {
          atEnd.run();
        }
        return in.read(into, offset, length);
      }
    };
  }

  private static InputStream failing(byte[] bytes, IOException failure) {
    return then(
        bytes,
        () -> {
          throw failure;
        });
  }

  private static InputStream keptOpen(byte[] bytes) {
    return then(
        bytes,
        () -> {
          throw new AssertionError("this read would wait for ever");
        });
  }

  private List<String> visit(InputStream in, TarOptions options) throws IOException {
    seen.clear();
    return Logged.by(
        () ->
            TarFiles.forEachMember(
                in,
                options,
                (member, content) -> {
                  content.readAllBytes();
                  seen.add(member.name());
                }));
  }

  @Test
  void noBytesAreAnErrorButToAFileSystem() throws IOException {
    Path empty = Files.createFile(temp.resolve("empty.tar.gz"));
    Path to = temp.resolve("out");
    for (TarOptions options : List.of(DEFAULTS, DEFAULTS.withSalvage(true))) {
      List<Executable> calls =
          List.of(
              () -> TarFiles.unpack(empty, to, options),
              () -> TarFiles.unpack(InputStream.nullInputStream(), to, options),
              () -> visit(InputStream.nullInputStream(), options));
      for (Executable call : calls) {
        String message = assertThrows(TarFormatException.class, call).getMessage();
        assertTrue(message.contains("the input is empty"), message);
      }
    }
    assertTrue(Files.notExists(to));
    try (TarFileSystem tar = TarFileSystems.open(empty)) {
      assertEquals(List.of(), tar.members());
    }
    assertEquals(List.of(), visit(new ByteArrayInputStream(new byte[1024]), DEFAULTS));
  }

  @Test
  void forEachMemberLogsItsWarnings() throws IOException {
    assertEquals(
        List.of("the end-of-archive blocks are missing at byte 1536"),
        visit(new ByteArrayInputStream(tar(), 0, 1536), DEFAULTS));
  }

  @ParameterizedTest
  @EnumSource
  void aFailureAfterAWholeArchiveIsAWarning(Packing packing) throws IOException {
    byte[] whole = packing.of(tar(), temp);
    for (IOException failure :
        List.of(new IOException("reset"), new SocketTimeoutException("reset"))) {
      List<String> warnings =
          TarFiles.unpack(failing(whole, failure), temp.resolve("o")).warnings();
      assertEquals(List.of("the input failed after the end of the archive: " + failure), warnings);
      assertEquals(Archives.tree(tar()), Archives.tree(temp.resolve("o")));
    }
  }

  @ParameterizedTest
  @EnumSource
  void anEarlierFailureReachesTheCallerAsItIs(Packing packing) throws IOException {
    byte[] whole = packing.of(tar(), temp);
    for (int length : new int[] {0, 2, 600, whole.length / 2, whole.length - 2}) {
      IOException reset = new IOException("reset");
      InputStream in = failing(Arrays.copyOf(whole, length), reset);
      assertSame(reset, assertThrows(IOException.class, () -> visit(in, DEFAULTS)), "" + length);
    }
    assertEquals(BOTH, seen, "what had arrived is delivered");
  }

  @Test
  void aWrongChecksumThatTheCallersDecompressorFindsStaysAnError() throws IOException {
    byte[] gzip = Archives.gzip(tar());
    gzip[gzip.length - 6] ^= 1;
    InputStream in = new GZIPInputStream(new ByteArrayInputStream(gzip));
    assertThrows(ZipException.class, () -> visit(in, DEFAULTS));
  }

  @ParameterizedTest
  @EnumSource
  void byDefaultTheStreamIsReadToItsEnd(Packing packing) throws IOException {
    List<List<String>> seenAtEnd = new ArrayList<>();
    visit(then(packing.of(tar(), temp), () -> seenAtEnd.add(List.copyOf(seen))), DEFAULTS);
    assertEquals(List.of(BOTH), seenAtEnd, "all is delivered before the read that waits");
  }

  @ParameterizedTest
  @EnumSource
  void stopAtEndWaitsForNothingAndIgnoresWhatFollows(Packing packing) throws IOException {
    byte[] whole = packing.of(tar(), temp);
    assertEquals(List.of(), TarFiles.unpack(keptOpen(whole), temp.resolve("o"), STOP).warnings());
    assertEquals(Archives.tree(tar()), Archives.tree(temp.resolve("o")));
    if (packing != Packing.COMPRESS) { // which has no end of its own
      byte[] next = Archives.content("the next message", 100);
      assertEquals(List.of(), visit(keptOpen(Archives.join(whole, next)), STOP));
      assertEquals(BOTH, seen);
    }
  }

  @Test
  void stopAtEndVerifiesAChecksumOnlyIfItHasArrived() throws IOException {
    byte[] gzip = Archives.gzip(tar());
    gzip[gzip.length - 6] ^= 1;
    assertThrows(TarFormatException.class, () -> visit(keptOpen(gzip), STOP));
    assertEquals(List.of(), visit(keptOpen(Arrays.copyOf(gzip, gzip.length - 8)), STOP));
  }

  @Test
  void stopAtEndStillWarnsOfAnArchiveThatDoesNotEnd() throws IOException {
    assertEquals(1, visit(new ByteArrayInputStream(tar(), 0, 1536), STOP).size());
    byte[] zeroed = tar();
    Arrays.fill(zeroed, 1536, 2048, (byte) 0);
    assertTrue(visit(keptOpen(zeroed), STOP).get(0).contains("bytes follow"));
    assertThrows(
        IllegalArgumentException.class, () -> visit(keptOpen(tar()), STOP.withIgnoreZeros(true)));
  }

  @Test
  void aFlushedMemberShorterThanABlockIsDelivered() throws IOException {
    ByteArrayOutputStream sent = new ByteArrayOutputStream();
    try (OutputStream gzip = new GZIPOutputStream(sent, true)) {
      gzip.write(new RawTar().file("request", "x").bytes());
      gzip.flush();
      assertThrows(AssertionError.class, () -> visit(keptOpen(sent.toByteArray()), DEFAULTS));
    }
    assertEquals(List.of("request"), seen);
  }

  /** After 300 files, small ones are left to other threads, which replace nothing. */
  @Test
  void aFileThatReplacesAnotherIsDeliveredBeforeTheWait() throws IOException {
    RawTar tar = new RawTar();
    for (int i = 0; i < 300; i++) {
      tar.file("d/" + i, "first");
    }
    Trees.write(temp, "f", "old");
    byte[] sent = tar.file("d/0", "second").file("f", "new").bytes();
    IORunnable look =
        () -> {
          seen.add(Files.readString(temp.resolve("d/0")));
          seen.add(Files.readString(temp.resolve("f")));
        };
    TarFiles.unpack(then(sent, look), temp);
    assertEquals(List.of("second", "new"), seen.subList(0, 2));
  }

  @Test
  void aNameLikeAMagicNumberIsAHeaderHoweverItArrives() throws IOException {
    for (String name : List.of("BZh91AY&SY", "LZIP\u0001", "\u001f\u008b\u0008" + "n".repeat(97))) {
      visit(new Trickle(new RawTar().file(name, "x").end().bytes()), DEFAULTS);
      assertEquals(1, seen.size(), name);
    }
  }
}
