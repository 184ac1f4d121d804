package io.github.tarfs.internal.archive;

/**
 * A saved index has proved damaged or out of date. It can show wherever the index is touched, so it
 * is unchecked; the operation is run again after a scan.
 */
public final class StaleIndexException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  StaleIndexException(String reason) {
    super(reason);
  }

  StaleIndexException(String reason, Throwable cause) {
    super(reason, cause);
  }
}
