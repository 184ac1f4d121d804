package io.github.tarfs;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.entry.TarEntry;
import io.github.tarfs.internal.format.Limits;
import io.github.tarfs.internal.format.Metadata;
import io.github.tarfs.internal.format.Owner;
import io.github.tarfs.internal.format.Pax;
import io.github.tarfs.internal.tree.Errors;
import java.nio.file.FileSystemException;
import java.nio.file.attribute.FileTime;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Converts between the entries that callers see and {@link Metadata}. */
final class Entries {
  private Entries() {}

  static TarEntry of(String name, Metadata metadata, long size) {
    Metadata.Extras extras = metadata.extras();
    Map<String, String> records = new LinkedHashMap<>(extras.records());
    if (extras.accessed() != null) {
      records.put(Pax.ATIME, Pax.time(extras.accessed()));
    }
    return TarEntry.builder(name, metadata.type())
        .size(size)
        .mode(metadata.mode())
        .uid(metadata.owner().uid())
        .gid(metadata.owner().gid())
        .userName(metadata.owner().user())
        .groupName(metadata.owner().group())
        .lastModifiedTime(metadata.modified())
        .linkName(metadata.linkName())
        .devMajor(extras.devMajor())
        .devMinor(extras.devMinor())
        .paxHeaders(records)
        .build();
  }

  /**
   * The metadata of an entry, unless a field has a value that no file can have. What only some
   * archives cannot hold is left to their writers.
   *
   * @param origin what the entry was made from, if anything. It gives what no entry shows, and its
   *     ids pass even where they are unknown, and so negative.
   */
  static Metadata metadata(TarEntry entry, @Nullable Metadata origin) throws FileSystemException {
    if ((entry.mode() & ~Metadata.MODE_BITS) != 0) {
      throw bad(entry, "the mode 0" + Integer.toOctalString(entry.mode()) + " is more than 07777");
    }
    Owner known = origin == null ? Owner.NOBODY_NAMED : origin.owner();
    Owner owner =
        new Owner(
            id(entry, "uid", entry.uid(), known.uid()),
            id(entry, "gid", entry.gid(), known.gid()),
            text(entry, "userName", entry.userName()),
            text(entry, "groupName", entry.groupName()));
    EntryType type = entry.type();
    String linkName = text(entry, "linkName", entry.linkName());
    Metadata metadata =
        new Metadata(
            type, entry.mode(), owner, entry.lastModifiedTime(), linkName, extras(entry, origin));
    if (!linkName.isEmpty() && type != EntryType.SYMBOLIC_LINK && type != EntryType.HARD_LINK) {
      throw bad(entry, "a " + type + " has no linkName");
    } else if ((entry.devMajor() | entry.devMinor()) != 0 && !metadata.isDevice()) {
      throw bad(entry, "a " + type + " has no devMajor or devMinor");
    }
    return metadata;
  }

  /** The same for an entry that is to be a member, with content of {@code size} bytes. */
  static Metadata toStore(TarEntry entry, long size) throws FileSystemException {
    Metadata origin = entry instanceof HeaderEntry stored ? stored.metadata() : null;
    EntryType type = entry.type();
    String name = text(entry, "name", entry.name());
    boolean isLink = type == EntryType.SYMBOLIC_LINK || type == EntryType.HARD_LINK;
    if (size < 0 || size > Limits.ARCHIVE_BYTES) {
      throw bad(entry, "the size " + size + " is not between 0 and the limit of 4 PiB");
    } else if (size > 0 && type != EntryType.FILE) {
      throw bad(entry, "a " + type + " has no size");
    } else if (type == EntryType.FILE && name.endsWith("/")) {
      throw bad(entry, "the name of a FILE ends with a slash, which would make it a directory");
    } else if (origin == null && name.isEmpty()) {
      throw bad(entry, "the name of this " + type + " is empty");
    } else if (origin == null && isLink && entry.linkName().isEmpty()) {
      throw bad(entry, "a " + type + " needs a linkName");
    }
    return metadata(entry, origin);
  }

  private static Metadata.Extras extras(TarEntry entry, @Nullable Metadata origin)
      throws FileSystemException {
    String acl = origin == null ? "" : origin.extras().solarisAcl();
    if (entry.paxHeaders().isEmpty()) {
      return (entry.devMajor() | entry.devMinor()) == 0 && acl.isEmpty()
          ? Metadata.Extras.NONE
          : new Metadata.Extras(null, entry.devMajor(), entry.devMinor(), Map.of(), acl);
    }
    Map<String, String> records = new LinkedHashMap<>(entry.paxHeaders());
    String atime = records.getOrDefault(Pax.ATIME, "");
    FileTime accessed = Pax.time(atime);
    if (accessed == null && !atime.isEmpty()) {
      throw bad(entry, "the pax record atime is not a number of seconds: " + Errors.shown(atime));
    }
    records.keySet().removeIf(Pax::isField);
    return new Metadata.Extras(
        accessed, entry.devMajor(), entry.devMinor(), Collections.unmodifiableMap(records), acl);
  }

  private static long id(TarEntry entry, String field, long id, long known)
      throws FileSystemException {
    if (id < 0 && id != known) {
      throw bad(entry, "the " + field + " " + id + " is negative");
    }
    return id;
  }

  private static String text(TarEntry entry, String field, String text) throws FileSystemException {
    if (text.indexOf(0) >= 0) {
      throw bad(entry, "the " + field + " holds a NUL character");
    }
    return text;
  }

  static FileSystemException bad(TarEntry entry, String problem) {
    return Errors.failure(entry.name(), problem);
  }
}
