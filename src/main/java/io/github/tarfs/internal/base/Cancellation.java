package io.github.tarfs.internal.base;

import java.io.InterruptedIOException;
import java.util.function.BooleanSupplier;

/**
 * Lets the command line stop long work that has no option for it, such as the rewrite in {@code
 * close()}. An interrupt would not do: it must never fail a commit.
 */
public final class Cancellation {
  private static final ThreadLocal<BooleanSupplier> ASKED = new ThreadLocal<>();

  private Cancellation() {}

  /** Has this thread's work ask {@code cancelled}, also under locks, until {@link #unbind}. */
  public static void bind(BooleanSupplier cancelled) {
    ASKED.set(cancelled);
  }

  public static void unbind() {
    ASKED.remove();
  }

  /** Fails if this thread's work is cancelled. */
  public static void check() throws InterruptedIOException {
    BooleanSupplier cancelled = ASKED.get();
    if (cancelled != null && cancelled.getAsBoolean()) {
      throw new InterruptedIOException("cancelled");
    }
  }
}
