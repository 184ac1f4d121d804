package io.github.tarfs.internal.transfer.ends;

import java.io.IOException;
import java.nio.file.Path;
import java.text.Normalizer;
import java.util.Arrays;
import java.util.HashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A directory of the target that the copy has made, or found to be a real directory. */
public final class TargetDirectory {
  public final Path path;

  /** Whether the copy made it. */
  public final boolean fresh;

  public final InheritedPermissions inherited;

  /** Set once it is gone, after which nothing may be written below its path on its word. */
  public boolean removed;

  /** Sorted hashes of the names it held when it was listed, which few places ever are. */
  private int @Nullable [] listed;

  /** Hashes of the names that the copy has added since. */
  private @Nullable Set<Integer> added;

  public TargetDirectory(Path path, boolean fresh, @Nullable TargetDirectory parent) {
    this.path = path;
    this.fresh = fresh;
    inherited = fresh && parent != null ? parent.inherited : new InheritedPermissions();
  }

  /**
   * Tells whether a child that exists has this very name, rather than one that the file system
   * takes for the same: another case, or a short name on Windows. Only a listing shows that
   * everywhere.
   */
  public boolean lists(Path child) throws IOException {
    if (listed == null || added == null) {
      listed = TreeSource.list(path).stream().mapToInt(TargetDirectory::hash).sorted().toArray();
      added = new HashSet<>();
    }
    return Arrays.binarySearch(listed, hash(child)) >= 0 || added.contains(hash(child));
  }

  /** Notes a child that the copy has made under a name that was free. */
  public void gained(Path child) {
    if (added != null) {
      added.add(hash(child));
    }
  }

  private static int hash(Path child) {
    return Normalizer.normalize(ObjectPaths.name(child), Normalizer.Form.NFC).hashCode();
  }
}
