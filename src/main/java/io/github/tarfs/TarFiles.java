package io.github.tarfs;

import io.github.tarfs.entry.EntryType;
import java.io.IOException;
import java.nio.file.Path;
import java.nio.file.attribute.FileAttribute;

/** What {@link java.nio.file.Files} lacks: faithful copies of trees, FIFOs and devices. */
public final class TarFiles {
  private TarFiles() {}

  /**
   * Copies a tree with the default options.
   *
   * @param from the directory whose contents to copy
   * @param to the directory to copy them into
   * @return what was copied and skipped
   * @throws IOException if the copy fails
   * @see #copyTree(Path, Path, TreeOptions)
   */
  public static TreeResult copyTree(Path from, Path to) throws IOException {
    return copyTree(from, to, TreeOptions.defaults());
  }

  /**
   * Copies the contents of a directory into another, between any two providers. Symbolic links,
   * hard links, modes, modification times, raw-byte names and holes are kept, and by default also
   * owners, setuid bits, FIFOs and devices. No symbolic link below either directory is followed. An
   * archive is never copied into itself.
   *
   * @param from the directory whose contents to copy, or a link to it. Anything else is copied into
   *     {@code to} under its own name.
   * @param to the directory to copy them into. If it is missing it is created, with the attributes
   *     of {@code from}; otherwise it keeps its own.
   * @param options the options
   * @return what was copied and skipped
   * @throws IOException if the copy fails. The entries copied so far stay. No file is left
   *     half-written, and none that was to be replaced is lost.
   */
  public static TreeResult copyTree(Path from, Path to, TreeOptions options) throws IOException {
    return TreeCopy.run(from, to, options, true);
  }

  /**
   * Extracts a tree with the default options.
   *
   * @param from the directory whose contents to copy, usually the root of an archive
   * @param to the directory to copy them into
   * @return what was copied and skipped
   * @throws IOException if the copy fails
   * @see #extract(Path, Path, TreeOptions)
   */
  public static TreeResult extract(Path from, Path to) throws IOException {
    return extract(from, to, TreeOptions.defaults());
  }

  /**
   * Copies as {@link #copyTree(Path, Path, TreeOptions) copyTree} does, with defaults for an
   * archive that is not trusted: no owners, setuid bits, FIFOs or devices, and a limit on the bytes
   * written. Nothing is written outside {@code to}. Symbolic links are created as they are stored,
   * so they may point outside.
   *
   * @param from the directory whose contents to copy, usually the root of an archive
   * @param to the directory to copy them into, created if it is missing
   * @param options the options
   * @return what was copied and skipped
   * @throws IOException as for {@code copyTree}
   */
  public static TreeResult extract(Path from, Path to, TreeOptions options) throws IOException {
    return TreeCopy.run(from, to, options, false);
  }

  /**
   * Creates a FIFO entry.
   *
   * @param path a path in an archive
   * @param attributes attributes to create it with
   * @return {@code path}
   * @throws IOException if the entry exists or cannot be created
   * @throws java.nio.file.ProviderMismatchException if the path is not in an archive
   */
  public static Path createFifo(Path path, FileAttribute<?>... attributes) throws IOException {
    TarPath fifo = TarPath.of(path);
    TarFileSystemProvider.create(fifo, AttributeNames.initial(fifo, EntryType.FIFO, attributes));
    return path;
  }

  /**
   * Creates a device entry.
   *
   * @param path a path in an archive
   * @param type {@link EntryType#CHARACTER_DEVICE} or {@link EntryType#BLOCK_DEVICE}
   * @param major the major number
   * @param minor the minor number
   * @param attributes attributes to create it with
   * @return {@code path}
   * @throws IOException if the entry exists or cannot be created
   * @throws IllegalArgumentException if the type is no device, or a number is negative
   * @throws java.nio.file.ProviderMismatchException if the path is not in an archive
   */
  public static Path createDevice(
      Path path, EntryType type, int major, int minor, FileAttribute<?>... attributes)
      throws IOException {
    TarPath device = TarPath.of(path);
    if (type != EntryType.CHARACTER_DEVICE && type != EntryType.BLOCK_DEVICE) {
      throw new IllegalArgumentException("not a type of device: " + type);
    }
    if (major < 0 || minor < 0) {
      throw new IllegalArgumentException("a device number is negative: " + major + ", " + minor);
    }
    TarFileSystemProvider.create(
        device, AttributeNames.initial(device, type, attributes).withDevice(major, minor));
    return path;
  }
}
