package io.github.tarfs.internal.commit;

/** Which files are stored without their holes. */
public enum Holes {
  /** Those that really have holes. */
  AUTO,
  NEVER,
  /** Also those with runs of zeros. */
  ALWAYS
}
