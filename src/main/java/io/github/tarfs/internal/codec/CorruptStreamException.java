package io.github.tarfs.internal.codec;

import io.github.tarfs.internal.base.Fault;

/** A compressed stream is cut short or damaged. */
public final class CorruptStreamException extends Fault {
  private static final long serialVersionUID = 1;

  public CorruptStreamException(Compression format, String problem, long offset) {
    this(Kind.DAMAGED, format, problem, offset);
  }

  public CorruptStreamException(Kind kind, Compression format, String problem, long offset) {
    super(
        kind,
        "damaged " + format.label() + " stream at compressed byte " + offset + ": " + problem);
  }

  private CorruptStreamException(CorruptStreamException first) {
    super(first.kind(), first.problem());
    initCause(first.getCause());
  }

  /** For bytes that stand where another frame, member or stream would begin. */
  public static CorruptStreamException strayBytes(Compression format, long offset) {
    return new CorruptStreamException(
        Kind.TRAILING, format, "the bytes that follow are not " + format.label(), offset);
  }

  public CorruptStreamException again() {
    return new CorruptStreamException(this);
  }
}
