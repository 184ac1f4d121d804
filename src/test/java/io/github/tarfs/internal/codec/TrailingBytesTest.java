package io.github.tarfs.internal.codec;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarFiles;
import io.github.tarfs.TarOptions;
import io.github.tarfs.entry.TarFormatException;
import io.github.tarfs.testing.RawTar;
import io.github.tarfs.testing.Tools;
import io.github.tarfs.testing.Trees;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.Map;
import org.apache.commons.io.function.IORunnable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What may follow a compressed stream depends on whether the tar inside has ended. */
class TrailingBytesTest {
  private static final TarOptions DEFAULTS = TarOptions.defaults();

  @TempDir Path directory;

  private Path followedByText(String command, RawTar tar) throws IOException {
    Tools.require(command.split(" ", -1)[0]);
    Files.write(directory.resolve("in"), tar.bytes());
    Tools.run(directory, "sh", "-c", "(" + command + ") <in >archive");
    return Files.write(
        directory.resolve("archive"), "other bytes".getBytes(US_ASCII), StandardOpenOption.APPEND);
  }

  private static void pass(Path archive, TarOptions options) throws IOException {
    InputStream in = new ByteArrayInputStream(Files.readAllBytes(archive));
    TarFiles.forEachMember(in, options, (member, content) -> content.readAllBytes());
  }

  private List<IORunnable> routes(Path archive) {
    return List.of(
        () -> pass(archive, DEFAULTS),
        () -> pass(archive, DEFAULTS.withIgnoreZeros(true)),
        () -> TarFiles.unpack(archive, Files.createTempDirectory(directory, "out")),
        () -> TarFileSystems.open(archive).close(),
        () -> TarFileSystems.open(archive, DEFAULTS.withIndex(true)).close(),
        () -> TarFileSystems.open(archive, DEFAULTS.withIndex(true)).close(),
        () -> TarFileSystems.merge(List.of(archive)).close());
  }

  @ParameterizedTest
  @ValueSource(strings = {"gzip", "bzip2", "lzip", "bzip2 | gzip"})
  void theyPassOnlyAfterTheEndBlocks(String command) throws IOException {
    Path archive = followedByText(command, new RawTar().file("a", "a"));
    for (IORunnable route : routes(archive)) {
      String message = assertThrows(TarFormatException.class, route::run).getMessage();
      assertTrue(message.contains("the bytes that follow are not"), message);
    }
    try (TarFileSystem tar = TarFileSystems.open(archive, DEFAULTS.withSalvage(true))) {
      assertEquals(Map.of("a", "a"), Trees.contents(tar.getPath("/")));
      assertEquals(1, tar.warnings().size());
    }
    for (IORunnable route : routes(followedByText(command, new RawTar().file("a", "a").end()))) {
      route.run();
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"xz", "xz -Flzma", "zstd", "lz4"})
  void theStrictFormatsRefuseThemUnlessThePassStopsAtTheEnd(String command) throws IOException {
    Path archive = followedByText(command, new RawTar().file("a", "a").end());
    for (IORunnable route : routes(archive)) {
      assertThrows(TarFormatException.class, route::run);
    }
    pass(archive, DEFAULTS.withStopAtEnd(true));
  }

  /** The release took the second frame, whose magic number is damaged, for trailing bytes. */
  @ParameterizedTest
  @ValueSource(strings = {"damaged.tar.gz", "damaged.tar.zst"})
  void anIndexThatEndsAtDamageIsNotBelieved(String name) throws IOException {
    try (InputStream in = getClass().getResourceAsStream("damaged-indexed-by-4077a67.tar.gz")) {
      TarFiles.unpack(in, directory);
    }
    assertTrue(Files.exists(directory.resolve(name + ".tarfs-index")));
    assertThrows(
        TarFormatException.class,
        () -> TarFileSystems.open(directory.resolve(name), DEFAULTS.withIndex(true)));
  }

  @Test
  void theIndexOfPixzIsNoCauseForAWarning() throws IOException {
    Tools.require("pixz");
    Files.write(directory.resolve("a.tar"), new RawTar().file("a", "a").end().bytes());
    Tools.run(directory, "pixz", "a.tar", "a.tpxz");
    Path archive = directory.resolve("a.tpxz");
    assertEquals(List.of(), TarFiles.unpack(archive, directory.resolve("out")).warnings());
    try (TarFileSystem tar = TarFileSystems.open(archive)) {
      assertEquals(List.of(), tar.warnings());
      Files.writeString(tar.getPath("b"), "b");
    }
    try (TarFileSystem tar = TarFileSystems.open(archive)) {
      assertEquals(List.of(), tar.warnings());
    }
    Tools.run(directory, "pixz", "-d", "a.tpxz", "b.tar");
    assertEquals(Map.of("a", "a", "b", "b"), Trees.contentsOfArchive(directory.resolve("b.tar")));
  }
}
