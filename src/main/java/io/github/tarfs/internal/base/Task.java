package io.github.tarfs.internal.base;

import java.io.IOException;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * Work that is offered to {@link Workers}, and done by whoever needs it if none has begun. Unlike
 * the JDK's futures it allocates nothing to end, so a full heap leaves nobody waiting.
 */
final class Task<T extends @Nullable Object> implements Runnable {
  private final ReentrantLock running = new ReentrantLock();
  private @Nullable Callable<T> work;
  private @Nullable T result;
  private @Nullable Throwable failure;

  public Task(Callable<T> work) {
    this.work = work;
  }

  @Override
  public void run() {
    if (running.tryLock()) {
      try {
        runOnce();
      } finally {
        running.unlock();
      }
    }
  }

  private void runOnce() {
    Callable<T> once = work;
    work = null;
    if (once != null) {
      try {
        result = once.call();
      } catch (Throwable e) {
        failure = e;
      }
    }
  }

  /** Waits for the end without regard to interrupts, and tells whether the work went well. */
  public boolean await() {
    running.lock();
    try {
      runOnce();
      return failure == null;
    } finally {
      running.unlock();
    }
  }

  /** The same for a limited time, and tells whether the work has ended. Keeps any interrupt. */
  boolean endsWithin(long millis) {
    boolean interrupted = Thread.interrupted();
    boolean locked = false;
    try {
      locked = running.tryLock(millis, TimeUnit.MILLISECONDS);
    } catch (InterruptedException e) {
      interrupted = true;
    }
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
    if (locked) {
      try {
        runOnce();
      } finally {
        running.unlock();
      }
    }
    return locked;
  }

  /** Does {@link #await}, and returns the result or throws the failure. */
  @SuppressWarnings("NullAway") // It is null only where the work may give null.
  public T join() throws IOException {
    if (await()) {
      return result;
    }
    throw Causes.rethrown(failure);
  }

  /** Drops the work unless it has begun. It must not be joined afterwards. */
  public void cancel() {
    if (running.tryLock()) {
      try {
        work = null;
      } finally {
        running.unlock();
      }
    }
  }
}
