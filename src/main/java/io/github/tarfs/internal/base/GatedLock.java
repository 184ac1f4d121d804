package io.github.tarfs.internal.base;

import java.util.concurrent.locks.ReentrantLock;
import java.util.concurrent.locks.StampedLock;
import org.jspecify.annotations.Nullable;

/**
 * A {@link StampedLock} at which nobody waits for ever. The JDK's lets newcomers pass a thread that
 * waits, so readers that overlap shut a writer out. Here a thread that must wait closes a gate
 * behind itself. Unlike a fair lock, this one forms no convoy, and costs little heap.
 */
public final class GatedLock extends StampedLock {
  private static final long serialVersionUID = 1L;

  /** Made at the first wait. It guards nothing, so a race that makes two does no harm. */
  private transient volatile @Nullable ReentrantLock gate;

  @Override
  public long readLock() {
    long stamp = isGateOpen() ? tryReadLock() : 0;
    return stamp != 0 ? stamp : await(false);
  }

  @Override
  public long writeLock() {
    long stamp = isGateOpen() ? tryWriteLock() : 0;
    return stamp != 0 ? stamp : await(true);
  }

  private boolean isGateOpen() {
    ReentrantLock known = gate;
    return known == null || !known.isLocked();
  }

  private long await(boolean write) {
    ReentrantLock known = gate;
    if (known == null) {
      known = new ReentrantLock();
      gate = known;
    }
    known.lock();
    try {
      return write ? super.writeLock() : super.readLock();
    } finally {
      known.unlock();
    }
  }
}
