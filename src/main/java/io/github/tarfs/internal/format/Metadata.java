package io.github.tarfs.internal.format;

import io.github.tarfs.entry.EntryType;
import java.nio.file.attribute.FileTime;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * All that a member says of a file besides its name and content.
 *
 * @param linkName a link's target, or empty
 * @param extras what few members have
 */
public record Metadata(
    EntryType type, int mode, Owner owner, FileTime modified, String linkName, Extras extras) {
  public static final int MODE_BITS = 07777;

  /**
   * The rarely used part.
   *
   * @param records the member's own pax records that no field stands for
   * @param solarisAcl the content of a Solaris ACL header as Latin-1 text, or empty
   */
  public record Extras(
      @Nullable FileTime accessed,
      int devMajor,
      int devMinor,
      Map<String, String> records,
      String solarisAcl) {
    public static final Extras NONE = new Extras(null, 0, 0, Map.of(), "");

    public @Nullable FileTime created() {
      String text = records.get(Pax.CREATION_TIME);
      return text == null ? null : Pax.time(text);
    }
  }

  /** A new file's metadata, with the mode that a umask of 022 gives. */
  public static Metadata fresh(EntryType type, FileTime now) {
    int mode = type == EntryType.DIRECTORY ? 0755 : type == EntryType.SYMBOLIC_LINK ? 0777 : 0644;
    return new Metadata(type, mode, Owner.NOBODY_NAMED, now, "", Extras.NONE);
  }

  public Metadata withMode(int newMode) {
    return new Metadata(type, newMode, owner, modified, linkName, extras);
  }

  public Metadata withOwner(Owner newOwner) {
    return new Metadata(type, mode, newOwner, modified, linkName, extras);
  }

  public Metadata withModified(FileTime time) {
    return new Metadata(type, mode, owner, time, linkName, extras);
  }

  public Metadata withLinkName(String target) {
    return new Metadata(type, mode, owner, modified, target, extras);
  }

  public Metadata withAccessed(FileTime time) {
    return with(
        new Extras(time, extras.devMajor, extras.devMinor, extras.records, extras.solarisAcl));
  }

  public Metadata withDevice(int major, int minor) {
    return with(new Extras(extras.accessed, major, minor, extras.records, extras.solarisAcl));
  }

  public Metadata withRecords(Map<String, String> records) {
    return with(
        new Extras(extras.accessed, extras.devMajor, extras.devMinor, records, extras.solarisAcl));
  }

  Metadata with(Extras newExtras) {
    return new Metadata(type, mode, owner, modified, linkName, newExtras);
  }

  /** The member that gives this file, stored as {@code target}, a further name. */
  public Metadata asHardLinkTo(String target) {
    return new Metadata(EntryType.HARD_LINK, mode, owner, modified, target, Extras.NONE);
  }

  public boolean isDevice() {
    return type == EntryType.CHARACTER_DEVICE || type == EntryType.BLOCK_DEVICE;
  }
}
