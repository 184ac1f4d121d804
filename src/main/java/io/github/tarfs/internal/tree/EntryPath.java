package io.github.tarfs.internal.tree;

import io.github.tarfs.internal.base.Keys;
import java.io.IOException;

/** A path in an archive. Its {@code toString} is what errors call it. */
public interface EntryPath {
  /** The path as a key, from {@link #start} whether or not it starts with a slash. */
  byte[] key();

  /** What the {@link Listing} that gave this path knew of it, or 0. It saves a lookup. */
  default long hint() {
    return 0;
  }

  /** The directory that the path starts from. */
  default Node start(Tree tree) throws IOException {
    return tree.root;
  }

  /** A path with no hint. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  record Plain(byte[] key) implements EntryPath {

    @Override
    public String toString() {
      return Keys.text(key);
    }
  }
}
