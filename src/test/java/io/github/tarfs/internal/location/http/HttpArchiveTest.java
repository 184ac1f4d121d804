package io.github.tarfs.internal.location.http;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarOptions;
import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.testing.Certificate;
import io.github.tarfs.testing.RangeServer;
import io.github.tarfs.testing.RawTar;
import io.github.tarfs.testing.Tools;
import io.github.tarfs.testing.Trees;
import java.io.ByteArrayOutputStream;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.net.URI;
import java.nio.ByteBuffer;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystemAlreadyExistsException;
import java.nio.file.FileSystemNotFoundException;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.ReadOnlyFileSystemException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ForkJoinPool;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import javax.net.ssl.SSLContext;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Archives at URLs: their names, their indexes, and what they cost. */
class HttpArchiveTest {
  private static final int MEMBERS = 1500;
  private static final TarOptions DEFAULTS = TarOptions.defaults();

  @TempDir Path temp;
  private RangeServer server;

  @BeforeEach
  void start() throws IOException {
    server = RangeServer.plain();
  }

  @AfterEach
  void stop() {
    server.close();
  }

  private static String noise(long seed, int length) {
    return new String(Trees.randomBytes(seed, length), ISO_8859_1);
  }

  private static byte[] small(String content) {
    return new RawTar().file("f", content).end().bytes();
  }

  private static byte[] gzip(byte[] bytes) throws IOException {
    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    try (OutputStream out = new GZIPOutputStream(packed)) {
      out.write(bytes);
    }
    return packed.toByteArray();
  }

  /** Small members that do not compress, and a large one last. */
  private static byte[] many(int count, boolean compressed) throws IOException {
    RawTar tar = new RawTar();
    for (int i = 0; i < count; i++) {
      tar.file("m" + i, noise(i, 2000));
    }
    byte[] bytes = tar.file("last", noise(-1, 2 << 20)).end().bytes();
    return compressed ? gzip(bytes) : bytes;
  }

  private static void read(FileSystem tar, int member) throws IOException {
    assertArrayEquals(
        Trees.randomBytes(member, 2000), Files.readAllBytes(tar.getPath("m" + member)));
  }

  private static long listed(FileSystem tar) throws IOException {
    try (Stream<Path> names = Files.list(tar.getPath("/"))) {
      return names.count();
    }
  }

  private void assertCost(int requests, long bytes) {
    String cost =
        server.calls.stream().map(call -> call.start + "-" + call.end).toList().toString();
    assertTrue(server.calls.size() <= requests && server.bytes() <= bytes, cost);
    server.calls.clear();
  }

  private Path publishersIndex(byte[] archive) throws IOException {
    Path index = temp.resolve("published.idx");
    TarFileSystems.open(Files.write(temp.resolve("original"), archive), DEFAULTS.withIndex(index))
        .close();
    return index;
  }

  private static <T extends Throwable> T failsDiscreetly(Class<T> type, Executable action) {
    T failure = assertThrows(type, action);
    StringWriter trace = new StringWriter();
    failure.printStackTrace(new PrintWriter(trace));
    assertFalse(trace.toString().contains("secret"), trace::toString);
    return failure;
  }

  @ParameterizedTest
  @CsvSource({
    "false, false, 1500",
    "false, true, 1500",
    "true, false, 1500",
    "true, true, 1500",
    "false, false, 380"
  })
  @Tag("slow")
  void anIndexMakesReadsCheap(boolean compressed, boolean published, int count) throws IOException {
    byte[] archive = many(count, compressed);
    URI url = server.put("/a", archive);
    TarOptions indexed =
        DEFAULTS.withIndex(published ? publishersIndex(archive) : temp.resolve("idx"));
    if (!published) {
      TarFileSystems.open(url, indexed).close();
      assertCost(8, archive.length * 11L / 10);
    }
    for (int member = 0; member < count; member += 37) {
      try (TarFileSystem tar = TarFileSystems.open(url, indexed)) {
        read(tar, member);
        assertEquals(2000, Files.size(tar.getPath("m" + member)));
        if (compressed || !published) {
          assertEquals(count + 1, listed(tar));
        }
      }
      assertCost(4, 1 << 20);
    }
    for (int first = 0; first + 100 < count; first += 270) {
      try (TarFileSystem tar = TarFileSystems.open(url, indexed)) {
        server.calls.clear();
        for (int member = first; member < first + 100; member++) {
          read(tar, member);
        }
      }
      assertCost(2, 2 << 20);
    }
  }

  @Test
  void aScanSkipsLargeMembers() throws IOException {
    long size = 64 << 20;
    long stride = 512 + size;
    server.put(
        "/a",
        new Source() {
          @Override
          public long size() {
            return 100 * stride + 1024;
          }

          @Override
          public int read(long position, ByteBuffer into) {
            byte[] block = new byte[512];
            if (position % stride < 512 && position < 100 * stride) {
              block =
                  new RawTar()
                      .member(
                          '0',
                          "m" + position / stride,
                          "",
                          header -> RawTar.put(header, 124, String.format("%011o", size)))
                      .bytes();
            }
            int count = (int) Math.min(into.remaining(), 512 - position % 512);
            into.put(block, (int) (position % 512), count);
            return count;
          }

          @Override
          public void close() {}
        });
    try (TarFileSystem tar = TarFileSystems.open(server.url("/a"))) {
      assertEquals(100, listed(tar));
    }
    assertCost(102, 1 << 20);
  }

  @Test
  void aChangedArchiveIsScanned() throws IOException {
    TarOptions indexed = DEFAULTS.withIndex(temp.resolve("idx"));
    for (String middle : List.of("one", "two")) {
      URI url =
          server.put("/a", new RawTar().file("a", "").file(middle, "").file("z", "").end().bytes());
      try (TarFileSystem tar = TarFileSystems.open(url, indexed)) {
        assertTrue(Files.exists(tar.getPath(middle)));
      }
    }
  }

  @Test
  void anIndexMadeUnderAWeakTagServesOnceThatIsStrong() throws IOException {
    TarOptions indexed = DEFAULTS.withIndex(temp.resolve("idx"));
    byte[] archive = many(MEMBERS, true);
    URI url = server.put("/a", archive);
    for (String tag : List.of("W/\"one\"", "\"one\"", "\"two\"")) {
      server.calls.clear();
      server.fault =
          call -> {
            call.reply.set("ETag", tag);
            call.reply.set("Last-Modified", "Mon, 01 Jan 2024 00:00:00 GMT");
          };
      TarFileSystems.open(url, indexed).close();
      assertEquals(tag.equals("\"one\""), server.bytes() < archive.length / 2, tag);
    }
  }

  @Test
  void theLastOfSeveralGzipMembersVouchesForNothing() throws IOException {
    ByteArrayOutputStream joined = new ByteArrayOutputStream();
    byte[] plain = many(MEMBERS, false);
    joined.writeBytes(gzip(Arrays.copyOf(plain, 1 << 20)));
    joined.writeBytes(gzip(Arrays.copyOfRange(plain, 1 << 20, plain.length)));
    TarOptions indexed = DEFAULTS.withIndex(publishersIndex(joined.toByteArray()));
    try (TarFileSystem tar = TarFileSystems.open(server.put("/a", joined.toByteArray()), indexed)) {
      assertEquals(MEMBERS + 1, listed(tar));
    }
    assertTrue(server.bytes() >= joined.size());
  }

  @Test
  void anIndexBesideTheArchiveIsUsedOrWarnedOf() throws IOException {
    byte[] archive = many(MEMBERS, true);
    URI url = URI.create(server.put("/a.tgz", archive) + "?secret");
    TarOptions options = DEFAULTS.withIndex(true).withHttpHeaders(Map.of("X-Token", "secret"));
    String about = "the index at " + server.url("/a.tgz.tarfs-index");
    assertEquals(
        List.of(about + " cannot be read (the server answered 404), so the archive was scanned"),
        warnings(url, options));
    server.put("/a.tgz.tarfs-index", Files.readAllBytes(publishersIndex(small("other"))));
    assertEquals(
        List.of(about + " does not fit, so the archive was scanned"), warnings(url, options));
    server.put("/a.tgz.tarfs-index", Files.readAllBytes(publishersIndex(archive)));
    server.calls.clear();
    assertEquals(List.of(), warnings(url, options));
    assertTrue(
        server.calls.stream()
            .allMatch(
                call ->
                    call.request.containsKey("X-Token") && "secret".equals(call.uri.getQuery())));
    assertCost(8, 2 << 20);
  }

  private static List<String> warnings(URI url, TarOptions options) throws IOException {
    try (TarFileSystem tar = TarFileSystems.open(url, options)) {
      read(tar, 700);
      assertEquals(MEMBERS + 1, listed(tar));
      return tar.warnings();
    }
  }

  @Test
  void anIndexElsewhereGetsNoHeadersAndMayNeedAScan() throws IOException {
    byte[] archive = many(MEMBERS, false);
    try (RangeServer other = RangeServer.plain()) {
      URI index = other.put("/idx", Files.readAllBytes(publishersIndex(archive)));
      TarOptions options =
          TarOptions.from(Map.of("index", index + "?secret", "httpHeaders", "X-Token: secret"));
      assertEquals(
          List.of(
              "the index at "
                  + index
                  + " could not vouch for an answer, so the archive was scanned"),
          warnings(server.put("/a", archive), options));
      try (TarFileSystem local = TarFileSystems.open(archive, options)) {
        assertEquals(List.of(), local.warnings());
      }
      assertFalse(other.calls.isEmpty());
      assertTrue(other.calls.stream().noneMatch(call -> call.request.containsKey("X-Token")));
      assertFalse(options.toString().contains("secret"), options::toString);
      assertEquals(options, TarOptions.from(options.toMap()));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"/a.tar", "/a.tar?k=secret", "/d!/a.tar?k=secret!/secret%20"})
  void urisAndUrlsLeadThereAndBack(String rest) throws IOException {
    byte[] outer =
        new RawTar()
            .file("in.tar", new String(small("deep"), ISO_8859_1))
            .file("a b!", "top")
            .end()
            .bytes();
    server.put(URI.create(rest).getPath(), outer);
    String url = server.url(rest).toString().replace("//", "//me:secret@");
    URI top = URI.create("tar:" + url + "!/a%20b%21");
    URI deep = URI.create("tar:tar:" + url + "!/in.tar!/f");
    Path index = temp.resolve("idx");
    for (URI uri : List.of(top, deep)) {
      String content = uri.equals(top) ? "top" : "deep";
      try (FileSystem tar = FileSystems.newFileSystem(uri, Map.of("index", index))) {
        Path file = Path.of(uri);
        assertEquals(content, Files.readString(file));
        assertEquals(uri, file.toUri());
        assertTrue(tar.isReadOnly());
        assertThrows(ReadOnlyFileSystemException.class, () -> Files.delete(file));
        assertFalse(
            (tar + " " + Files.getFileStore(file) + Files.readString(index, ISO_8859_1))
                .contains("secret"));
        failsDiscreetly(
            FileSystemAlreadyExistsException.class, () -> FileSystems.newFileSystem(uri, Map.of()));
      }
      failsDiscreetly(FileSystemNotFoundException.class, () -> Path.of(uri));
      try (InputStream in = uri.toURL().openStream()) {
        assertEquals(content, new String(in.readAllBytes(), ISO_8859_1));
      }
      failsDiscreetly(
          FileNotFoundException.class, () -> URI.create(uri + "x").toURL().openStream());
    }
    try (FileSystem one = TarFileSystems.open(deep);
        FileSystem two = TarFileSystems.open(deep)) {
      for (FileSystem tar : List.of(one, two)) {
        assertEquals(tar.getPath("/f"), Path.of(tar.getPath("f").toUri()));
      }
    }
    assertTrue(server.calls.stream().allMatch(call -> call.uri.toString().equals(rest)));
    assertEquals("Basic bWU6c2VjcmV0", server.calls.get(0).request.getFirst("Authorization"));
  }

  @Test
  void whatCannotWorkIsRefusedBeforeAnyRequest() {
    URI url = server.url("/a.tar?secret");
    for (TarOptions options :
        List.of(
            DEFAULTS.withCreate(true), DEFAULTS.withAccessMode(TarOptions.AccessMode.READ_WRITE))) {
      assertTrue(
          failsDiscreetly(AccessDeniedException.class, () -> TarFileSystems.open(url, options))
              .getReason()
              .contains("can only be read"));
    }
    for (String bad : List.of("http:a?secret", "http://me:secret@/a", "file:///a.tar")) {
      failsDiscreetly(IllegalArgumentException.class, () -> TarFileSystems.open(URI.create(bad)));
    }
    for (Object bad :
        List.of("secret", "Range: secret", "a secret: b", Map.of("A", "secret\r\nB: c"), 7)) {
      assertTrue(
          failsDiscreetly(
                  IllegalArgumentException.class, () -> TarOptions.from(Map.of("httpHeaders", bad)))
              .getMessage()
              .contains("httpHeaders"));
    }
    failsDiscreetly(
        IllegalArgumentException.class, () -> TarOptions.from(Map.of("index", url + " %")));
    assertCost(0, 0);
  }

  @Test
  void anEmptyFileIsAnEmptyArchive() throws IOException {
    try (TarFileSystem tar = TarFileSystems.open(server.put("/a", new byte[0]))) {
      assertEquals(0, listed(tar));
    }
  }

  @Test
  void httpsFollowsTheDefaultContextAndNeverStepsDown() throws Exception {
    SSLContext tls = Certificate.create(temp.resolve("keys")).context();
    SSLContext before = SSLContext.getDefault();
    try (RangeServer secure = RangeServer.secure(tls)) {
      URI url = URI.create(secure.put("/a", many(100, true)) + "?secret");
      assertTrue(
          failsDiscreetly(IOException.class, () -> TarFileSystems.open(url))
              .getMessage()
              .contains("TLS failed"));
      SSLContext.setDefault(tls);
      server.fault = call -> call.redirect(url);
      try (TarFileSystem tar = TarFileSystems.open(server.url("/up"))) {
        read(tar, 99);
      }
      secure.fault = call -> call.redirect(server.url("/down"));
      assertTrue(
          failsDiscreetly(IOException.class, () -> TarFileSystems.open(url))
              .getMessage()
              .contains("https to http"));
      assertCost(1, 0);
    } finally {
      SSLContext.setDefault(before);
    }
  }

  /** Reads a local archive and then a URL with the common pool blocked, and counts threads. */
  public static final class Client {
    private Client() {}

    public static void main(String[] args) throws Exception {
      CountDownLatch blocked = new CountDownLatch(ForkJoinPool.getCommonPoolParallelism());
      for (long i = blocked.getCount(); i > 0; i--) {
        ForkJoinPool.commonPool()
            .execute(
                () -> {
                  blocked.countDown();
                  while (true) {
                    java.util.concurrent.locks.LockSupport.park();
                  }
                });
      }
      blocked.await();
      TarFileSystems.open(
              Path.of(args[0]).resolve("a.tar"),
              TarOptions.from(Map.of("index", true, "httpHeaders", "A: b")))
          .close();
      for (int i = 0; i < 20; i++) {
        try (TarFileSystem tar = TarFileSystems.open(URI.create(args[1]))) {
          System.out.print(Files.size(tar.getPath("f")) == 200_000 ? "." : "wrong");
        } catch (IOException e) {
          System.out.print(e.getMessage());
          return;
        }
      }
      long clients =
          Thread.getAllStackTraces().keySet().stream()
              .filter(thread -> thread.getName().endsWith("SelectorManager"))
              .count();
      System.out.print(clients < 10 ? " few" : " many");
    }
  }

  private String runClient(String... jvmOptions) throws IOException {
    Files.write(temp.resolve("a.tar"), small("x"));
    URI url = server.put("/a", small(noise(1, 200_000)));
    return Tools.run(temp, (Object[]) Tools.java(List.of(jvmOptions), Client.class, temp, url));
  }

  @Test
  void nothingWaitsForTheCommonPoolOrPilesUpThreads() throws IOException {
    assertEquals(
        ".".repeat(20) + " few",
        runClient("-Djava.util.concurrent.ForkJoinPool.common.parallelism=2"));
  }

  @Test
  void onlyAUrlNeedsTheHttpModule() throws IOException {
    assertTrue(runClient("--limit-modules=java.base").endsWith("--add-modules java.net.http"));
  }

  @Test
  void theDefaultProxyIsUsed() throws IOException {
    try (RangeServer proxy = RangeServer.plain()) {
      proxy.put("/a", small(noise(1, 200_000)));
      String output =
          runClient(
              "-Dhttp.proxyHost=127.0.0.1",
              "-Dhttp.proxyPort=" + proxy.url("").getPort(),
              "-Dhttp.nonProxyHosts=");
      assertEquals(".".repeat(20) + " few", output);
      assertCost(0, 0);
    }
  }
}
