package io.github.tarfs.entry;

import java.nio.file.attribute.FileTime;
import java.util.Map;

/**
 * One member as the archive stores it, with its long-name and pax headers applied. Entries are
 * immutable. Only tarfs implements this interface, and later releases may add methods.
 */
public interface TarEntry {
  /** {@return the stored name, not normalised: it may start with a slash or hold {@code ..}} */
  String name();

  /** {@return the kind of member} */
  EntryType type();

  /** {@return the length of a file's content, holes included; 0 for other types} */
  long size();

  /** {@return the permission, setuid, setgid and sticky bits} */
  int mode();

  /** {@return the owner's id} */
  long uid();

  /** {@return the group's id} */
  long gid();

  /** {@return the owner's name, empty if none is stored} */
  String userName();

  /** {@return the group's name, empty if none is stored} */
  String groupName();

  /** {@return the modification time} */
  FileTime lastModifiedTime();

  /** {@return the stored target of a symbolic or hard link, empty for other types} */
  String linkName();

  /** {@return a device's major number, 0 for other types} */
  int devMajor();

  /** {@return a device's minor number, 0 for other types} */
  int devMinor();

  /** {@return the dialect: {@code v7}, {@code ustar}, {@code gnu}, {@code star} or {@code pax}} */
  String format();

  /** {@return the checksum stored in the header block} */
  int checksum();

  /** {@return the pax records that apply, global ones included} */
  Map<String, String> paxHeaders();

  /** {@return a copy of the 512-byte header block} */
  byte[] rawHeader();

  /** {@return where the member's first header, of any kind, lies in the uncompressed archive} */
  long headerOffset();

  /** {@return where the member's stored bytes start in the uncompressed archive} */
  long dataOffset();

  /** {@return whether another member has taken this one's name in the tree} */
  boolean isSuperseded();
}
