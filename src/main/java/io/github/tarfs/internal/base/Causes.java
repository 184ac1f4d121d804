package io.github.tarfs.internal.base;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Passes failures on. */
public final class Causes {
  private Causes() {}

  /** Most of NIO's exceptions have no constructor that takes a cause. */
  public static <T extends Throwable> T withCause(T failure, @Nullable Throwable cause) {
    failure.initCause(cause);
    return failure;
  }

  /** Throws a failure that is unchecked, and returns any other for the caller to throw. */
  public static IOException rethrown(@Nullable Throwable failure) {
    if (failure instanceof RuntimeException unchecked) {
      throw unchecked;
    } else if (failure instanceof Error error) {
      throw error;
    }
    return failure instanceof IOException checked ? checked : new IOException(failure);
  }
}
