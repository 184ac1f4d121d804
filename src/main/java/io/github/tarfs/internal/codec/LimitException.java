package io.github.tarfs.internal.codec;

import java.io.IOException;

/** A stream that may well be sound needs more memory or temporary space than is allowed. */
public final class LimitException extends IOException {
  private static final long serialVersionUID = 1;

  public LimitException(String message) {
    super(message);
  }
}
