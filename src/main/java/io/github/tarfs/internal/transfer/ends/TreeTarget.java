package io.github.tarfs.internal.transfer.ends;

import io.github.tarfs.internal.commit.Holes;
import io.github.tarfs.internal.format.Metadata;
import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * Where a copy writes. No method follows a symbolic link at {@code path}. One that creates throws
 * {@link FileAlreadyExistsException} if the path is taken and it is not to {@code replace}, and
 * {@link SkippedEntryException} if the target cannot hold such an entry. If it fails, what was
 * there stays.
 */
public interface TreeTarget {
  /** Writes a file's content. It may be asked more than once. */
  interface Filler {
    void fill(ContentCopier.Sink sink) throws IOException;
  }

  /** Hears of an attribute that could not be set. */
  interface Complaints {
    void add(String problem);
  }

  /** The child with exactly that name. */
  Path resolve(TargetDirectory directory, String name) throws SkippedEntryException;

  /** Tells whether the existing entry that {@code path} leads to goes by another name. */
  boolean isAlias(TargetDirectory directory, Path path) throws IOException;

  /** Creates a directory. Its attributes may have to wait for {@link #finish}. */
  void createDirectory(Path path, Metadata metadata, Complaints complaints) throws IOException;

  /** Prepares a directory that exists for new entries; it is to have {@code metadata} if given. */
  void reuseDirectory(Path path, @Nullable Metadata metadata, Complaints complaints)
      throws IOException;

  void createFile(
      TargetDirectory directory,
      Path path,
      Metadata metadata,
      long size,
      Filler filler,
      boolean replace,
      Complaints complaints)
      throws IOException;

  /** Creates a symbolic link, FIFO or device. */
  void createOther(Path path, Metadata metadata, boolean replace, Complaints complaints)
      throws IOException;

  void createLink(Path path, Path existing, Metadata metadata, boolean replace) throws IOException;

  /** Drops what a directory that has been removed was still to get. */
  default void forget(Path directory) {}

  /** Has a directory exist with no entry of its own, if the target can and the name is free. */
  default boolean imply(Path directory) throws IOException {
    return false;
  }

  /** Which files keep their holes. */
  default Holes holes() {
    return Holes.AUTO;
  }

  /** Does what had to wait until all entries were there. */
  void finish();
}
