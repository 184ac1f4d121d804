package io.github.tarfs.internal.codec;

import java.io.IOException;

/** Saved seek points are damaged or belong to other bytes; opening without them rebuilds them. */
public final class StaleSeekPointsException extends IOException {
  private static final long serialVersionUID = 1;

  public StaleSeekPointsException(String problem) {
    super("the saved seek points are stale or damaged: " + problem);
  }
}
