package io.github.tarfs.entry;

import java.nio.file.attribute.FileTime;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.TimeUnit;

/**
 * One member as the archive stores it, with its long-name and pax headers applied. Entries are
 * immutable. Only tarfs implements this interface, and later releases may add methods.
 *
 * <p>An entry from a {@link Builder} is stored nowhere yet: its {@link #format} and {@link
 * #rawHeader} are empty, and its {@link #checksum} and offsets are -1.
 */
public interface TarEntry {
  /**
   * Starts an entry with the defaults of a new file in an archive: size 0, the ids 0 without names,
   * the current second, and the mode 755 for a directory, 777 for a symbolic link and else 644.
   *
   * @param name the name to store, with {@code /} between its parts
   * @param type the kind of member
   * @return a new builder
   */
  static Builder builder(String name, EntryType type) {
    return new Builder(name, type);
  }

  /**
   * {@return a builder that starts with this entry's fields and pax records} What no getter shows
   * is left behind: a Solaris ACL header, and an access time that is not in a pax record.
   */
  default Builder toBuilder() {
    return builder(name(), type())
        .size(size())
        .mode(mode())
        .uid(uid())
        .gid(gid())
        .userName(userName())
        .groupName(groupName())
        .lastModifiedTime(lastModifiedTime())
        .linkName(linkName())
        .devMajor(devMajor())
        .devMinor(devMinor())
        .paxHeaders(paxHeaders());
  }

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

  /**
   * Collects the fields of an entry. It refuses only null: whether a value can be stored depends on
   * the archive, so that is checked where the entry is used. Not for several threads at once.
   */
  final class Builder {
    private static final int FILE_TYPE_BITS = 0170000;

    private String name;
    private EntryType type;
    private long size;
    private int mode;
    private long uid;
    private long gid;
    private String userName = "";
    private String groupName = "";
    private FileTime lastModifiedTime =
        FileTime.from(System.currentTimeMillis() / 1000, TimeUnit.SECONDS);
    private String linkName = "";
    private int devMajor;
    private int devMinor;
    private Map<String, String> paxHeaders = Map.of();

    private Builder(String name, EntryType type) {
      this.name = Objects.requireNonNull(name, "name");
      this.type = Objects.requireNonNull(type, "type");
      mode = type == EntryType.DIRECTORY ? 0755 : type == EntryType.SYMBOLIC_LINK ? 0777 : 0644;
    }

    /**
     * Sets the name. It is stored as given, but that a directory's gets a slash at its end.
     *
     * @param name the name, with {@code /} between its parts
     * @return this builder
     */
    public Builder name(String name) {
      this.name = Objects.requireNonNull(name, "name");
      return this;
    }

    /**
     * Sets the kind of member, and leaves the other fields as they are.
     *
     * @param type the kind
     * @return this builder
     */
    public Builder type(EntryType type) {
      this.type = Objects.requireNonNull(type, "type");
      return this;
    }

    /**
     * Sets the length of a file's content. Other types have none.
     *
     * @param size the length in bytes
     * @return this builder
     */
    public Builder size(long size) {
      this.size = size;
      return this;
    }

    /**
     * Sets the permission, setuid, setgid and sticky bits.
     *
     * @param mode the bits, such as {@code 0644}; the file type in a {@code st_mode} is ignored
     * @return this builder
     */
    public Builder mode(int mode) {
      this.mode = mode & ~FILE_TYPE_BITS;
      return this;
    }

    /**
     * Sets the owner's id.
     *
     * @param uid the id, not negative
     * @return this builder
     */
    public Builder uid(long uid) {
      this.uid = uid;
      return this;
    }

    /**
     * Sets the group's id.
     *
     * @param gid the id, not negative
     * @return this builder
     */
    public Builder gid(long gid) {
      this.gid = gid;
      return this;
    }

    /**
     * Sets the owner's name.
     *
     * @param userName the name, or empty for none
     * @return this builder
     */
    public Builder userName(String userName) {
      this.userName = Objects.requireNonNull(userName, "userName");
      return this;
    }

    /**
     * Sets the group's name.
     *
     * @param groupName the name, or empty for none
     * @return this builder
     */
    public Builder groupName(String groupName) {
      this.groupName = Objects.requireNonNull(groupName, "groupName");
      return this;
    }

    /**
     * Sets the modification time.
     *
     * @param lastModifiedTime the time; a fraction of a second takes a pax header
     * @return this builder
     */
    public Builder lastModifiedTime(FileTime lastModifiedTime) {
      this.lastModifiedTime = Objects.requireNonNull(lastModifiedTime, "lastModifiedTime");
      return this;
    }

    /**
     * Sets the target of a link. Other types have none.
     *
     * @param linkName any text for a symbolic link; an earlier member's name for a hard link
     * @return this builder
     */
    public Builder linkName(String linkName) {
      this.linkName = Objects.requireNonNull(linkName, "linkName");
      return this;
    }

    /**
     * Sets a device's major number. Other types have none.
     *
     * @param devMajor the number, taken as unsigned
     * @return this builder
     */
    public Builder devMajor(int devMajor) {
      this.devMajor = devMajor;
      return this;
    }

    /**
     * Sets a device's minor number. Other types have none.
     *
     * @param devMinor the number, taken as unsigned
     * @return this builder
     */
    public Builder devMinor(int devMinor) {
      this.devMinor = devMinor;
      return this;
    }

    /**
     * Replaces the pax records, such as {@code SCHILY.xattr.user.tag} or {@code atime}. Those that
     * stand for a field or for the layout ({@code path}, {@code linkpath}, {@code size}, {@code
     * mtime}, the owner's and a device's, {@code hdrcharset}, {@code GNU.sparse.*}) are not stored
     * from here: the fields decide, so an entry that was read can be renamed.
     *
     * @param paxHeaders the records, which are copied in their order
     * @return this builder
     */
    public Builder paxHeaders(Map<String, String> paxHeaders) {
      Map<String, String> copy = new LinkedHashMap<>();
      for (Map.Entry<String, String> record : paxHeaders.entrySet()) {
        String key = Objects.requireNonNull(record.getKey(), "the key of a pax record");
        copy.put(key, Objects.requireNonNull(record.getValue(), key));
      }
      this.paxHeaders = Collections.unmodifiableMap(copy);
      return this;
    }

    /** {@return an entry with the fields as they are now} */
    public TarEntry build() {
      return new BuiltEntry(
          name,
          type,
          size,
          mode,
          uid,
          gid,
          userName,
          groupName,
          lastModifiedTime,
          linkName,
          devMajor,
          devMinor,
          paxHeaders);
    }
  }
}
