package io.github.tarfs.internal.transfer;

import io.github.tarfs.internal.format.Metadata;
import io.github.tarfs.internal.transfer.ends.InheritedPermissions;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A directory of the target that the copy has made, or found to be a real directory. */
final class TargetDirectory {
  /** Stands for one that could not be had. All that was to go into it is left out. */
  static final TargetDirectory REFUSED = new TargetDirectory(null, "", false, -1);

  final @Nullable TargetDirectory parent;
  final String name;

  /** Whether the copy made it. */
  final boolean fresh;

  final int number;
  final InheritedPermissions inherited;

  /** The attributes that it is to have, unless it keeps its own. */
  @Nullable Metadata metadata;

  /** Where the last attributes, or else the directory itself, came from. */
  @Nullable SourceDirectory describedBy;

  /** The member that the attributes are from, or -1 if they are only those of a new directory. */
  int member = -1;

  /** How many directories of the source go here. */
  int users;

  /** How many of those want it even if it is empty. */
  int claims;

  boolean counted;

  /** Whether something that it was made for has been superseded. */
  boolean mayBeNeedless;

  /** Set once it is gone, after which nothing may be written below its path on its word. */
  boolean removed;

  /** Made when a name in it turns out to be taken, which in most directories none ever does. */
  @Nullable Spellings spellings;

  TargetDirectory(@Nullable TargetDirectory parent, String name, boolean fresh, int number) {
    this.parent = parent;
    this.name = name;
    this.fresh = fresh;
    this.number = number;
    inherited = fresh && parent != null ? parent.inherited : new InheritedPermissions();
  }

  /** Not for the root. */
  Spot spot() {
    return new Spot(Objects.requireNonNull(parent), name);
  }
}
