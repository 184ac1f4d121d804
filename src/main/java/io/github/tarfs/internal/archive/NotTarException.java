package io.github.tarfs.internal.archive;

import java.io.IOException;

/** The file is something else altogether, as opposed to a damaged tar archive. */
public final class NotTarException extends IOException {
  private static final long serialVersionUID = 1L;

  public NotTarException(String problem) {
    super(problem);
  }
}
