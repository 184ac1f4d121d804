package io.github.tarfs.internal.bytes;

import io.github.tarfs.internal.base.Causes;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.LongSupplier;
import org.apache.commons.io.function.IORunnable;
import org.apache.commons.io.function.IOSupplier;
import org.jspecify.annotations.Nullable;

/**
 * A thread that nobody interrupts, for a call that an interrupt would break for good. The caller
 * waits for it, and keeps any interrupt for later.
 */
public final class Shelter extends Thread {
  /** How long an interrupted caller still waits for a call that makes no progress. */
  private static final long PATIENCE_SECONDS = 3;

  private Shelter(Runnable task) {
    super(task, "tarfs-shelter");
    setDaemon(true);
  }

  public static void run(IORunnable step) throws IOException {
    call(
        () -> {
          step.run();
          return true;
        });
  }

  public static <T> T call(IOSupplier<T> call) throws IOException {
    return callOrLeave(call, null);
  }

  /**
   * The same, but an interrupted caller leaves once {@code progress} stands still. The call then
   * goes on by itself, so it must do no harm.
   */
  public static <T> T callOrLeave(IOSupplier<T> call, @Nullable LongSupplier progress)
      throws IOException {
    if (Thread.currentThread() instanceof Shelter) {
      return call.get();
    }
    FutureTask<T> task = new FutureTask<>(call::get);
    new Shelter(task).start();
    boolean interrupted = false;
    try {
      while (true) {
        long before = progress == null ? 0 : progress.getAsLong();
        try {
          return task.get(PATIENCE_SECONDS, TimeUnit.SECONDS);
        } catch (InterruptedException e) {
          interrupted = true;
        } catch (TimeoutException e) {
          if (interrupted && progress != null && progress.getAsLong() == before) {
            throw new InterruptedIOException("interrupted while waiting for the server");
          }
        }
      }
    } catch (ExecutionException e) {
      throw Causes.rethrown(e.getCause());
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }
}
