package io.github.tarfs.internal.transfer;

import io.github.tarfs.internal.transfer.ends.Entry;
import java.nio.file.Path;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A directory of the source, and where its children go. That is two directories of the target if a
 * stored {@code ./} counts as a name, since those of its members that have one lie a level deeper.
 */
final class SourceDirectory {
  final @Nullable SourceDirectory parent;

  /** How many names its path has below the top of the copy. */
  final int depth;

  final Selector.Choice choice;

  /** Whether it is only on the way to a chosen member. */
  boolean passedThrough;

  /** The directory of the target that is there for this one's own sake, and not for a child's. */
  @Nullable TargetDirectory claimed;

  /** Asked anew each time, so that one pass need not keep a path for each directory. */
  private final Supplier<Entry> entry;

  private @Nullable TargetDirectory plain;
  private @Nullable TargetDirectory dotted;

  SourceDirectory(
      @Nullable SourceDirectory parent,
      Selector.Choice choice,
      boolean passedThrough,
      Supplier<Entry> entry) {
    this.parent = parent;
    this.choice = choice;
    this.passedThrough = passedThrough;
    this.entry = entry;
    depth = parent == null ? 0 : parent.depth + 1;
  }

  Entry entry() {
    return entry.get();
  }

  Path path() {
    return entry().path();
  }

  /** Null until it has been entered; {@link TargetDirectory#REFUSED} if that failed. */
  @Nullable TargetDirectory target(boolean withDot) {
    return withDot ? dotted : plain;
  }

  void setTarget(boolean withDot, TargetDirectory target) {
    if (withDot) {
      dotted = target;
    } else {
      plain = target;
    }
  }
}
