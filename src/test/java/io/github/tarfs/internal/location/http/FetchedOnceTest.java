package io.github.tarfs.internal.location.http;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarFiles;
import io.github.tarfs.TarOptions;
import io.github.tarfs.cli.Main;
import io.github.tarfs.testing.RangeServer;
import io.github.tarfs.testing.Tools;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Reading all of an archive that is twice the size of the cache fetches at most 1.1 times it. */
@Tag("slow")
class FetchedOnceTest {
  private static final int READERS = 8;

  @TempDir static Path made;
  private static List<String> names;

  @TempDir Path temp;
  private RangeServer server;

  /** For each reader a directory with one large file and many small ones. */
  @BeforeAll
  static void pack() throws IOException {
    names = new ArrayList<>();
    for (int i = 0; i < READERS * 20; i++) {
      names.add("d" + i / 20 + "/f" + i);
      Path file = made.resolve("tree").resolve(names.get(i));
      Files.createDirectories(file.getParent());
      Files.write(file, Trees.randomBytes(i, i % 20 == 0 ? 4 << 20 : 220_000));
    }
    for (String archive : List.of("a.tar", "a.tar.gz", "a.tar.zst")) {
      TarFiles.pack(made.resolve("tree"), made.resolve(archive));
    }
  }

  @BeforeEach
  void start() throws IOException {
    server = RangeServer.plain();
  }

  @AfterEach
  void stop() {
    server.close();
  }

  private URI serve(String archive) throws IOException {
    return server.put("/a", Files.readAllBytes(made.resolve(archive)));
  }

  private void assertFetched(String archive, double least, double most) throws IOException {
    double times = (double) server.bytes() / Files.size(made.resolve(archive));
    assertTrue(least <= times && times <= most, times + " in " + server.calls.size() + " requests");
  }

  private void extract(String archive, TarOptions options) throws IOException {
    try (TarFileSystem tar = TarFileSystems.open(serve(archive), options)) {
      TarFiles.extract(tar.getPath("/"), temp.resolve("out"));
    }
    assertExtracted();
  }

  private void assertExtracted() throws IOException {
    for (String name : names) {
      assertEquals(-1, Files.mismatch(made.resolve("tree/" + name), temp.resolve("out/" + name)));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"a.tar", "a.tar.gz", "a.tar.zst"})
  void byExtract(String archive) throws IOException {
    Path space = Files.createDirectory(temp.resolve("space"));
    extract(archive, TarOptions.defaults().withTempDirectory(space));
    assertFetched(archive, 0.99, 1.1);
    try (Stream<Path> left = Files.list(space)) {
      assertEquals(List.of(), left.toList());
    }
  }

  @ParameterizedTest
  @CsvSource({"a.tar, -Xmx1g", "a.tar.gz, -Xmx1g", "a.tar.gz, -Xmx48m"})
  void byTheCommand(String archive, String heap) throws IOException {
    Object[] command = Tools.java(List.of(heap), Main.class, "extract", serve(archive), "-qCout");
    Tools.run(temp, command);
    assertExtracted();
    assertFetched(archive, 0.99, 1.1);
  }

  @Test
  void withoutTemporarySpaceExtractFetchesAgain() throws IOException {
    extract("a.tar.gz", TarOptions.defaults().withTempDirectory(temp.resolve("missing")));
    assertFetched("a.tar.gz", 1.3, 2.1);
  }

  @ParameterizedTest
  @CsvSource({"a.tar, false", "a.tar, true", "a.tar.gz, false", "a.tar.gz, true"})
  void byParallelReaders(String archive, boolean indexed) throws Exception {
    URI url = serve(archive);
    TarOptions options = TarOptions.defaults();
    if (indexed) {
      options = options.withIndex(temp.resolve("idx"));
      TarFileSystems.open(url, options).close();
      server.calls.clear();
    }
    ExecutorService threads = Executors.newFixedThreadPool(READERS);
    try (TarFileSystem tar = TarFileSystems.open(url, options)) {
      List<Callable<Void>> readers = new ArrayList<>();
      for (int i = 0; i < READERS; i++) {
        List<String> own = names.subList(20 * i, 20 * i + 20);
        readers.add(() -> read(tar, own));
      }
      for (Future<Void> reader : threads.invokeAll(readers)) {
        reader.get();
      }
    } finally {
      threads.shutdown();
    }
    assertFetched(archive, 0.99, 1.1);
  }

  private static Void read(TarFileSystem tar, List<String> own) throws IOException {
    for (String name : own) {
      try (InputStream in = Files.newInputStream(tar.getPath(name))) {
        assertArrayEquals(Files.readAllBytes(made.resolve("tree/" + name)), in.readAllBytes());
      }
    }
    return null;
  }
}
