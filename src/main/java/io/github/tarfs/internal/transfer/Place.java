package io.github.tarfs.internal.transfer;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** A directory of the target that the copy has made, or found to be a real directory. */
final class Place {
  final Path path;

  /** Whether the copy made it. */
  final boolean fresh;

  final Births births;

  /** Sorted hashes of the names it held when last listed. */
  private int[] names = {};

  Place(Path path, boolean fresh, @Nullable Place parent) {
    this.path = path;
    this.fresh = fresh;
    births = fresh && parent != null ? parent.births : new Births();
  }

  /**
   * Tells whether a child that exists has this very name, rather than one that the file system
   * takes for the same: another case, or a short name on Windows. Only a listing shows that
   * everywhere.
   */
  boolean lists(Path child) throws IOException {
    if (Arrays.binarySearch(names, hash(child)) < 0) {
      names = TreeSource.list(path).stream().mapToInt(Place::hash).sorted().toArray();
    }
    return Arrays.binarySearch(names, hash(child)) >= 0;
  }

  private static int hash(Path child) {
    return Platform.composed(String.valueOf(child.getFileName())).hashCode();
  }
}
