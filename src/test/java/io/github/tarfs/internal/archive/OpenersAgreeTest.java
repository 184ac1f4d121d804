package io.github.tarfs.internal.archive;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarFiles;
import io.github.tarfs.TarOptions;
import io.github.tarfs.TreeResult;
import io.github.tarfs.entry.TarFormatException;
import io.github.tarfs.testing.Archives;
import io.github.tarfs.testing.Logged;
import io.github.tarfs.testing.RangeServer;
import java.io.IOException;
import java.io.InputStream;
import java.io.SequenceInputStream;
import java.net.Proxy;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.apache.commons.io.function.IOFunction;
import org.apache.commons.io.function.IOSupplier;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Open, merge, unpack and forEachMember find the same in the same input, wherever it lies. */
@Tag("slow")
class OpenersAgreeTest {
  private static RangeServer server;

  @TempDir Path temp;

  /** The files by their checksums, and whether there was a warning. */
  private record Found(Map<String, Long> files, boolean warned) {}

  @BeforeAll
  static void startServer() throws IOException {
    server = RangeServer.plain();
  }

  @AfterAll
  static void stopServer() {
    server.close();
  }

  private static byte[] tar() throws IOException {
    return Archives.tar(1500, "a", "b", "c", "d");
  }

  @ParameterizedTest
  @EnumSource
  void whole(Packing packing) throws IOException {
    Found all = new Found(Archives.tree(tar()), false);
    byte[] bytes = packing.of(tar(), temp);
    onEveryRoute(Map.of("x", bytes), (name, route) -> assertEquals(all, route.get(), name));
  }

  @ParameterizedTest
  @EnumSource
  void split(Packing packing) throws IOException {
    Found all = new Found(Archives.tree(tar()), false);
    onEveryRoute(
        parts(packing.of(tar(), temp)),
        (name, route) -> {
          if (name.equals("open of a URL")) {
            assertRefused("numbered parts are not read from a URL", name, route);
          } else {
            assertEquals(all, route.get(), name);
          }
        });
  }

  @ParameterizedTest
  @EnumSource(names = {"PLAIN", "GZIP", "TWICE"})
  void splitWithAPartMissing(Packing packing) throws IOException {
    Map<String, byte[]> parts = parts(packing.of(tar(), temp));
    parts.remove("x.002");
    byPath(
        store(parts, temp).get(0),
        "",
        (name, route) -> assertRefused("its part x.002 is missing", name, route));
  }

  @Test
  void withoutEndBlocks() throws IOException {
    Found all = new Found(Archives.tree(tar()), true);
    byte[] bytes = Archives.gzip(Arrays.copyOf(tar(), tar().length - 1024));
    onEveryRoute(Map.of("x", bytes), (name, route) -> assertEquals(all, route.get(), name));
  }

  @Test
  void whatNoneCanReadIsNamedAlike() throws IOException {
    byte[] page = "<html>Not found</html>".getBytes(UTF_8);
    byte[] fourTimes = Packing.TWICE.of(Packing.TWICE.of(tar(), temp), temp);
    List<Map.Entry<String, byte[]>> inputs =
        List.of(
            Map.entry("but an HTML page", page),
            Map.entry("gzip stream holds an HTML page", Archives.gzip(page)),
            Map.entry("more than 3 times", fourTimes),
            Map.entry("inside this member's data", Arrays.copyOf(tar(), 3000)),
            Map.entry("cut short", Arrays.copyOf(Archives.gzip(tar()), 3000)));
    for (Map.Entry<String, byte[]> input : inputs) {
      onEveryRoute(
          Map.of("x", input.getValue()),
          (name, route) -> assertRefused(input.getKey(), name, route));
    }
  }

  @Test
  void salvageFindsNothingInAnotherFormat() throws IOException {
    Path page = Files.write(temp.resolve("x"), Archives.gzip(new byte[] {'P', 'K', 3, 4}));
    TarOptions salvage = TarOptions.defaults().withSalvage(true);
    assertRefused("ZIP", "open", () -> found(TarFileSystems.open(page, salvage)));
    assertRefused("ZIP", "merge", () -> found(TarFileSystems.merge(List.of(page), salvage)));
    assertRefused("ZIP", "unpack", () -> unpacked(to -> TarFiles.unpack(page, to, salvage)));
  }

  private static void assertRefused(String reason, String name, IOSupplier<Found> route) {
    String message = assertThrows(TarFormatException.class, route::get, name).getMessage();
    assertTrue(message.contains(reason), name + ": " + message);
  }

  /** In a plain archive the cuts fall between members, where a part could pass for the whole. */
  private static Map<String, byte[]> parts(byte[] bytes) {
    Map<String, byte[]> parts = new LinkedHashMap<>();
    for (int at = 0; at < bytes.length; at += 2048) {
      parts.put(
          "x.00" + (parts.size() + 1),
          Arrays.copyOfRange(bytes, at, Math.min(bytes.length, at + 2048)));
    }
    return parts;
  }

  private static List<Path> store(Map<String, byte[]> files, Path directory) throws IOException {
    List<Path> stored = new ArrayList<>();
    for (Map.Entry<String, byte[]> file : files.entrySet()) {
      stored.add(Files.write(directory.resolve(file.getKey()), file.getValue()));
    }
    return stored;
  }

  private interface Check {
    void on(String name, IOSupplier<Found> route) throws IOException;
  }

  /** The input lies on the disk, at a URL, and in an archive that lies at either. */
  private void onEveryRoute(Map<String, byte[]> files, Check check) throws IOException {
    Path home = Files.createTempDirectory(temp, "in");
    List<Path> local = store(files, home);
    byPath(local.get(0), "", check);
    byStream(() -> joined(local, Files::newInputStream), "a file's stream", check);

    String base = "/" + home.getFileName() + "/";
    List<URI> urls = new ArrayList<>();
    files.forEach((name, bytes) -> urls.add(server.put(base + name, bytes)));
    check.on("open of a URL", () -> found(TarFileSystems.open(urls.get(0))));
    byStream(
        () -> joined(urls, url -> url.toURL().openConnection(Proxy.NO_PROXY).getInputStream()),
        "a download",
        check);

    Path outer = Files.createTempDirectory(temp, "outer").resolve("outer.tar.gz");
    TarFiles.pack(home, outer);
    String first = local.get(0).getFileName().toString();
    try (TarFileSystem near = TarFileSystems.open(outer);
        TarFileSystem far =
            TarFileSystems.open(server.put(base + "outer", Files.readAllBytes(outer)))) {
      byPath(near.getPath(first), " in an archive", check);
      byPath(far.getPath(first), " in an archive at a URL", check);
    }
  }

  private void byPath(Path path, String where, Check check) throws IOException {
    check.on("open" + where, () -> found(TarFileSystems.open(path)));
    check.on("merge" + where, () -> found(TarFileSystems.merge(List.of(path))));
    check.on("unpack" + where, () -> unpacked(to -> TarFiles.unpack(path, to)));
  }

  private void byStream(IOSupplier<InputStream> input, String what, Check check)
      throws IOException {
    try (InputStream opened = input.get();
        InputStream unpacked = input.get();
        InputStream visited = input.get()) {
      check.on("open of " + what, () -> found(TarFileSystems.open(opened)));
      check.on("unpack of " + what, () -> unpacked(to -> TarFiles.unpack(unpacked, to)));
      check.on("forEachMember of " + what, () -> visited(visited));
    }
  }

  /** A stream has no name to find further parts by, so its caller joins them. */
  private static <T> InputStream joined(List<T> parts, IOFunction<T, InputStream> open)
      throws IOException {
    List<InputStream> streams = new ArrayList<>();
    for (T part : parts) {
      streams.add(open.apply(part));
    }
    return new SequenceInputStream(Collections.enumeration(streams));
  }

  private static Found found(TarFileSystem tar) throws IOException {
    try (tar) {
      return new Found(Archives.tree(tar), !tar.warnings().isEmpty());
    }
  }

  private Found unpacked(IOFunction<Path, TreeResult> unpack) throws IOException {
    Path to = Files.createTempDirectory(temp, "out");
    TreeResult result = unpack.apply(to);
    assertEquals(List.of(), result.skipped());
    return new Found(Archives.tree(to), !result.warnings().isEmpty());
  }

  private static Found visited(InputStream in) throws IOException {
    Map<String, Long> files = new TreeMap<>();
    List<String> warnings =
        Logged.by(
            () ->
                TarFiles.forEachMember(
                    in,
                    (member, content) ->
                        files.put(member.name(), Archives.sum(content.readAllBytes()))));
    return new Found(files, !warnings.isEmpty());
  }
}
