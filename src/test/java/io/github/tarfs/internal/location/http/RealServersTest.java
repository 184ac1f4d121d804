package io.github.tarfs.internal.location.http;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarFiles;
import io.github.tarfs.TarOptions;
import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.bytes.TempSpace;
import io.github.tarfs.internal.location.http.WebServer.Kind;
import io.github.tarfs.testing.Certificate;
import io.github.tarfs.testing.RawTar;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.net.URI;
import java.net.URLEncoder;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.FutureTask;
import java.util.stream.Stream;
import javax.net.ssl.SSLContext;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** What the other tests show on a stand-in, on nginx and Apache httpd. */
@EnabledOnOs(OS.LINUX)
@Tag("slow")
class RealServersTest {
  private static final int SIZE = 2 << 20;
  private static final byte[] ARCHIVE = archive(0);

  private static Certificate certificate;

  @TempDir Path home;
  @TempDir Path temp;
  private WebServer server;

  @BeforeAll
  static void makeCertificate(@TempDir Path directory) throws Exception {
    certificate = Certificate.create(directory.resolve("keys"));
  }

  private Path start(Kind kind) throws Exception {
    server = new WebServer(kind, home, certificate);
    return Files.setLastModifiedTime(server.put("a.tar", ARCHIVE), FileTime.fromMillis(1L << 40));
  }

  @AfterEach
  void stop() {
    if (server != null) {
      server.close();
    }
  }

  private static byte[] archive(int seed) {
    RawTar tar = new RawTar();
    for (int i = 0; i < 3; i++) {
      tar.file("m" + i, new String(Trees.randomBytes(seed + i, SIZE), ISO_8859_1));
    }
    return tar.end().bytes();
  }

  private static void read(TarFileSystem tar, int member) throws IOException {
    assertArrayEquals(
        Trees.randomBytes(member, SIZE), Files.readAllBytes(tar.getPath("m" + member)));
  }

  private static void readAll(URI url) throws IOException {
    try (TarFileSystem tar = TarFileSystems.open(url)) {
      for (int member : new int[] {2, 0, 1}) {
        read(tar, member);
      }
    }
  }

  private void assertSentOnce(int status, long size) throws IOException {
    WebServer.await(() -> server.bytesSent(status) >= size);
    assertTrue(server.bytesSent(status) <= 1.1 * size, server.bytesSent(status) + " of " + size);
  }

  @ParameterizedTest
  @EnumSource
  void eachByteIsSentOnceWithRangesOrWithout(Kind kind) throws Exception {
    start(kind);
    readAll(server.url("/files/a.tar"));
    assertSentOnce(206, 3 * SIZE);
    assertEquals(0, server.bytesSent(200));
    readAll(server.url("/whole/a.tar"));
    assertSentOnce(200, ARCHIVE.length);
  }

  @ParameterizedTest
  @EnumSource
  void anArchiveLargerThanTheCacheIsExtractedWithOneDownload(Kind kind) throws Exception {
    start(kind);
    Path tree = Files.createDirectory(temp.resolve("tree"));
    for (int i = 0; i < 20; i++) {
      Files.write(tree.resolve("m" + i), Trees.randomBytes(i, SIZE));
    }
    TarFiles.pack(tree, temp.resolve("big.tar.gz"));
    Path served = server.put("big.tar.gz", Files.readAllBytes(temp.resolve("big.tar.gz")));
    try (TarFileSystem tar = TarFileSystems.open(server.url("/files/big.tar.gz"))) {
      TarFiles.extract(tar.getPath("/"), temp.resolve("out"));
    }
    for (int i = 0; i < 20; i++) {
      assertEquals(-1, Files.mismatch(tree.resolve("m" + i), temp.resolve("out/m" + i)));
    }
    assertSentOnce(206, Files.size(served));
  }

  @ParameterizedTest
  @EnumSource
  void shortEmptyAndMissingFiles(Kind kind) throws Exception {
    start(kind);
    server.put("short", new RawTar().file("f", "text").end().bytes());
    server.put("empty", new byte[0]);
    try (TarFileSystem small = TarFileSystems.open(server.url("/files/short"));
        TarFileSystem empty = TarFileSystems.open(server.url("/files/empty"));
        Stream<Path> names = Files.list(empty.getPath("/"))) {
      assertEquals("text", Files.readString(small.getPath("f")));
      assertEquals(0, names.count());
    }
    assertThrows(NoSuchFileException.class, () -> readAll(server.url("/files/missing")));
  }

  @ParameterizedTest
  @EnumSource
  void anUnescapedRedirectIsFollowed(Kind kind) throws Exception {
    Path file = start(kind);
    for (String name : List.of("café 日本.tar", "a[1]|{b}^.tar", "100%.tar")) {
      String escaped = URLEncoder.encode(name, UTF_8).replace("+", "%20");
      // By its URI, a name needs no locale.
      Files.createLink(Path.of(URI.create(file.getParent().toUri() + escaped)), file);
      readAll(server.url("/go/" + escaped));
    }
  }

  @ParameterizedTest
  @EnumSource
  void httpsAndAPublishedIndex(Kind kind) throws Exception {
    Path index = temp.resolve("idx");
    TarFileSystems.open(start(kind), TarOptions.defaults().withIndex(index)).close();
    server.put("a.tar.tarfs-index", Files.readAllBytes(index));
    SSLContext before = SSLContext.getDefault();
    SSLContext.setDefault(certificate.context());
    try (TarFileSystem tar =
        TarFileSystems.open(
            server.secureUrl("/files/a.tar"), TarOptions.defaults().withIndex(true))) {
      read(tar, 1);
      assertFalse(Files.exists(tar.getPath("missing")));
      assertEquals(List.of(), tar.warnings());
    } finally {
      SSLContext.setDefault(before);
    }
  }

  @ParameterizedTest
  @EnumSource
  void aReplacedArchiveIsNoticed(Kind kind) throws Exception {
    start(kind);
    try (TarFileSystem tar = TarFileSystems.open(server.url("/files/a.tar"))) {
      server.put("a.tar", archive(7));
      String message = assertThrows(IOException.class, () -> read(tar, 1)).getMessage();
      assertTrue(message.contains("has changed"), message);
    }
  }

  @ParameterizedTest
  @EnumSource
  void aReadAndAnOpenOutlastARestartOfFiveSeconds(Kind kind) throws Exception {
    start(kind);
    try (TarFileSystem tar = TarFileSystems.open(server.url("/files/a.tar"))) {
      server.close();
      FutureTask<Void> reading =
          new FutureTask<>(
              () -> {
                read(tar, 1);
                return null;
              });
      FutureTask<TarFileSystem> opening =
          new FutureTask<>(() -> TarFileSystems.open(server.url("/files/a.tar")));
      new Thread(reading).start();
      new Thread(opening).start();
      Thread.sleep(5000);
      server.start();
      reading.get();
      opening.get().close();
    }
  }

  /**
   * The tag is weak, and Last-Modified follows the clock, until the file's time is a second old.
   */
  @Test
  void apachesWeakTagTurnsStrongUnderAReader() throws Exception {
    Path file = start(Kind.APACHE);
    HttpResource resource =
        new HttpResource(server.url("/files/a.tar"), RequestHeaders.NONE, TempSpace.MEMORY, 0);
    new HttpLocation(resource).open().close(); // so that the next open is quick
    Files.setLastModifiedTime(file, FileTime.from(Instant.now().plusSeconds(3)));
    HttpLocation young = new HttpLocation(resource);
    try (Source bytes = young.open()) {
      assertFalse(HttpLocation.isStrong(young.stamp().key()), young.stamp().key());
      WebServer.await(
          () -> {
            HttpLocation later = new HttpLocation(resource);
            later.open().close();
            return HttpLocation.isStrong(later.stamp().key());
          });
      assertArrayEquals(ARCHIVE, bytes.readBytes(0, ARCHIVE.length));
    }
  }
}
