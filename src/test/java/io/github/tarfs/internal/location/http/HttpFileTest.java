package io.github.tarfs.internal.location.http;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.internal.bytes.TempSpace;
import io.github.tarfs.testing.RangeServer;
import io.github.tarfs.testing.RangeServer.Call;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.net.URI;
import java.nio.ByteBuffer;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Whatever a server does, a read gives the right bytes or fails. */
class HttpFileTest {
  private static final byte[] BYTES = Trees.randomBytes(1, 300_000);
  private static final String MONDAY = "Mon, 01 Jan 2024 00:00:00 GMT";
  private static final String TUESDAY = "Tue, 02 Jan 2024 00:00:00 GMT";

  private RangeServer server;
  private URI url;
  private long limit = Long.MAX_VALUE;
  private Duration timeout = Duration.ofSeconds(3);

  @BeforeEach
  void start() throws IOException {
    server = RangeServer.plain();
    url = URI.create(server.put("/a", BYTES) + "?key=secret");
  }

  @AfterEach
  void stop() {
    server.close();
  }

  private HttpFile open() throws IOException {
    RequestHeaders headers = RequestHeaders.parse("X-Token: secret");
    return HttpFile.open(new HttpResource(url, headers, TempSpace.MEMORY, limit, timeout));
  }

  private void readAll() throws IOException {
    try (HttpFile file = open()) {
      assertArrayEquals(BYTES, file.readBytes(0, (int) file.size()));
    }
  }

  private void afterProbe(Consumer<Call> fault) {
    server.calls.clear();
    server.fault =
        call -> {
          if (server.calls.size() > 1) {
            fault.accept(call);
          }
        };
  }

  private static IOException fails(String reason, Executable action) {
    IOException failure = assertThrows(IOException.class, action);
    StringWriter trace = new StringWriter();
    failure.printStackTrace(new PrintWriter(trace));
    assertTrue(failure.getMessage().contains(reason), trace::toString);
    assertFalse(trace.toString().contains("secret"), trace::toString);
    return failure;
  }

  private List<String> ranges() {
    return server.calls.stream().map(call -> call.request.getFirst("Range")).toList();
  }

  @Test
  void theProbeIsTheFirstReadAndRangesAreBounded() throws IOException {
    readAll();
    assertEquals(List.of("bytes=0-65535", "bytes=65536-299999"), ranges());
    for (Call call : server.calls) {
      assertEquals("identity", call.request.getFirst("Accept-Encoding"));
      assertEquals("secret", call.request.getFirst("X-Token"));
      assertEquals("key=secret", call.uri.getQuery());
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aCutReplyResumes(boolean chunked) throws IOException {
    server.fault =
        call -> {
          call.chunked = chunked;
          call.breakAfter = 20_000;
        };
    readAll();
    assertTrue(server.bytes() < 2L * BYTES.length, ranges()::toString);
  }

  @Test
  void aShorterRangeIsCarriedOn() throws IOException {
    server.fault = call -> call.sendRange(call.start, Math.min(call.end, call.start + 30_000));
    readAll();
    assertEquals(10, server.calls.size());
  }

  @Test
  void aTrickleOfRepliesEnds() {
    server.fault = call -> call.sendRange(call.start, call.start + 1);
    fails("tried 65 times", this::readAll);
  }

  @Test
  void aStallTimesOut() throws IOException {
    timeout = Duration.ofMillis(500);
    afterProbe(
        call -> {
          call.stalls = true;
          call.breakAfter = 200_000;
        });
    readAll();
    afterProbe(call -> server.hang());
    fails("timed out", this::readAll);
  }

  @ParameterizedTest
  @ValueSource(ints = {408, 429, 500, 503})
  void aBusyServerIsAskedAgainButNotForEver(int status) throws IOException {
    server.fault =
        call -> {
          if (server.calls.size() % 3 != 0) {
            call.refuse(status);
          }
        };
    readAll();
    timeout = Duration.ofMillis(250);
    afterProbe(call -> call.refuse(status));
    long start = System.nanoTime();
    fails("answered " + status + "; tried ", this::readAll);
    assertTrue(System.nanoTime() - start >= timeout.multipliedBy(3).toNanos());
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void anOutageIsOutlastedHoweverManyTriesItTakes(boolean ranges) throws IOException {
    timeout = Duration.ofMillis(600);
    server.fault =
        call -> {
          if (!ranges) {
            call.ignoreRange();
          }
          if (server.calls.size() == 1) {
            call.breakAfter = 30_000;
          } else if (server.calls.size() <= 8) {
            call.refuse(503);
          }
        };
    readAll();
    assertEquals(9, server.calls.size());
  }

  /** Each reply takes longer than the time-out, and than all the patience with a silent server. */
  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  @Tag("slow")
  void aLongReplyThatMakesProgressIsNotCutAndMayBeRetried(boolean ranges) throws IOException {
    timeout = Duration.ofMillis(600);
    server.fault =
        call -> {
          if (!ranges) {
            call.ignoreRange();
          }
          call.pausePerPiece = Duration.ofMillis(100);
          call.breakAfter = server.calls.size() == (ranges ? 2 : 1) ? 200_000 : Long.MAX_VALUE;
        };
    readAll();
    assertEquals(ranges ? 3 : 2, server.calls.size());
  }

  @Test
  void aDownloadStartsOverWhileItGetsFurther() throws IOException {
    server.fault =
        call -> {
          call.ignoreRange();
          call.breakAfter = server.calls.size() * 40_000L;
        };
    readAll();
    assertEquals(8, server.calls.size());
  }

  @Test
  @Tag("slow")
  void aDownloadThatGetsNoFurtherIsGivenUpByTime() throws IOException {
    server.fault =
        call -> {
          call.ignoreRange();
          call.breakAfter = server.calls.size() < 10 ? 40_000 : Long.MAX_VALUE;
        };
    readAll();

    timeout = Duration.ofMillis(600);
    server.fault =
        call -> {
          call.ignoreRange();
          call.breakAfter = 40_000;
        };
    fails("; tried ", this::readAll);
  }

  @Test
  void aServerThatWasNeverReachedIsGivenUpSooner() {
    timeout = Duration.ofSeconds(1);
    server.close();
    IOException failure = fails("no connection could be made; tried ", this::readAll);
    // The pauses alone leave room for 16 tries or more in three time-outs.
    assertTrue(failure.getMessage().matches(".*tried (\\d|10) times"), failure::getMessage);
  }

  @ParameterizedTest
  @ValueSource(strings = {"999999999999999999", "Fri, 31 Dec 9999 23:59:59 GMT", MONDAY, "soon"})
  void retryAfterIsBounded(String when) throws IOException {
    timeout = Duration.ofMillis(500);
    server.fault =
        call -> {
          if (server.calls.size() == 1) {
            call.refuse(429);
            call.reply.set("Retry-After", when);
          }
        };
    readAll();
  }

  @Test
  void refusalsHaveTheirTypesAndAreFinal() {
    Map.of(
            404,
            NoSuchFileException.class,
            401,
            AccessDeniedException.class,
            403,
            AccessDeniedException.class,
            400,
            FileSystemException.class)
        .forEach(
            (status, type) -> {
              server.calls.clear();
              server.fault = call -> call.refuse(status);
              assertEquals(type, fails("answered " + status, this::readAll).getClass());
              assertEquals(1, server.calls.size());
            });
  }

  @Test
  void aChangeIsAnError() {
    List<Consumer<Call>> changes =
        List.of(
            call -> call.reply.set("ETag", "\"other\""),
            call -> call.reply.remove("ETag"),
            call -> call.reply.set("Content-Encoding", "gzip"),
            call -> call.reply.set("Content-Range", "bytes 65536-299999/300001"),
            call -> call.refuse(416),
            call -> call.refuse(404),
            call -> {
              call.ignoreRange();
              call.reply.set("ETag", "\"other\"");
            },
            call -> {
              call.ignoreRange();
              call.chunked = true;
              call.end--;
            });
    for (Consumer<Call> change : changes) {
      afterProbe(change);
      assertEquals(FileSystemException.class, fails("has changed", this::readAll).getClass());
    }
  }

  @Test
  void theTimeCountsOnlyWithoutAStrongTag() throws IOException {
    Consumer<Call> ageing =
        call -> call.reply.set("Last-Modified", call.start == 0 ? MONDAY : TUESDAY);
    Consumer<Call> weak = call -> call.reply.set("ETag", "W/\"one\"");
    server.fault = ageing;
    readAll();
    server.fault = weak;
    readAll();
    server.fault = ageing.andThen(weak);
    fails("has changed", this::readAll);
  }

  private void serveVersions(String firstTag, String firstTime, String tag, String time) {
    server.fault =
        call -> {
          call.reply.set("ETag", call.start == 0 ? firstTag : tag);
          call.reply.set("Last-Modified", call.start == 0 ? firstTime : time);
        };
  }

  @ParameterizedTest
  @CsvSource({"W/\"one\", \"one\"", "\"one\", W/\"one\""})
  void aWeakTagMatchesItsStrongFormAtTheSameTime(String first, String later) throws IOException {
    serveVersions(first, MONDAY, later, MONDAY);
    readAll();
    serveVersions(first, MONDAY, later, TUESDAY);
    fails("has changed", this::readAll);
    serveVersions(first, MONDAY, later.replace("one", "two"), MONDAY);
    fails("has changed", this::readAll);
  }

  @Test
  void aWrongRangeIsAnError() {
    List<Consumer<Call>> faults =
        List.of(
            call -> call.sendRange(call.start + 1, call.end),
            call -> call.reply.remove("Content-Range"),
            call -> call.reply.set("Content-Range", "bytes 9-1/secret"),
            call -> call.start++,
            call -> {
              call.sendRange(call.start, call.end - 1);
              call.chunked = true;
              call.end++;
            });
    for (Consumer<Call> fault : faults) {
      server.fault = fault;
      fails("Content-Range", this::readAll);
      afterProbe(fault);
      fails("Content-Range", this::readAll);
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void withoutRangesThereIsOneDownload(boolean chunked) throws IOException {
    Consumer<Call> whole =
        call -> {
          call.ignoreRange();
          call.chunked = chunked;
        };
    server.fault = whole;
    limit = BYTES.length;
    readAll();
    assertEquals(1, server.calls.size());

    afterProbe(whole);
    try (HttpFile file = open()) {
      assertEquals(BYTES[200_000], file.readBytes(200_000, 1)[0]);
      assertArrayEquals(BYTES, file.readBytes(0, BYTES.length));
    }
    assertEquals(2, server.calls.size());

    server.calls.clear();
    server.fault = whole.andThen(call -> call.breakAfter = server.calls.size() * 200_000L);
    readAll();
    assertEquals(2, server.calls.size());

    server.fault = whole;
    limit--;
    fails("maxExpandedBytes", this::readAll);
  }

  @Test
  void anUntoldLengthIsFoundByADownload() throws IOException {
    server.fault = call -> call.reply.set("Content-Range", "bytes 0-65535/*");
    readAll();
    assertEquals(Arrays.asList("bytes=0-65535", null), ranges());
  }

  @Test
  void anEmptyFileHasNoRange() throws IOException {
    server.put("/a", new byte[0]);
    try (HttpFile file = open()) {
      assertEquals(0, file.size());
      assertEquals(-1, file.read(0, ByteBuffer.allocate(1)));
    }
  }

  @Test
  void aRedirectIsRememberedUntilItExpiresAndGetsNoHeaders() throws IOException {
    try (RangeServer store = RangeServer.plain()) {
      URI object = store.put("/object", BYTES);
      AtomicInteger valid = new AtomicInteger();
      server.fault = call -> call.redirect(object + "?secret=" + valid);
      store.fault =
          call -> {
            if (!call.uri.getQuery().equals("secret=" + valid)) {
              call.refuse(403);
            }
          };
      try (HttpFile file = open()) {
        assertEquals(BYTES[100_000], file.readBytes(100_000, 1)[0]);
        assertEquals(1, server.calls.size());
        valid.incrementAndGet();
        assertArrayEquals(BYTES, file.readBytes(0, BYTES.length));
        assertEquals(2, server.calls.size());
      }
      assertTrue(store.calls.stream().noneMatch(call -> call.request.containsKey("X-Token")));
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void anExpiredTargetIsLeftWhateverItAnswers(boolean tagged) throws IOException {
    List<Consumer<Call>> answers =
        List.of(
            call -> call.redirect("/page"),
            call -> call.redirect("/whole-page"),
            call -> call.redirect("/chunked-page"),
            call -> call.redirect(call.uri),
            call -> call.redirect("mailto:nobody"),
            call -> call.refuse(200),
            call -> call.refuse(204),
            call -> call.refuse(400),
            call -> call.refuse(404),
            call -> call.refuse(416),
            call -> call.refuse(503),
            call -> call.sendRange(0, 10));
    server.put("/signed", BYTES);
    for (String page : List.of("/page", "/whole-page", "/chunked-page")) {
      server.put(page, new byte[200_000]);
    }
    AtomicInteger valid = new AtomicInteger();
    server.fault =
        call -> {
          String path = call.uri.getPath();
          if (!tagged) {
            call.reply.remove("ETag");
          }
          if (path.equals("/a")) {
            call.redirect("/signed?" + valid);
          } else if (path.endsWith("-page")) {
            call.ignoreRange();
            call.chunked = path.equals("/chunked-page");
          } else if (path.equals("/signed") && !call.uri.getQuery().equals(valid.toString())) {
            answers.get(valid.get() - 1).accept(call);
          }
        };
    try (HttpFile file = open()) {
      while (valid.incrementAndGet() <= answers.size()) {
        assertArrayEquals(
            Arrays.copyOfRange(BYTES, 100_000, 101_000), file.readBytes(100_000, 1000));
      }
    }
    assertEquals(
        answers.size() + 1,
        server.calls.stream().filter(call -> call.uri.getPath().equals("/a")).count());
  }

  @ParameterizedTest
  @ValueSource(strings = {"?moved", "a?moved", "/a?moved#part"})
  void aRedirectWithinTheOriginKeepsTheHeaders(String location) throws IOException {
    server.fault =
        call -> {
          if (!call.uri.getQuery().equals("moved")) {
            call.redirect(location);
          }
        };
    readAll();
    assertTrue(server.calls.stream().allMatch(call -> call.request.containsKey("X-Token")));
  }

  @ParameterizedTest
  @ValueSource(strings = {"/a?secret", "", "file:///a?secret", "/a?secret=%"})
  void aBadRedirectIsAnError(String location) {
    server.fault = call -> call.redirect(location);
    fails("redirect", this::readAll);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void anInterruptEndsOnlyItsOwnRead(boolean inBody) throws Exception {
    CountDownLatch asked = new CountDownLatch(1);
    timeout = Duration.ofMinutes(1);
    try (HttpFile file = open()) {
      server.fault =
          call -> {
            call.stalls = true;
            call.breakAfter = 1;
            asked.countDown();
            if (!inBody) {
              server.hang();
            }
          };
      FutureTask<Boolean> stuck =
          new FutureTask<>(
              () -> {
                assertThrows(InterruptedIOException.class, () -> file.readBytes(100_000, 10));
                return Thread.interrupted();
              });
      Thread reader = new Thread(stuck);
      reader.start();
      asked.await();
      server.fault = call -> {};
      reader.interrupt();
      assertTrue(stuck.get());
      assertArrayEquals(BYTES, file.readBytes(0, BYTES.length));
    }
  }
}
