package io.github.tarfs.bench;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarOptions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.Stream;

/** One thread writes small files while 16 others use another directory, none of it committed. */
final class Crowd {
  private static final int THREADS = 16;
  private static final int FILES = 2000;
  private static final int ROUNDS = 5;
  private static final long NANOS = 1_500_000_000;
  private static final byte[] CONTENT = new byte[1000];

  static {
    Arrays.fill(CONTENT, (byte) 'x');
  }

  /** What each of the others does, again and again. */
  interface Load {
    void on(Path directory) throws IOException;
  }

  private Crowd() {}

  static void read(Path directory) throws IOException {
    Path file = directory.resolve("f" + ThreadLocalRandom.current().nextInt(FILES));
    Data.check(CONTENT.length, Files.readAllBytes(file).length);
  }

  static void list(Path directory) throws IOException {
    try (Stream<Path> files = Files.list(directory)) {
      Data.check(FILES, files.count());
    }
  }

  /**
   * Median microseconds for a written file in an archive and on the disk, and then the same for one
   * operation of the others.
   */
  static double[] race(Load load) throws Exception {
    double[][] times = new double[4][ROUNDS];
    for (int round = 0; round < ROUNDS; round++) {
      double[] ours;
      try (TarFileSystem tar =
          TarFileSystems.create(
              Data.scratch("crowd.tar"), TarOptions.defaults().withDurable(false))) {
        ours = run(tar.getPath("/"), load);
      }
      double[] disk = run(Files.createDirectory(Data.scratch("crowd")), load);
      for (int who = 0; who < 4; who++) {
        times[who][round] = (who % 2 == 0 ? ours : disk)[who / 2];
      }
    }
    return Stream.of(times)
        .mapToDouble(each -> Arrays.stream(each).sorted().toArray()[ROUNDS / 2])
        .toArray();
  }

  private static double[] run(Path root, Load load) throws Exception {
    Path used = Files.createDirectory(root.resolve("used"));
    for (int i = 0; i < FILES; i++) {
      Files.write(used.resolve("f" + i), CONTENT);
    }
    AtomicBoolean stop = new AtomicBoolean();
    LongAdder done = new LongAdder();
    Callable<Void> other =
        () -> {
          for (; !stop.get(); done.increment()) {
            load.on(used);
          }
          return null;
        };
    ExecutorService threads = Executors.newFixedThreadPool(THREADS);
    List<Future<Void>> others =
        Collections.nCopies(THREADS, other).stream().map(threads::submit).toList();
    double[] times;
    try {
      Thread.sleep(200);
      done.reset();
      long start = System.nanoTime();
      int written = 0;
      while (System.nanoTime() - start < NANOS) {
        Files.write(root.resolve("new" + written++), CONTENT);
      }
      double micros = (System.nanoTime() - start) / 1e3;
      times = new double[] {micros / written, micros / done.sum()};
    } finally {
      stop.set(true);
      threads.shutdown();
    }
    for (Future<Void> each : others) {
      each.get();
    }
    return times;
  }
}
