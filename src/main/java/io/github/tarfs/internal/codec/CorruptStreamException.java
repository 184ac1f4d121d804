package io.github.tarfs.internal.codec;

import java.io.IOException;

/** A compressed stream is cut short or damaged. */
public final class CorruptStreamException extends IOException {
  private static final long serialVersionUID = 1;

  public CorruptStreamException(Compression format, String problem, long offset) {
    super("damaged " + format.label() + " stream at compressed byte " + offset + ": " + problem);
  }

  private CorruptStreamException(CorruptStreamException first) {
    super(first.getMessage(), first.getCause());
  }

  public CorruptStreamException again() {
    return new CorruptStreamException(this);
  }
}
