package io.github.tarfs.internal.base;

import org.jspecify.annotations.Nullable;

/** Most of NIO's exceptions have no constructor that takes a cause. */
public final class Causes {
  private Causes() {}

  public static <T extends Throwable> T withCause(T failure, @Nullable Throwable cause) {
    failure.initCause(cause);
    return failure;
  }
}
