package io.github.tarfs.internal.commit;

/** Lets a test shrink the sizes at which staging changes course, so that small files reach them. */
final class Scale {
  static volatile int halvings;

  private Scale() {}

  static int of(int bytes) {
    return bytes >> halvings;
  }
}
