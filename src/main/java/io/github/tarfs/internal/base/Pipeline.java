package io.github.tarfs.internal.base;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;

/**
 * Steps that run on threads of their own, and whose results one owner takes in the order in which
 * it added them. A step that no thread has begun when it is needed is run by the owner.
 *
 * <p>Each step holds a {@link MemoryShare} until it is removed. An owner that must do a step adds
 * it, and takes results for as long as this {@link #isFull}, so with no room it works as on one
 * core. An owner that merely works ahead asks to {@link #reserve} first.
 */
public final class Pipeline<T extends @Nullable Object> implements AutoCloseable {
  private record Step<T extends @Nullable Object>(Task<T> task, long bytes) {}

  /** Nothing wakes a thread whose work is cancelled. */
  private static final int POLL_MILLIS = 50;

  private final String name;
  private final int threads;
  private final int depth;
  private final Deque<Step<T>> steps = new ArrayDeque<>();
  private final MemoryShare memory = new MemoryShare();
  private long held;
  private @Nullable Workers workers;
  private volatile boolean interruptible = true;
  private volatile boolean closed;

  /** Starts up to {@code threads} on need, and is full with more than {@code depth} steps. */
  public Pipeline(String name, int threads, int depth) {
    this.name = name;
    this.threads = threads;
    this.depth = threads > 0 ? depth : 0;
  }

  /** A commit and a read of an open archive promise to ignore interrupts. */
  public void setInterruptible(boolean interruptible) {
    this.interruptible = interruptible;
  }

  /** Sets memory aside for the step that is added next, if there is room for such a step. */
  public boolean reserve(long bytes) {
    return steps.size() <= depth && memory.trySet(held + bytes);
  }

  /** Adds a step that needs {@code bytes} to run and for its result. */
  public void add(long bytes, Callable<T> work) {
    Task<T> task = enqueue(bytes, work);
    if (threads > 0) {
      if (workers == null) {
        workers = new Workers(threads, name);
      }
      workers.execute(task);
    }
  }

  /** Adds a step and runs it at once. As the last or only one, it is not worth a thread. */
  public void addAndRun(long bytes, Callable<T> work) {
    enqueue(bytes, work).run();
  }

  private Task<T> enqueue(long bytes, Callable<T> work) {
    Task<T> task = new Task<>(work);
    steps.add(new Step<>(task, bytes));
    held += bytes;
    memory.set(held);
    return task;
  }

  public boolean isEmpty() {
    return steps.isEmpty();
  }

  /** Tells whether a result has to be taken before the owner prepares another step. */
  public boolean isFull() {
    return steps.size() > depth || (held > 0 && MemoryShare.room() < 0);
  }

  /**
   * Waits for the oldest step, and returns its result or throws its failure. An interrupt, which
   * stays set, or a {@link Cancellation} ends the wait with an {@link InterruptedIOException}.
   */
  public T first() throws IOException {
    Task<T> task = steps.element().task;
    checkInterrupt();
    while (!task.endsWithin(POLL_MILLIS)) {
      checkWanted();
    }
    checkInterrupt(); // If this thread ran the step, that may be why it has failed.
    return task.join();
  }

  /** Drops the oldest step, once its result is no longer needed. */
  public void remove() {
    Step<T> step = steps.remove();
    step.task.cancel();
    held -= step.bytes;
    memory.set(held);
  }

  /** Does {@link #first}, and then {@link #remove} unless that throws. */
  public T take() throws IOException {
    T result = first();
    remove();
    return result;
  }

  /** Waits until all steps have run, without regard to interrupts, and keeps their results. */
  public void awaitAll() {
    steps.forEach(step -> step.task.await());
  }

  /** A long step calls this now and then, on any thread, to end once nobody waits for it. */
  public void checkWanted() throws InterruptedIOException {
    if (closed) {
      throw new InterruptedIOException("given up");
    }
    checkInterrupt();
    Cancellation.check();
  }

  private void checkInterrupt() throws InterruptedIOException {
    if (interruptible && Thread.currentThread().isInterrupted()) {
      throw new InterruptedIOException("interrupted");
    }
  }

  /** Drops all steps, interrupts those that run, and returns once the threads are gone. */
  @Override
  public void close() {
    closed = true;
    if (workers != null) {
      workers.stop();
    }
    steps.clear();
    held = 0;
    memory.set(0);
  }
}
