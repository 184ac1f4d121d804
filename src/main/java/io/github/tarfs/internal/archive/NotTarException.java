package io.github.tarfs.internal.archive;

import io.github.tarfs.internal.base.Fault;

/** The file is something else altogether, as opposed to a damaged tar archive. */
public final class NotTarException extends Fault {
  private static final long serialVersionUID = 1L;

  public NotTarException(String problem) {
    super(Kind.NOT_TAR, problem);
  }
}
