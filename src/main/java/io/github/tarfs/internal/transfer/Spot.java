package io.github.tarfs.internal.transfer;

import io.github.tarfs.internal.base.LocalNames;
import io.github.tarfs.internal.transfer.host.Platform;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A name in a directory of the target. */
record Spot(TargetDirectory directory, String name) {
  /** Its path below the target, with slashes. */
  String relativeName() {
    Deque<String> names = new ArrayDeque<>(List.of(name));
    for (TargetDirectory above = directory; above.parent != null; above = above.parent) {
      names.push(above.name);
    }
    return String.join("/", names);
  }

  /** One spot for all that a file system might take for the same. */
  Spot folded() {
    return new Spot(directory, Spellings.fold(name));
  }

  Spot composed() {
    return LocalNames.isAscii(name) ? this : new Spot(directory, Platform.composed(name));
  }

  // Written out, since linking a record's own costs a fresh JVM tens of milliseconds.
  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Spot spot && directory == spot.directory && name.equals(spot.name);
  }

  @Override
  public int hashCode() {
    return 31 * name.hashCode() + directory.number * 0x9e3779b1;
  }
}
