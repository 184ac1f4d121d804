package io.github.tarfs.internal.transfer.ends;

import io.github.tarfs.internal.commit.Holes;
import io.github.tarfs.internal.format.Metadata;
import io.github.tarfs.internal.tree.Errors;
import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * Where a copy writes. No method follows a symbolic link at {@code path}. One that creates throws
 * {@link SkippedEntryException} if the target cannot hold such an entry. If it fails, what was
 * there stays.
 */
public interface TreeTarget {
  /** Writes a file's content. */
  interface Filler {
    void fill(ContentCopier.Sink sink) throws IOException;
  }

  /** Hears of an attribute that could not be set. */
  interface Complaints {
    void add(String problem);
  }

  /** Is asked when a name turns out to be taken, and returns only if that entry may be replaced. */
  interface Conflict {
    void allowReplacing() throws IOException;

    static Conflict refuse(Path path) {
      return () -> {
        throw new FileAlreadyExistsException(Errors.shown(path));
      };
    }
  }

  /** A free name beside {@code path}, for what is not yet whole. */
  static Path draftFor(Path path) {
    return path.resolveSibling(
        ".tarfs-" + HexFormat.of().toHexDigits(ThreadLocalRandom.current().nextLong()));
  }

  /** Shows what the target has. */
  TreeSource view();

  /** The child with exactly that name. */
  Path resolve(Path directory, String name) throws SkippedEntryException;

  /** Tells whether it may take two names for the same, such as two that differ in case. */
  default boolean hasAliases() {
    return false;
  }

  /** Throws {@link FileAlreadyExistsException} if the name is taken. */
  void createDirectory(Path path, Metadata metadata) throws IOException;

  /** The same in place of an entry that is no directory. */
  default void replaceByDirectory(Path path, Metadata metadata) throws IOException {
    delete(path);
    createDirectory(path, metadata);
  }

  /** Has a directory exist with no entry of its own, if the target can and the name is free. */
  default boolean imply(Path directory) throws IOException {
    return false;
  }

  /** Makes the missing directories on the way to the target, implied where that is possible. */
  default void createParents(Path directory) throws IOException {
    Files.createDirectories(directory);
  }

  /** Prepares a directory that was there already for new entries. */
  default void openDirectory(Path path) throws IOException {}

  /** Gives a directory other attributes, unless they have to wait for {@link #finishDirectory}. */
  default void describeDirectory(Path path, Metadata metadata) throws IOException {}

  /** Does what had to wait for all its entries. Without metadata it is to be as it was found. */
  default void finishDirectory(Path path, @Nullable Metadata metadata, Complaints complaints) {}

  /** {@code inherited} is shared by the files of a directory. */
  void createFile(
      Path path,
      Metadata metadata,
      InheritedPermissions inherited,
      long size,
      Filler filler,
      Conflict conflict,
      Complaints complaints)
      throws IOException;

  /** Creates a symbolic link, FIFO or device. */
  void createOther(Path path, Metadata metadata, Conflict conflict, Complaints complaints)
      throws IOException;

  void createLink(Path path, Path existing, Metadata metadata, Conflict conflict)
      throws IOException;

  default void delete(Path path) throws IOException {
    Files.deleteIfExists(path);
  }

  /** Gives a draft a name that is free. */
  default void rename(Path draft, Path path) throws IOException {
    Files.move(draft, path);
  }

  /** Which files keep their holes. */
  default Holes holes() {
    return Holes.AUTO;
  }
}
