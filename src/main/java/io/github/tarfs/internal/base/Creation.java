package io.github.tarfs.internal.base;

/**
 * The value of an option that no caller of the library can give. With it, opening or packing makes
 * an archive that has no name until it is committed, and fails if there is a file of that name.
 */
public final class Creation {
  public static final String KEY = "io.github.tarfs.internal.creation";
  public static final Creation NEW_ONLY = new Creation();

  private Creation() {}
}
