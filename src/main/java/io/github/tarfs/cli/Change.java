package io.github.tarfs.cli;

/** A change to an archive, as the shutdown hook sees it. */
interface Change {
  /** Undoes the change from another thread, while the command is stuck and cannot commit. */
  void abandon();
}
