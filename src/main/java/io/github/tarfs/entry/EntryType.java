package io.github.tarfs.entry;

/** The kind of a member. A type flag that tarfs does not know is a {@link #FILE}. */
public enum EntryType {
  /** A regular file, sparse or not. */
  FILE,
  /** A directory. */
  DIRECTORY,
  /** A symbolic link. */
  SYMBOLIC_LINK,
  /**
   * A further name for an earlier member. A path has this type only when that member is missing;
   * otherwise it has the type of what it names.
   */
  HARD_LINK,
  /** A character device. */
  CHARACTER_DEVICE,
  /** A block device. */
  BLOCK_DEVICE,
  /** A named pipe. */
  FIFO,
  /** A volume label. It is in the member list, and never in the tree. */
  LABEL
}
