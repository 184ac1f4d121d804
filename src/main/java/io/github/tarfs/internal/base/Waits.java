package io.github.tarfs.internal.base;

import java.io.InterruptedIOException;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.Lock;

/** How a thread waits for another that is reading: as it would wait for the read itself. */
public enum Waits {
  /** For storage that a commit may read, since no interrupt may fail that. */
  THROUGH_INTERRUPTS,
  /** For a server that may stall. The thread's interrupt stays set. */
  UNTIL_INTERRUPT;

  public void lock(Lock lock) throws InterruptedIOException {
    try {
      if (this == THROUGH_INTERRUPTS) {
        lock.lock();
      } else if (!lock.tryLock()) {
        lock.lockInterruptibly();
      }
    } catch (InterruptedException e) {
      throw interrupted();
    }
  }

  @SuppressWarnings("WaitNotInLoop") // The caller loops.
  public void await(Condition condition) throws InterruptedIOException {
    try {
      if (this == THROUGH_INTERRUPTS) {
        condition.awaitUninterruptibly();
      } else {
        condition.await();
      }
    } catch (InterruptedException e) {
      throw interrupted();
    }
  }

  /** The failure of a wait that has been interrupted. Sets the interrupt again. */
  public static InterruptedIOException interrupted() {
    Thread.currentThread().interrupt();
    return new InterruptedIOException("interrupted while waiting for a server");
  }
}
