package io.github.tarfs.internal.base;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.testing.Tools;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class TaskTest {
  @Test
  void whoeverNeedsATaskRunsItOnce() throws IOException {
    List<Thread> ran = new ArrayList<>();
    Task<Boolean> task = new Task<>(() -> ran.add(Thread.currentThread()));
    assertTrue(task.join());
    task.run();
    assertEquals(List.of(Thread.currentThread()), ran);
  }

  /** Fails a task on a thread that leaves no room on the heap, and waits for it. */
  static final class FullHeap {
    private static volatile Object[] ballast;
    private static volatile boolean begun;

    private FullHeap() {}

    public static void main(String[] args) {
      Task<Object> task =
          new Task<>(
              () -> {
                begun = true;
                LockSupport.parkNanos(200_000_000);
                while (true) {
                  ballast = new Object[] {ballast};
                }
              });
      new Workers(1, "test").execute(task);
      while (!begun) {
        Thread.onSpinWait();
      }
      boolean wentWell = task.await();
      ballast = null;
      assertThrows(OutOfMemoryError.class, task::join);
      System.out.print(wentWell);
    }
  }

  @Test
  @Tag("slow")
  void aFullHeapLeavesNobodyWaiting(@TempDir Path directory) throws IOException {
    assertEquals(
        "false",
        Tools.run(
            directory,
            (Object[]) Tools.java(List.of("-Xmx16m", "-XX:+UseSerialGC"), FullHeap.class)));
  }
}
