package io.github.tarfs.internal.transfer;

import io.github.tarfs.internal.format.Keys;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.util.Objects;

/** An entry cannot be copied, which is no reason to give up the others. */
final class Unfit extends IOException {
  private static final long serialVersionUID = 1;

  final Omission reason;

  Unfit(Omission reason, String message) {
    super(message);
    this.reason = reason;
  }

  Unfit(Omission reason, String message, Exception cause) {
    this(reason, message + " (" + causeOf(cause) + ")");
    initCause(cause);
  }

  static Unfit vanished() {
    return new Unfit(Omission.MISSING, "it went away during the copy");
  }

  /** What went wrong, without the names of the files. */
  static String causeOf(Exception e) {
    String cause = e instanceof FileSystemException failure ? failure.getReason() : e.getMessage();
    return cause == null ? e.getClass().getSimpleName() : Keys.printable(cause);
  }

  @Override
  public String getMessage() {
    return Objects.requireNonNull(super.getMessage());
  }
}
