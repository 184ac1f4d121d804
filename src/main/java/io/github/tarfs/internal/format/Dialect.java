package io.github.tarfs.internal.format;

/** The kinds of header that are written. */
public enum Dialect {
  /** ustar, with pax records where a value needs them. */
  PAX,
  /** Long names and base-256 numbers, and never a pax header. */
  GNU,
  /** Only what the block itself holds. */
  USTAR
}
