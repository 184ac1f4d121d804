package io.github.tarfs.internal.bytes;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.testing.RawTar;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ForkJoinWorkerThread;
import java.util.concurrent.Future;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;

/** Reading ahead needs no shared thread, and leaves none of its own. */
class ReadAheadTest {
  @Test
  void theStretchesAreRightAndTheirThreadEndsWithTheScan() throws IOException {
    byte[] bytes = Trees.randomBytes(1, 48 << 20);
    Source array = new ArraySource(bytes);
    Set<Thread> readers = ConcurrentHashMap.newKeySet();
    Source watched =
        new Source() {
          @Override
          public long size() {
            return bytes.length;
          }

          @Override
          public int read(long position, ByteBuffer into) throws IOException {
            readers.add(Thread.currentThread());
            return array.read(position, into);
          }

          @Override
          public void close() {}
        };
    Window window = Window.ofFile(watched, true);
    byte[] seen = new byte[bytes.length];
    Thread.currentThread().interrupt();
    try {
      window.copy(0, seen);
      window.clear();
    } finally {
      assertTrue(Thread.interrupted());
    }
    assertArrayEquals(bytes, seen);
    readers.remove(Thread.currentThread());
    for (Thread reader : readers) {
      assertFalse(reader instanceof ForkJoinWorkerThread || reader.isAlive(), reader.getName());
    }
  }

  @Test
  void aScanFinishesWhileTheCommonPoolIsBusy() throws Exception {
    RawTar raw = new RawTar();
    String content = "x".repeat(8000);
    for (int i = 0; i < 5000; i++) {
      raw.file("f" + i, content);
    }
    Semaphore release = new Semaphore(0);
    int threads = ForkJoinPool.getCommonPoolParallelism();
    ExecutorService caller = Executors.newWorkStealingPool(1);
    try {
      for (int i = 0; i < threads; i++) {
        ForkJoinPool.commonPool().execute(release::acquireUninterruptibly);
      }
      Future<Integer> members =
          caller.submit(
              () -> {
                try (TarFileSystem tar = raw.open()) {
                  return tar.members().size();
                }
              });
      assertEquals(5000, members.get(1, TimeUnit.MINUTES));
    } finally {
      release.release(threads);
      caller.shutdown();
    }
  }
}
