package io.github.tarfs.internal.commit;

import io.github.tarfs.internal.format.Metadata;
import org.jspecify.annotations.Nullable;

/** A file that is new, changed or open for writing. All of its names share it. */
final class Inode {
  static final int NO_MEMBER = -1;

  final long key;

  /** The committed member that holds its data, and one committed node that names it. */
  int member = NO_MEMBER;

  int node;

  volatile Metadata metadata;

  /** The content, unless it is still just the committed member's. */
  volatile @Nullable FileContent content;

  int links = 1;

  /** Whether a commit must write it. */
  boolean dirty;

  Inode(long key, Metadata metadata) {
    this.key = key;
    this.metadata = metadata;
  }
}
