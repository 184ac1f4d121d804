package io.github.tarfs.internal.transfer;

import io.github.tarfs.internal.transfer.ends.Entry;
import io.github.tarfs.internal.transfer.ends.TargetDirectory;
import org.jspecify.annotations.Nullable;

/** A directory of the source, and where its children go. */
final class SourceDirectory {
  final @Nullable SourceDirectory parent;
  final Entry entry;

  /** How many names its path has below the top of the copy. */
  final int depth;

  /** Whether it is only on the way to a chosen member. */
  final boolean passedThrough;

  /** Null until it has been entered, and for good if it is skipped. */
  @Nullable TargetDirectory place;

  SourceDirectory(@Nullable SourceDirectory parent, Entry entry, boolean passedThrough) {
    this.parent = parent;
    this.entry = entry;
    this.passedThrough = passedThrough;
    depth = parent == null ? 0 : parent.depth + 1;
  }
}
