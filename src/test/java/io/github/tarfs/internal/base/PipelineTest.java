package io.github.tarfs.internal.base;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(30)
class PipelineTest {
  private static final long WHOLE_HEAP = Runtime.getRuntime().maxMemory();

  @Test
  void resultsAndFailuresComeInOrderThoughLaterStepsEndFirst() throws IOException {
    CountDownLatch second = new CountDownLatch(1);
    IOException failure = new IOException();
    try (Pipeline<Boolean> pipeline = new Pipeline<>("test", 2, 1)) {
      pipeline.add(0, () -> second.await(20, TimeUnit.SECONDS));
      assertFalse(pipeline.isFull());
      pipeline.add(
          0,
          () -> {
            second.countDown();
            throw failure;
          });
      assertTrue(pipeline.isFull());
      assertTrue(pipeline.take());
      assertSame(failure, assertThrows(IOException.class, pipeline::take));
    }
  }

  @Test
  void whatOnePipelineHoldsAnotherCannotHave() throws IOException {
    try (Pipeline<Integer> other = new Pipeline<>("test", 2, 9)) {
      try (Pipeline<Integer> greedy = new Pipeline<>("test", 2, 9)) {
        assertFalse(greedy.reserve(WHOLE_HEAP));
        greedy.add(WHOLE_HEAP, () -> 1);
        assertFalse(other.reserve(1));
        assertFalse(other.isFull());
        other.add(1, () -> 2);
        assertTrue(other.isFull());
        assertEquals(2, other.take());
      }
      assertTrue(other.reserve(1));
    }
  }

  @Test
  void aPipelineThatIsNeverClosedGivesItsMemoryBack() {
    new Pipeline<Integer>("test", 0, 0).add(WHOLE_HEAP, () -> 1);
    for (int i = 0; i < 100 && MemoryShare.room() < 0; i++) {
      System.gc();
    }
    assertTrue(MemoryShare.room() >= 0);
  }

  @Test
  void anInterruptEndsTheWaitAndClosingEndsTheStep() throws Exception {
    Thread owner = Thread.currentThread();
    AtomicReference<Thread> worker = new AtomicReference<>();
    CountDownLatch begun = new CountDownLatch(1);
    try (Pipeline<Integer> pipeline = new Pipeline<>("test", 1, 1)) {
      pipeline.add(
          0,
          () -> {
            worker.set(Thread.currentThread());
            begun.countDown();
            Thread.sleep(100);
            owner.interrupt();
            while (true) {
              pipeline.checkWanted();
            }
          });
      begun.await();
      assertThrows(InterruptedIOException.class, pipeline::take);
    }
    assertTrue(Thread.interrupted());
    assertFalse(worker.get().isAlive());
  }
}
