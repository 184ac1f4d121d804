package io.github.tarfs.internal.transfer.ends;

import io.github.tarfs.internal.base.Keys;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.util.Objects;

/** An entry cannot be copied, which is no reason to give up the others. */
public final class SkippedEntryException extends IOException {
  private static final long serialVersionUID = 1;

  public final SkipReason reason;

  public SkippedEntryException(SkipReason reason, String message) {
    super(message);
    this.reason = reason;
  }

  public SkippedEntryException(SkipReason reason, String message, Exception cause) {
    this(reason, message + " (" + causeOf(cause) + ")");
    initCause(cause);
  }

  public static SkippedEntryException vanished() {
    return new SkippedEntryException(
        SkipReason.MISSING, "it is not there, or went away during the copy");
  }

  /** What went wrong, without the names of the files. */
  public static String causeOf(Exception e) {
    String cause = e instanceof FileSystemException failure ? failure.getReason() : e.getMessage();
    return cause == null ? e.getClass().getSimpleName() : Keys.printable(cause);
  }

  @Override
  public String getMessage() {
    return Objects.requireNonNull(super.getMessage());
  }
}
