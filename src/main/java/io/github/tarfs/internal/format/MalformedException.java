package io.github.tarfs.internal.format;

import io.github.tarfs.internal.base.Fault;

/**
 * Bytes that break the format. The reader that catches this adds the archive, offset and member.
 */
final class MalformedException extends Exception {
  private static final long serialVersionUID = 1L;

  final Fault fault;

  MalformedException(String problem) {
    this(new Fault(Fault.Kind.DAMAGED, problem));
  }

  MalformedException(Fault fault) {
    super(fault.problem(), null, false, false);
    this.fault = fault;
  }
}
