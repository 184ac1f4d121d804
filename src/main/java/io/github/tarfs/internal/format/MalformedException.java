package io.github.tarfs.internal.format;

/**
 * Bytes that break the format. The reader that catches this adds the archive, offset and member.
 */
final class MalformedException extends Exception {
  private static final long serialVersionUID = 1L;

  final String problem;

  MalformedException(String problem) {
    super(problem, null, false, false);
    this.problem = problem;
  }
}
