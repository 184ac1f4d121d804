package io.github.tarfs.internal.volume;

import static io.github.tarfs.testing.Archives.content;
import static io.github.tarfs.testing.Archives.put;
import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.testing.Archives;
import io.github.tarfs.testing.Crew;
import io.github.tarfs.testing.Place;
import io.github.tarfs.testing.Place.Site;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.FileChannel;
import java.nio.file.ClosedFileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.apache.commons.io.function.IORunnable;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Many threads on one file system, with commits, interrupts and a close among them. */
class ConcurrencyTest {
  /** Raise it to search for longer. */
  private static final int ROUNDS = Integer.getInteger("tarfs.rounds", 12);

  private static final int SIZE = 300_000;
  private static final byte[] FIXED = content("fixed", SIZE);

  @TempDir Path directory;

  static Stream<Arguments> placesAndCrews() {
    return Stream.of(Place.values())
        .flatMap(place -> Stream.of(Crew.values()).map(crew -> Arguments.of(place, crew)));
  }

  @ParameterizedTest
  @MethodSource("placesAndCrews")
  void readersAndWritersGetTheRightBytes(Place place, Crew crew) throws Exception {
    work(place, crew, threads -> {});
  }

  @ParameterizedTest
  @MethodSource("placesAndCrews")
  void anInterruptFailsOnlyItsOwnCall(Place place, Crew crew) throws Exception {
    Random random = new Random(1);
    work(
        place,
        crew,
        threads -> {
          while (threads.stream().anyMatch(Thread::isAlive)) {
            threads.get(random.nextInt(threads.size())).interrupt();
            LockSupport.parkNanos(random.nextInt(200_000));
          }
        });
  }

  /** Two threads write, one commits and compacts, and two read until the others are done. */
  private void work(Place place, Crew crew, Consumer<List<Thread>> meanwhile) throws Exception {
    try (Site site = place.in(directory)) {
      Map<String, Long> expected = new ConcurrentHashMap<>(Map.of("fixed", Archives.sum(FIXED)));
      try (TarFileSystem tar = site.open()) {
        put(tar, "fixed", SIZE);
        put(tar, "w0", 0);
        put(tar, "w1", 0);
        tar.commit();
        CountDownLatch busy = new CountDownLatch(3);
        try (FileChannel shared = FileChannel.open(tar.getPath("fixed"))) {
          crew.run(
              5,
              thread -> {
                Random random = new Random(thread);
                try {
                  for (int round = 0; thread < 3 ? round < ROUNDS : busy.getCount() > 0; round++) {
                    switch (thread) {
                      case 0, 1 -> replace(tar, "w" + thread, random, expected);
                      case 2 -> commitOrCompact(tar, round);
                      default -> read(tar, shared, random);
                    }
                    pause();
                  }
                } finally {
                  if (thread < 3) {
                    busy.countDown();
                  }
                }
              },
              meanwhile);
        }
      }
      assertEquals(expected, site.stored());
    }
  }

  /** Virtual threads are not preempted, and one that only yields can starve the others. */
  private static void pause() {
    LockSupport.parkNanos(200_000);
  }

  private static void commitOrCompact(TarFileSystem tar, int round) throws IOException {
    if (round % 3 == 2) {
      tar.compact();
    } else {
      tar.commit();
    }
    LockSupport.parkNanos(2_000_000);
  }

  /** Writes under another name and renames, so that readers only ever see whole files. */
  private static void replace(
      TarFileSystem tar, String name, Random random, Map<String, Long> expected)
      throws IOException {
    byte[] bytes = content(name, random.nextInt(SIZE * 2));
    Path draft = tar.getPath(name + ".part");
    try (OutputStream out = Files.newOutputStream(draft)) {
      for (int at = 0; at < bytes.length; at += 30_000) {
        out.write(bytes, at, Math.min(30_000, bytes.length - at));
        pause();
      }
    }
    Files.move(draft, tar.getPath(name), ATOMIC_MOVE);
    expected.put(name, Archives.sum(bytes));
  }

  private static byte[] readAll(Path file) throws IOException {
    try (InputStream in = Files.newInputStream(file)) {
      return in.readAllBytes();
    }
  }

  private static void read(TarFileSystem tar, FileChannel shared, Random random)
      throws IOException {
    String name = "w" + random.nextInt(2);
    byte[] bytes = readAll(tar.getPath(name));
    assertArrayEquals(content(name, bytes.length), bytes);
    for (int i = 0; i < 20; i++) {
      int at = random.nextInt(SIZE - 50_000);
      ByteBuffer part = ByteBuffer.allocate(50_000);
      try {
        shared.read(part, at);
        assertEquals(ByteBuffer.wrap(FIXED, at, 50_000), part.flip());
      } catch (InterruptedIOException e) {
        assertTrue(Thread.interrupted(), "a call failed for another thread's interrupt");
      }
    }
  }

  @ParameterizedTest
  @EnumSource
  void anInterruptedThreadCommitsAndCloses(Place place) throws IOException {
    try (Site site = place.in(directory)) {
      Thread.currentThread().interrupt();
      try (TarFileSystem tar = site.open()) {
        for (String name : List.of("fixed", "gone")) {
          try (OutputStream out = Files.newOutputStream(tar.getPath(name))) {
            out.write(FIXED);
          }
          tar.commit();
        }
        Files.delete(tar.getPath("gone"));
      } finally {
        assertTrue(Thread.interrupted(), "the interrupt was swallowed");
      }
      assertEquals(Map.of("fixed", Archives.sum(FIXED)), site.stored());
    }
  }

  @ParameterizedTest
  @EnumSource
  void anOpenChannelSurvivesEveryChange(Place place) throws IOException {
    try (Site site = place.in(directory);
        TarFileSystem tar = site.open()) {
      put(tar, "fixed", SIZE);
      tar.commit();
      Files.write(tar.getPath("pending"), FIXED);
      try (FileChannel committed = FileChannel.open(tar.getPath("fixed"));
          FileChannel pending = FileChannel.open(tar.getPath("pending"));
          FileChannel writer = FileChannel.open(tar.getPath("log"), CREATE, READ, WRITE)) {
        List<IORunnable> changes =
            List.of(
                () -> put(tar, "fixed", 10),
                () -> put(tar, "pending", 10),
                tar::commit,
                () -> Files.delete(tar.getPath("fixed")),
                tar::commit,
                tar::compact,
                () -> put(tar, "other", SIZE),
                tar::commit);
        for (IORunnable change : changes) {
          writer.write(ByteBuffer.wrap(FIXED, (int) writer.size(), SIZE / changes.size()));
          change.run();
          assertStartsLikeFixed(SIZE, committed);
          assertStartsLikeFixed(SIZE, pending);
          assertStartsLikeFixed((int) writer.position(), writer);
        }
      }
      assertEquals(Archives.sum(FIXED), site.stored().get("log"));
    }
  }

  private static void assertStartsLikeFixed(int size, FileChannel channel) throws IOException {
    ByteBuffer bytes = ByteBuffer.allocate(SIZE + 1);
    channel.read(bytes, 0);
    assertEquals(ByteBuffer.wrap(FIXED, 0, size), bytes.flip());
  }

  @ParameterizedTest
  @MethodSource("placesAndCrews")
  void closeKeepsWhatWasWrittenAndRefusesTheRest(Place place, Crew crew) throws Exception {
    Random random = new Random(2);
    for (int round = 0; round < ROUNDS / 2; round++) {
      try (Site site = place.in(Files.createDirectory(directory.resolve("r" + round)))) {
        TarFileSystem tar = site.open();
        put(tar, "fixed", SIZE);
        tar.commit();
        Map<String, Long> written = new ConcurrentHashMap<>();
        long delay = random.nextInt(20_000_000);
        crew.run(6, thread -> raceWithClose(tar, thread, delay, written));
        assertFalse(tar.isOpen());
        Map<String, Long> stored = site.stored();
        stored.keySet().retainAll(written.keySet());
        assertEquals(written, stored);
      }
    }
  }

  private static void raceWithClose(
      TarFileSystem tar, int thread, long delay, Map<String, Long> written) throws IOException {
    if (thread < 2) {
      LockSupport.parkNanos(delay);
      tar.close();
      assertFalse(tar.isOpen());
      return;
    }
    try {
      for (int i = 0; i < 100; i++) {
        String name = thread + "-" + i;
        switch (thread) {
          case 2 -> commitOrCompact(tar, i);
          case 3 -> assertArrayEquals(FIXED, readAll(tar.getPath("fixed")));
          default -> {
            byte[] bytes = Arrays.copyOf(FIXED, 20_000 + i);
            Files.write(tar.getPath(name), bytes);
            written.put(name, Archives.sum(bytes));
            assertArrayEquals(bytes, readAll(tar.getPath(name)));
          }
        }
        pause();
      }
    } catch (ClosedFileSystemException | ClosedChannelException e) {
      assertFalse(tar.isOpen());
    }
  }
}
