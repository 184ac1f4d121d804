package io.github.tarfs.internal.base;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * What went wrong, as a value. NIO fixes the types that callers get, so this is often their cause,
 * and code that must tell causes apart asks {@link #is}.
 */
public class Fault extends IOException {
  private static final long serialVersionUID = 1L;

  /** The causes that some code acts on. */
  public enum Kind {
    /** The bytes end too early. */
    CUT,
    DAMAGED,
    /** Other bytes follow a compressed stream that is whole. */
    TRAILING,
    /** The file is something else altogether, as opposed to a damaged tar archive. */
    NOT_TAR,
    IS_DIRECTORY,
    NOT_DIRECTORY,
    INDEX_NOT_SAVED
  }

  private final Kind kind;

  /** {@code problem} names neither the archive nor the place, which whoever catches this adds. */
  public Fault(Kind kind, String problem) {
    super(problem);
    this.kind = kind;
  }

  /** To all but a file system, which may start from an empty file, no bytes are no archive. */
  public static Fault noBytes() {
    return new Fault(Kind.CUT, "the input is empty; a download may have failed");
  }

  public Kind kind() {
    return kind;
  }

  public String problem() {
    return String.valueOf(getMessage());
  }

  /** The failure or its direct cause, whichever is a fault. */
  public static @Nullable Fault of(Throwable failure) {
    if (failure instanceof Fault fault) {
      return fault;
    }
    return failure.getCause() instanceof Fault fault ? fault : null;
  }

  public static boolean is(Kind kind, Throwable failure) {
    Fault fault = of(failure);
    return fault != null && fault.kind == kind;
  }
}
