package io.github.tarfs.internal.location.http;

import static java.nio.file.StandardWatchEventKinds.ENTRY_CREATE;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTimeoutPreemptively;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarFiles;
import io.github.tarfs.TarOptions;
import io.github.tarfs.testing.RangeServer;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.URI;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import org.apache.commons.io.IOUtils;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * An interrupt or a close ends a wait for the server, and a wait for a thread that waits for it.
 */
class StalledServerTest {
  private static final int SIZE = 1 << 20;

  /** Less than the time-out that would end the wait anyway. */
  private static final Duration SOON = Duration.ofSeconds(10);

  enum Stall {
    BEFORE_THE_REPLY,
    IN_THE_BODY,
    BETWEEN_TRIES
  }

  @TempDir Path temp;
  private RangeServer server;
  private TarFileSystem tar;

  /** Keeps the shared client alive, whose end would also end its requests. */
  private TarFileSystem other;

  private record Waiter(Thread thread, FutureTask<?> result) {
    static Waiter start(Callable<?> work) throws IOException {
      FutureTask<?> result = new FutureTask<>(work);
      Thread thread = new Thread(result);
      thread.start();
      WebServer.await(() -> result.isDone() || thread.getState().name().endsWith("WAITING"));
      return new Waiter(thread, result);
    }

    Throwable failure() {
      return assertThrows(
              ExecutionException.class, () -> result.get(SOON.toSeconds(), TimeUnit.SECONDS))
          .getCause();
    }
  }

  @BeforeEach
  void start() throws IOException {
    server = RangeServer.plain();
    other = TarFileSystems.open(server.put("/other", new byte[0]));
  }

  @AfterEach
  void stop() throws IOException {
    IOUtils.close(server, tar, other);
  }

  /**
   * With an index, so that nothing is cached. The publisher's does not vouch for a missing name.
   */
  private void open(String name, boolean publishersIndex) throws IOException {
    Path tree = Files.createDirectory(temp.resolve("tree"));
    for (int i = 0; i < 3; i++) {
      Files.write(tree.resolve("m" + i), Trees.randomBytes(i, SIZE));
    }
    TarFiles.pack(tree, temp.resolve(name));
    URI url = server.put("/a", Files.readAllBytes(temp.resolve(name)));
    TarOptions indexed = TarOptions.defaults().withIndex(temp.resolve("idx"));
    if (publishersIndex) {
      TarFileSystems.open(temp.resolve(name), indexed).close();
    } else {
      TarFileSystems.open(url, indexed).close();
    }
    tar = TarFileSystems.open(url, indexed);
  }

  private void assertWaitsEnd(Stall stall, int threads, Callable<?> work) throws IOException {
    server.calls.clear();
    server.fault =
        call -> {
          switch (stall) {
            case BEFORE_THE_REPLY -> server.hang();
            case IN_THE_BODY -> {
              call.stalls = true;
              call.breakAfter = 1;
            }
            case BETWEEN_TRIES -> {
              call.refuse(503);
              call.reply.set("Retry-After", "20");
            }
          }
        };
    List<Waiter> waiters = new ArrayList<>(List.of(Waiter.start(work)));
    WebServer.await(() -> !server.calls.isEmpty());
    while (waiters.size() < threads) {
      waiters.add(Waiter.start(work));
    }
    Waiter last = waiters.remove(threads - 1);
    last.thread.interrupt();
    assertInstanceOf(InterruptedIOException.class, last.failure());
    assertFalse(waiters.stream().anyMatch(waiter -> waiter.result.isDone()));

    assertTimeoutPreemptively(SOON, tar::close);
    assertInstanceOf(ClosedChannelException.class, waiters.get(0).failure());
    waiters.forEach(Waiter::failure);
    assertEquals(1, server.calls.size());
  }

  private byte[] read() throws IOException {
    return Files.readAllBytes(tar.getPath("m1"));
  }

  @ParameterizedTest
  @EnumSource
  void whereverTheServerStalls(Stall stall) throws IOException {
    open("a.tar", false);
    assertWaitsEnd(stall, 3, this::read);
  }

  /** More threads than there are decoders to lend. */
  @ParameterizedTest
  @ValueSource(strings = {"a.tar.gz", "a.tar.zst", "a.tar.xz", "a.tar.bz2"})
  @Tag("slow")
  void behindADecoder(String name) throws IOException {
    open(name, false);
    int threads = 10 + 2 * Runtime.getRuntime().availableProcessors();
    assertWaitsEnd(Stall.BEFORE_THE_REPLY, threads, this::read);
  }

  @Test
  void behindAScan() throws IOException {
    open("a.tar", true);
    assertWaitsEnd(Stall.BEFORE_THE_REPLY, 3, () -> Files.size(tar.getPath("missing")));
  }

  /** Watching takes the lock that closing needs, and holds it while it looks the name up. */
  @Test
  void behindAPublishedIndex() throws IOException {
    Path local = temp.resolve("a.tar");
    try (TarFileSystem made =
        TarFileSystems.create(local, TarOptions.defaults().withDurable(false))) {
      for (int i = 0; i < 500; i++) {
        Files.createDirectory(made.getPath(i + "x".repeat(5000)));
      }
    }
    URI url = server.put("/a", Files.readAllBytes(local));
    TarFileSystems.open(url, TarOptions.defaults().withIndex(temp.resolve("idx"))).close();
    server.put("/a.tarfs-index", Files.readAllBytes(temp.resolve("idx")));
    tar = TarFileSystems.open(url, TarOptions.defaults().withIndex(true));
    server.calls.clear();
    server.fault = call -> server.hang();
    Path directory = tar.getPath(300 + "x".repeat(5000));
    Waiter watcher = Waiter.start(() -> directory.register(tar.newWatchService(), ENTRY_CREATE));
    WebServer.await(() -> !server.calls.isEmpty());
    assertTimeoutPreemptively(SOON, tar::close);
    watcher.failure();
  }

  @Test
  void behindAnotherReaderOfTheChannel() throws IOException {
    open("a.tar", false);
    try (SeekableByteChannel channel = Files.newByteChannel(tar.getPath("m1")).position(SIZE / 2)) {
      assertWaitsEnd(Stall.BEFORE_THE_REPLY, 3, () -> channel.read(ByteBuffer.allocate(10)));
    }
  }

  @Test
  void whenTheFetchingThreadIsInterruptedTheNextTakesOver() throws Exception {
    open("a.tar", false);
    server.calls.clear();
    server.fault = call -> server.hang();
    Waiter first = Waiter.start(this::read);
    Waiter second = Waiter.start(this::read);
    WebServer.await(() -> !server.calls.isEmpty());
    server.fault = call -> {};
    first.thread.interrupt();
    assertArrayEquals(Trees.randomBytes(1, SIZE), (byte[]) second.result.get());
    assertInstanceOf(InterruptedIOException.class, first.failure());
  }
}
