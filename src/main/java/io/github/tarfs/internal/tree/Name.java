package io.github.tarfs.internal.tree;

import io.github.tarfs.internal.base.Keys;
import java.util.Arrays;

/** One component of a path, as a map key. */
public final class Name implements Comparable<Name> {
  final byte[] bytes;

  Name(byte[] bytes) {
    this.bytes = bytes;
  }

  Name(byte[] path, int from, int to) {
    this(Arrays.copyOfRange(path, from, to));
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof Name name && Arrays.equals(bytes, name.bytes);
  }

  @Override
  public int hashCode() {
    return Arrays.hashCode(bytes);
  }

  @Override
  public int compareTo(Name other) {
    return Arrays.compareUnsigned(bytes, other.bytes);
  }

  @Override
  public String toString() {
    return Keys.text(bytes);
  }
}
