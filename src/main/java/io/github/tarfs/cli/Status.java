package io.github.tarfs.cli;

/** The exit statuses. Only after {@link #DONE} and {@link #NOTED} has an archive been changed. */
final class Status {
  static final int DONE = 0;
  static final int FAILED = 1;
  static final int USAGE = 2;
  static final int MISSING = 3;
  static final int DAMAGED = 4;

  /** Done, but something was skipped or found odd. */
  static final int NOTED = 5;

  /** What a shell reports of a program that SIGPIPE ended. */
  static final int CLOSED_PIPE = 141;

  private Status() {}
}
