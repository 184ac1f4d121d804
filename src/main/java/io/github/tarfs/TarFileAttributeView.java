package io.github.tarfs;

import java.io.IOException;
import java.nio.file.attribute.PosixFileAttributeView;
import java.util.Map;

/**
 * The {@code tar} view: {@code posix} plus the attributes named like the methods of {@link
 * TarFileAttributes}. Those that have a setter here can also be set by name, and be given when a
 * file is created. Stored modes and owners are data: they never block access.
 *
 * <p>Only tarfs implements this interface, and later releases may add methods.
 */
public interface TarFileAttributeView extends PosixFileAttributeView {
  /** {@return {@code "tar"}} */
  @Override
  String name();

  @Override
  TarFileAttributes readAttributes() throws IOException;

  /**
   * Sets the permission, setuid, setgid and sticky bits.
   *
   * @param mode the bits; the file type bits of a {@code st_mode} are ignored
   * @throws IOException if the file is missing or the archive cannot be changed
   */
  void setMode(int mode) throws IOException;

  /**
   * Sets the owner's id. The owner's name, which {@link #setOwner} sets, stays.
   *
   * @param uid an id that is not negative
   * @throws IOException if the file is missing or the archive cannot be changed
   */
  void setUid(long uid) throws IOException;

  /**
   * Sets the group's id. The group's name, which {@link #setGroup} sets, stays.
   *
   * @param gid an id that is not negative
   * @throws IOException if the file is missing or the archive cannot be changed
   */
  void setGid(long gid) throws IOException;

  /**
   * Sets a symbolic link's target. The view must have been made with {@code NOFOLLOW_LINKS}.
   *
   * @param target the exact text to store
   * @throws IOException if the file is no symbolic link or the archive cannot be changed
   */
  void setLinkName(String target) throws IOException;

  /**
   * Sets a device's numbers, {@code devMajor} and {@code devMinor}.
   *
   * @param major a number that is not negative
   * @param minor a number that is not negative
   * @throws IOException if the file is no device or the archive cannot be changed
   */
  void setDevice(int major, int minor) throws IOException;

  /**
   * Replaces the member's own pax records, extended attributes among them. Keys that stand for
   * another attribute, such as {@code path}, {@code size} and {@code mtime}, are ignored.
   *
   * @param records the keys and values
   * @throws IOException if the records cannot be stored or the archive cannot be changed
   */
  void setPaxHeaders(Map<String, String> records) throws IOException;
}
