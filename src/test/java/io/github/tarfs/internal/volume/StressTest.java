package io.github.tarfs.internal.volume;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.nio.file.StandardCopyOption.REPLACE_EXISTING;
import static org.junit.jupiter.api.Assertions.assertEquals;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarFiles;
import io.github.tarfs.TarOptions;
import io.github.tarfs.testing.Archives;
import io.github.tarfs.testing.Crew;
import io.github.tarfs.testing.Trees;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.Semaphore;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * Readers, writers, tree copies in both directions and commits, while every thread of the common
 * pool is taken. {@link Crew} is the watchdog.
 */
class StressTest {
  private static final int ROUNDS = Integer.getInteger("tarfs.rounds", 12);

  /** Enough small members that a scan reads ahead. */
  private static final int BULK = 2400;

  @TempDir Path directory;

  @ParameterizedTest
  @EnumSource
  void nothingHangsAndNothingIsLost(Crew crew) throws Exception {
    int parallelism = ForkJoinPool.getCommonPoolParallelism();
    CountDownLatch taken = new CountDownLatch(parallelism);
    Semaphore finished = new Semaphore(0);
    for (int i = 0; i < parallelism; i++) {
      ForkJoinPool.commonPool()
          .execute(
              () -> {
                taken.countDown();
                finished.acquireUninterruptibly();
              });
    }
    try {
      taken.await();
      stress(crew);
    } finally {
      finished.release(parallelism);
    }
  }

  private void stress(Crew crew) throws Exception {
    List<Path> paths = List.of(directory.resolve("a.tar"), directory.resolve("b.tar.gz"));
    TarOptions options = TarOptions.defaults().withDurable(false);
    List<Map<String, String>> expected = new ArrayList<>();
    try (TarFileSystem a = TarFileSystems.create(paths.get(0), options);
        TarFileSystem b = TarFileSystems.create(paths.get(1), options)) {
      List<TarFileSystem> both = List.of(a, b);
      for (TarFileSystem tar : both) {
        Files.createDirectory(tar.getPath("own"));
        for (int i = 0; i < 40; i++) {
          Archives.put(tar, "own/" + i, i * i * (i % 13 == 0 ? 200 : 1));
        }
      }
      Map<String, Long> own = Archives.tree(a.getPath("own"));
      Files.createDirectory(a.getPath("bulk"));
      for (int i = 0; i < BULK; i++) {
        Files.write(a.getPath("bulk/" + i), new byte[15_000]);
      }
      crew.run(
          7,
          thread -> {
            Random random = new Random(thread);
            for (int round = 0; round < ROUNDS; round++) {
              TarFileSystem tar = both.get(thread < 4 ? thread % 2 : random.nextInt(2));
              TarFileSystem other = both.get(1 - both.indexOf(tar));
              switch (thread) {
                case 0, 1 -> {
                  TarFiles.copyTree(tar.getPath("own"), other.getPath("theirs"));
                  assertEquals(own, Archives.tree(other.getPath("theirs")));
                }
                case 2, 3 ->
                    Files.copy(tar.getPath("own/39"), other.getPath("single"), REPLACE_EXISTING);
                case 4 -> tar.commit();
                case 5 -> {
                  Archives.put(tar, "draft", random.nextInt(600_000));
                  Files.move(tar.getPath("draft"), tar.getPath("state"), ATOMIC_MOVE);
                }
                default -> {
                  try (TarFileSystem reader = TarFileSystems.open(paths.get(both.indexOf(tar)))) {
                    if (Files.exists(reader.getPath("own"))) {
                      assertEquals(own, Archives.tree(reader.getPath("own")));
                    }
                  }
                }
              }
              LockSupport.parkNanos(random.nextInt(5_000_000));
            }
          });
      for (TarFileSystem tar : both) {
        assertEquals(own.get("39"), Archives.sum(Files.readAllBytes(tar.getPath("single"))));
        expected.add(Trees.contents(tar.getPath("/")));
      }
    }
    assertEquals(
        expected,
        List.of(Trees.contentsOfArchive(paths.get(0)), Trees.contentsOfArchive(paths.get(1))));
  }
}
