package io.github.tarfs.internal.base;

/**
 * Lets a test shrink the sizes at which staging and scanning change course, so that small files
 * reach them.
 */
public final class Scale {
  public static volatile int halvings;

  private Scale() {}

  public static int of(int bytes) {
    return bytes >> halvings;
  }
}
