package io.github.tarfs;

import io.github.tarfs.entry.EntryType;
import java.nio.file.attribute.PosixFileAttributes;
import java.util.Map;

/**
 * All that an archive says of a file. The names of a file that has several share one set of
 * attributes, those of the member that holds the data.
 *
 * <p>The methods from {@link #devMajor} to {@link #rawHeader} need the member's header. In a
 * compressed or remote archive that is read on first use, and they throw {@link
 * java.io.UncheckedIOException} if the archive has by then been closed or rewritten.
 *
 * <p>Only tarfs implements this interface, and later releases may add methods.
 */
public interface TarFileAttributes extends PosixFileAttributes {
  /** {@return the kind of file} */
  EntryType type();

  /** {@return the permission, setuid, setgid and sticky bits} */
  int mode();

  /** {@return the owner's id} */
  long uid();

  /** {@return the group's id} */
  long gid();

  /** {@return how many names the file has in the tree; 1 for a directory} */
  int nlink();

  /** {@return a symbolic link's exact target, or the missing one of a hard link; else empty} */
  String linkName();

  /** {@return a device's major number, 0 for other types} */
  int devMajor();

  /** {@return a device's minor number, 0 for other types} */
  int devMinor();

  /**
   * {@return {@code v7}, {@code ustar}, {@code gnu}, {@code star} or {@code pax}; empty for an
   * implied directory or a file with uncommitted changes}
   */
  String format();

  /** {@return the checksum in the header block, or -1 where the format is empty} */
  int checksum();

  /** {@return the pax records that apply, global ones included} */
  Map<String, String> paxHeaders();

  /** {@return a copy of the 512-byte header block, or no bytes where the format is empty} */
  byte[] rawHeader();

  /**
   * {@return where the member's first header lies in the uncompressed archive, or -1 where the
   * format is empty}
   */
  long headerOffset();

  /**
   * {@return where the member's stored bytes start in the uncompressed archive, or -1 where the
   * format is empty}
   */
  long dataOffset();

  /**
   * {@return the name of the archive that stores the file, or nothing where the format is empty} In
   * a merged view that is the path as it was given, and in an image it is the path of the layer.
   * The offsets count from the start of that archive.
   */
  default String archive() {
    return ""; // a default, so that what was written against the first release still compiles
  }
}
