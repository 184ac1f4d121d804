package io.github.tarfs.internal.base;

import java.util.Collections;
import java.util.Set;
import java.util.WeakHashMap;

/**
 * One owner's part of the memory, on the heap or native, that all jobs in the JVM share. What a job
 * cannot do without, it takes in any case; what only saves time, it takes if there is room.
 */
public final class MemoryShare {
  private static final long BUDGET = Runtime.getRuntime().maxMemory() / 4;

  /** Weak, so that an owner that is never closed gives its part back along with its memory. */
  private static final Set<MemoryShare> HOLDERS = Collections.newSetFromMap(new WeakHashMap<>());

  private long held;

  /** What nobody holds; negative if the budget is overdrawn. */
  public static long room() {
    synchronized (HOLDERS) {
      long room = BUDGET;
      for (MemoryShare share : HOLDERS) {
        room -= share.held;
      }
      return room;
    }
  }

  /** Holds this much from now on, whether or not there is room. */
  public void set(long bytes) {
    synchronized (HOLDERS) {
      held = bytes;
      if (bytes > 0) {
        HOLDERS.add(this);
      } else {
        HOLDERS.remove(this);
      }
    }
  }

  /** The same, unless that is more than before and there is no room. */
  public boolean trySet(long bytes) {
    synchronized (HOLDERS) {
      boolean fits = bytes <= held || bytes - held <= room();
      if (fits) {
        set(bytes);
      }
      return fits;
    }
  }

  /** As {@link #trySet}, for what is held long. That leaves half of the budget to work. */
  public boolean tryKeep(long bytes) {
    synchronized (HOLDERS) {
      return bytes - held <= room() - BUDGET / 2 && trySet(bytes);
    }
  }
}
