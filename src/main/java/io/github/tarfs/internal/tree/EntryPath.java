package io.github.tarfs.internal.tree;

import io.github.tarfs.internal.format.Keys;

/** A path in an archive. Its {@code toString} is what errors call it. */
public interface EntryPath {
  /** The path as a key, from the root whether or not it starts with a slash. */
  byte[] key();

  /** What the {@link Listing} that gave this path knew of it, or 0. It saves a lookup. */
  long hint();

  /** A path with no hint. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  record Plain(byte[] key) implements EntryPath {
    @Override
    public long hint() {
      return 0;
    }

    @Override
    public String toString() {
      return Keys.text(key);
    }
  }
}
