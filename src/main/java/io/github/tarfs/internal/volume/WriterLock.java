package io.github.tarfs.internal.volume;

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

  void unlock() {
    lock.unlock();
  }
}
