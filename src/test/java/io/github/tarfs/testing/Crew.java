package io.github.tarfs.testing;

import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ThreadFactory;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/** Runs a job on several threads, and fails if any of them does. */
public enum Crew {
  PLATFORM,
  VIRTUAL;

  public interface Job {
    public void run(int thread) throws Exception;
  }

  private ThreadFactory factory() throws ReflectiveOperationException {
    if (this == PLATFORM) {
      return Thread::new;
    }
    assumeTrue(Runtime.version().feature() >= 21, "this JDK has no virtual threads");
    Object builder = Thread.class.getMethod("ofVirtual").invoke(null);
    return (ThreadFactory)
        Class.forName("java.lang.Thread$Builder").getMethod("factory").invoke(builder);
  }

  public void run(int count, Job job) throws Exception {
    run(count, job, threads -> {});
  }

  /** Calls {@code meanwhile} on this thread once the others have started. */
  public void run(int count, Job job, Consumer<List<Thread>> meanwhile) throws Exception {
    ThreadFactory factory = factory();
    Queue<Throwable> failures = new ConcurrentLinkedQueue<>();
    List<Thread> threads =
        IntStream.range(0, count)
            .mapToObj(
                number ->
                    factory.newThread(
                        () -> {
                          try {
                            job.run(number);
                          } catch (Throwable e) {
                            failures.add(e);
                          }
                        }))
            .toList();
    threads.forEach(Thread::start);
    meanwhile.accept(threads);
    for (Thread thread : threads) {
      thread.join(120_000);
      assertFalse(thread.isAlive(), () -> "hangs at " + List.of(thread.getStackTrace()));
    }
    if (!failures.isEmpty()) {
      AssertionError failure = new AssertionError(failures.remove());
      failures.forEach(failure::addSuppressed);
      throw failure;
    }
  }
}
