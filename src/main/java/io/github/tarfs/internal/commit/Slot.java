package io.github.tarfs.internal.commit;

import io.github.tarfs.internal.format.Metadata;
import io.github.tarfs.internal.format.SparseMap;
import org.jspecify.annotations.Nullable;

/** One staged member. */
final class Slot {
  final Node node;
  final Inode inode;

  /** For a hard link, the name that holds the data. */
  final @Nullable Node target;

  /** The content that was staged here, if it was in memory or scratch space before. */
  final @Nullable FileContent body;

  final long headerAt;
  long dataAt;
  long size;
  @Nullable SparseMap sparse;

  /** What the staged header says; null if it must be written again whatever the inode says. */
  @Nullable Metadata written;

  /** Whether the member must not reach the archive: its name or its content has moved on. */
  boolean dead;

  Slot(Node node, Inode inode, @Nullable Node target, long headerAt) {
    this.node = node;
    this.inode = inode;
    this.target = target;
    this.body = target == null ? inode.body : null;
    this.headerAt = headerAt;
  }

  /** Tells whether the member, with a new header perhaps, can go into the archive. */
  boolean isLive() {
    return !dead
        && (target == null
            || !inode.dirty
            || (inode.slot != null && inode.slot.headerAt < headerAt && inode.slot.node == target));
  }

  void kill() {
    dead = true;
    if (node.slot == this) {
      node.slot = null;
    }
    if (inode.slot == this) {
      inode.slot = null;
    }
  }
}
