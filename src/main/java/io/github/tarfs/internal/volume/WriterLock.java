package io.github.tarfs.internal.volume;

import io.github.tarfs.internal.base.Waits;
import java.io.InterruptedIOException;
import java.util.concurrent.locks.ReentrantLock;

/**
 * A reentrant lock at which a waiting thread is overtaken only so often. An unfair lock would let a
 * busy writer keep others from opening a pending file, and a fair one switch threads at each write.
 */
final class WriterLock {
  private static final int MOST_OVERTAKINGS = 32;

  private final ReentrantLock lock = new ReentrantLock(true);

  /** Since a thread last took its turn. A stale value shifts the next turn by one. */
  private int overtakings;

  void lock() {
    if (overtakings < MOST_OVERTAKINGS && lock.tryLock()) {
      overtakings++;
    } else {
      lock.lock();
      overtakings = lock.getHoldCount() == 1 ? 0 : overtakings;
    }
  }

  /** For a lock that may be held over a read. */
  void lock(Waits waits) throws InterruptedIOException {
    waits.lock(lock);
  }

  void unlock() {
    lock.unlock();
  }
}
