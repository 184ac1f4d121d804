package io.github.tarfs;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.entry.TarEntry;
import io.github.tarfs.internal.nio.AttributeNames;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Path;
import java.nio.file.attribute.FileAttribute;
import java.util.Objects;

/**
 * What {@link java.nio.file.Files} lacks: packing and unpacking, faithful copies of trees, FIFOs
 * and devices.
 */
public final class TarFiles {
  private TarFiles() {}

  /** Takes the members of an archive one by one. */
  @FunctionalInterface
  public interface MemberVisitor {
    /**
     * Takes one member.
     *
     * @param member the member as it is stored. What comes later is not known yet, so it never
     *     counts as superseded.
     * @param content a regular file's bytes, and empty for other types, hard links among them. It
     *     need not be read to its end or closed, and is of no use once this method returns.
     * @throws IOException to end the pass
     */
    void visit(TarEntry member, InputStream content) throws IOException;
  }

  /**
   * Unpacks an archive with the default options.
   *
   * @param archive the archive, in any compression
   * @param to the directory to unpack into, created if it is missing
   * @return what was copied and skipped
   * @throws IOException if it fails
   * @see #unpack(Path, Path, TarOptions, TreeOptions)
   */
  public static TreeResult unpack(Path archive, Path to) throws IOException {
    return unpack(archive, to, TarOptions.defaults(), TreeOptions.defaults());
  }

  /**
   * Unpacks an archive.
   *
   * @param archive the archive, in any compression
   * @param to the directory to unpack into, created if it is missing
   * @param archiveOptions how to read the archive
   * @return what was copied and skipped
   * @throws IOException if it fails
   * @see #unpack(Path, Path, TarOptions, TreeOptions)
   */
  public static TreeResult unpack(Path archive, Path to, TarOptions archiveOptions)
      throws IOException {
    return unpack(archive, to, archiveOptions, TreeOptions.defaults());
  }

  /**
   * Unpacks an archive.
   *
   * @param archive the archive, in any compression
   * @param to the directory to unpack into, created if it is missing
   * @param options what to copy, and how
   * @return what was copied and skipped
   * @throws IOException if it fails
   * @see #unpack(Path, Path, TarOptions, TreeOptions)
   */
  public static TreeResult unpack(Path archive, Path to, TreeOptions options) throws IOException {
    return unpack(archive, to, TarOptions.defaults(), options);
  }

  /**
   * Leaves the tree that opening the archive and {@link #extract(Path, Path, TreeOptions) extract}
   * would, with the same defaults, but reads the archive only once and needs no temporary space.
   * The paths that callbacks and the result are given only serve as names.
   *
   * @param archive the archive, in any compression
   * @param to the directory to unpack into, created if it is missing
   * @param archiveOptions how to read the archive
   * @param options what to copy, and how
   * @return what was copied and skipped
   * @throws IOException if the archive is damaged, which a closing checksum may show only after all
   *     files are written, or as for {@code copyTree}
   */
  public static TreeResult unpack(
      Path archive, Path to, TarOptions archiveOptions, TreeOptions options) throws IOException {
    return OnePassReader.unpack(archive, to, archiveOptions, options);
  }

  /**
   * Unpacks a stream with the default options.
   *
   * @param archive the archive, in any compression; it is read to its end and stays open
   * @param to the directory to unpack into, created if it is missing
   * @return what was copied and skipped
   * @throws IOException if it fails
   * @see #unpack(InputStream, Path, TarOptions, TreeOptions)
   */
  public static TreeResult unpack(InputStream archive, Path to) throws IOException {
    return unpack(archive, to, TarOptions.defaults(), TreeOptions.defaults());
  }

  /**
   * Unpacks a stream.
   *
   * @param archive the archive, in any compression; it is read to its end and stays open
   * @param to the directory to unpack into, created if it is missing
   * @param archiveOptions how to read the archive
   * @return what was copied and skipped
   * @throws IOException if it fails
   * @see #unpack(InputStream, Path, TarOptions, TreeOptions)
   */
  public static TreeResult unpack(InputStream archive, Path to, TarOptions archiveOptions)
      throws IOException {
    return unpack(archive, to, archiveOptions, TreeOptions.defaults());
  }

  /**
   * Unpacks a stream.
   *
   * @param archive the archive, in any compression; it is read to its end and stays open
   * @param to the directory to unpack into, created if it is missing
   * @param options what to copy, and how
   * @return what was copied and skipped
   * @throws IOException if it fails
   * @see #unpack(InputStream, Path, TarOptions, TreeOptions)
   */
  public static TreeResult unpack(InputStream archive, Path to, TreeOptions options)
      throws IOException {
    return unpack(archive, to, TarOptions.defaults(), options);
  }

  /**
   * Unpacks a stream as {@link #unpack(Path, Path, TarOptions, TreeOptions)} does a file. A hard
   * link to a file that the options leave out is reported as skipped, once such files have come to
   * a few megabytes.
   *
   * @param archive the archive, in any compression; it is read to its end and stays open
   * @param to the directory to unpack into, created if it is missing
   * @param archiveOptions how to read the archive
   * @param options what to copy, and how
   * @return what was copied and skipped
   * @throws IOException as for a file
   */
  public static TreeResult unpack(
      InputStream archive, Path to, TarOptions archiveOptions, TreeOptions options)
      throws IOException {
    return OnePassReader.unpack(archive, to, archiveOptions, options);
  }

  /**
   * Packs a tree into a new archive with the default options.
   *
   * @param from the directory whose contents to pack
   * @param archive the archive, compressed as its name says; one that exists is replaced
   * @return what was copied and skipped
   * @throws IOException if it fails
   * @see #pack(Path, Path, TarOptions, TreeOptions)
   */
  public static TreeResult pack(Path from, Path archive) throws IOException {
    return pack(from, archive, TarOptions.defaults(), TreeOptions.defaults());
  }

  /**
   * Packs a tree into a new archive.
   *
   * @param from the directory whose contents to pack
   * @param archive the archive, compressed as its name says; one that exists is replaced
   * @param archiveOptions how to write the archive
   * @return what was copied and skipped
   * @throws IOException if it fails
   * @see #pack(Path, Path, TarOptions, TreeOptions)
   */
  public static TreeResult pack(Path from, Path archive, TarOptions archiveOptions)
      throws IOException {
    return pack(from, archive, archiveOptions, TreeOptions.defaults());
  }

  /**
   * Packs a tree into a new archive.
   *
   * @param from the directory whose contents to pack
   * @param archive the archive, compressed as its name says; one that exists is replaced
   * @param options what to copy, and how
   * @return what was copied and skipped
   * @throws IOException if it fails
   * @see #pack(Path, Path, TarOptions, TreeOptions)
   */
  public static TreeResult pack(Path from, Path archive, TreeOptions options) throws IOException {
    return pack(from, archive, TarOptions.defaults(), options);
  }

  /**
   * Writes in one pass the archive that {@link #copyTree(Path, Path, TreeOptions) copyTree} into an
   * empty one would give, with the same defaults, and puts it in place atomically.
   *
   * @param from the directory whose contents to pack
   * @param archive the archive, compressed as its name says; one that exists is replaced
   * @param archiveOptions how to write the archive
   * @param options what to copy, and how
   * @return what was copied and skipped
   * @throws IOException if packing fails. The old archive then stays, and there is none if there
   *     was none.
   */
  public static TreeResult pack(
      Path from, Path archive, TarOptions archiveOptions, TreeOptions options) throws IOException {
    return newWriter(archive, archiveOptions).pack(from, options);
  }

  /**
   * Packs a tree into a stream with the default options.
   *
   * @param from the directory whose contents to pack
   * @param out where to; it is flushed and stays open
   * @return what was copied and skipped
   * @throws IOException if it fails
   * @see #pack(Path, OutputStream, TarOptions, TreeOptions)
   */
  public static TreeResult pack(Path from, OutputStream out) throws IOException {
    return pack(from, out, TarOptions.defaults(), TreeOptions.defaults());
  }

  /**
   * Packs a tree into a stream.
   *
   * @param from the directory whose contents to pack
   * @param out where to; it is flushed and stays open
   * @param archiveOptions how to write the archive
   * @return what was copied and skipped
   * @throws IOException if it fails
   * @see #pack(Path, OutputStream, TarOptions, TreeOptions)
   */
  public static TreeResult pack(Path from, OutputStream out, TarOptions archiveOptions)
      throws IOException {
    return pack(from, out, archiveOptions, TreeOptions.defaults());
  }

  /**
   * Packs a tree into a stream.
   *
   * @param from the directory whose contents to pack
   * @param out where to; it is flushed and stays open
   * @param options what to copy, and how
   * @return what was copied and skipped
   * @throws IOException if it fails
   * @see #pack(Path, OutputStream, TarOptions, TreeOptions)
   */
  public static TreeResult pack(Path from, OutputStream out, TreeOptions options)
      throws IOException {
    return pack(from, out, TarOptions.defaults(), options);
  }

  /**
   * Writes a tree to a stream as {@link #pack(Path, Path, TarOptions, TreeOptions)} does to a file.
   * The archive is plain unless the options choose a compression.
   *
   * @param from the directory whose contents to pack
   * @param out where to; it is flushed and stays open
   * @param archiveOptions how to write the archive
   * @param options what to copy, and how
   * @return what was copied and skipped
   * @throws IOException if packing fails. What has been written then reads as cut short.
   */
  public static TreeResult pack(
      Path from, OutputStream out, TarOptions archiveOptions, TreeOptions options)
      throws IOException {
    return newWriter(out, archiveOptions).pack(from, options);
  }

  /**
   * Starts a plain archive on a stream, with the default options.
   *
   * @param out where to; it stays open
   * @return the writer
   * @throws IOException if it fails
   */
  public static TarWriter newWriter(OutputStream out) throws IOException {
    return newWriter(out, TarOptions.defaults());
  }

  /**
   * Starts an archive on a stream. It is plain unless the options choose a compression.
   *
   * @param out where to; it needs no buffer, and stays open
   * @param options how to write the archive
   * @return the writer
   * @throws IOException if the compression cannot be written
   */
  public static TarWriter newWriter(OutputStream out, TarOptions options) throws IOException {
    return new TarWriter(ArchiveOutput.of(out, options), options);
  }

  /**
   * Starts an archive in a file, with the default options.
   *
   * @param archive the archive, compressed as its name says; one that exists is replaced
   * @return the writer
   * @throws IOException if it fails
   * @see #newWriter(Path, TarOptions)
   */
  public static TarWriter newWriter(Path archive) throws IOException {
    return newWriter(archive, TarOptions.defaults());
  }

  /**
   * Starts an archive that {@link TarWriter#finish} puts in place atomically. Until then the old
   * archive stays, and there is none if there was none. A pipe, a device and {@code /dev/stdout}
   * are written to as streams instead.
   *
   * @param archive the archive, compressed as its name says; one that exists is replaced
   * @param options how to write the archive
   * @return the writer
   * @throws IOException if the file cannot be written, or has another writer
   */
  public static TarWriter newWriter(Path archive, TarOptions options) throws IOException {
    return new TarWriter(ArchiveOutput.of(archive, options), options);
  }

  /**
   * Starts to read a stream, with the default options.
   *
   * @param archive the archive, in any compression; it stays open
   * @return the reader
   * @throws IOException if it fails
   * @see #newReader(InputStream, TarOptions)
   */
  public static TarReader newReader(InputStream archive) throws IOException {
    return newReader(archive, TarOptions.defaults());
  }

  /**
   * Starts to read a stream, and waits for its first bytes.
   *
   * <p>The reader never waits for bytes past the archive's end, though it may take some that have
   * arrived. So it verifies a compression's closing checksum only if that has arrived, as {@link
   * InputStream#available} tells. With {@link TarOptions#withStopAtEnd stopAtEnd} set to false it
   * reads to the end of the stream, and always verifies.
   *
   * @param archive the archive, in any compression; it needs no buffer, and stays open
   * @param options how to read the archive
   * @return the reader
   * @throws IOException if the stream fails, is empty, or holds no tar archive
   */
  public static TarReader newReader(InputStream archive, TarOptions options) throws IOException {
    return OnePassReader.reader(archive, OnePassReader.notWaiting(options));
  }

  /**
   * Starts to read a file, with the default options.
   *
   * @param archive the archive, in any compression
   * @return the reader
   * @throws IOException if it fails
   * @see #newReader(Path, TarOptions)
   */
  public static TarReader newReader(Path archive) throws IOException {
    return newReader(archive, TarOptions.defaults());
  }

  /**
   * Starts to read a file, whose closing checksum is verified after the last member. A pipe is read
   * {@linkplain #newReader(InputStream, TarOptions) as a stream is}.
   *
   * @param archive the archive, in any compression
   * @param options how to read the archive
   * @return the reader
   * @throws IOException if the file cannot be read, is empty, or holds no tar archive
   */
  public static TarReader newReader(Path archive, TarOptions options) throws IOException {
    return OnePassReader.reader(archive, options);
  }

  /**
   * Visits the members of a stream with the default options.
   *
   * @param archive the archive, in any compression; it is read to its end and stays open
   * @param visitor takes each member
   * @throws IOException if it fails
   * @see #forEachMember(InputStream, TarOptions, MemberVisitor)
   */
  public static void forEachMember(InputStream archive, MemberVisitor visitor) throws IOException {
    forEachMember(archive, TarOptions.defaults(), visitor);
  }

  /**
   * Hands each member of a stream to a visitor, in stored order and on the calling thread. Labels
   * and superseded members are included. What is odd about the archive, such as missing end blocks,
   * goes as a warning to the {@link System.Logger} named after this class.
   *
   * @param archive the archive, in any compression; it is read to its end and stays open
   * @param options how to read the archive
   * @param visitor takes each member
   * @throws IOException if the visitor throws it, or the stream is empty, or the archive is
   *     damaged, which a closing checksum may show only after the last member
   */
  public static void forEachMember(InputStream archive, TarOptions options, MemberVisitor visitor)
      throws IOException {
    Objects.requireNonNull(visitor);
    OnePassReader.reader(archive, options).visitAll(visitor);
  }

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
    return TreeCopy.copy(from, to, options, true);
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
    return TreeCopy.copy(from, to, options, false);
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
