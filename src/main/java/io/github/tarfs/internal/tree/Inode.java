package io.github.tarfs.internal.tree;

import io.github.tarfs.internal.content.FileContent;
import io.github.tarfs.internal.format.Metadata;
import org.jspecify.annotations.Nullable;

/** A file that is new, changed or open for writing. All of its names share it. */
public final class Inode {
  public static final int NO_MEMBER = -1;

  public final long key;

  /** The committed member that holds its data, and one committed node that names it. */
  public int member = NO_MEMBER;

  public int node;

  public volatile Metadata metadata;

  /** The content, unless it is still just the committed member's. */
  public volatile @Nullable FileContent content;

  public int links = 1;

  /** Whether a commit must write it. */
  public boolean dirty;

  /** Whether it is a new directory that needs no member while it is unchanged and has children. */
  public boolean implied;

  public Inode(long key, Metadata metadata) {
    this.key = key;
    this.metadata = metadata;
  }
}
