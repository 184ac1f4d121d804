package io.github.tarfs.cli;

import io.github.tarfs.TarFileAttributes;
import io.github.tarfs.entry.EntryType;
import io.github.tarfs.entry.TarEntry;
import java.nio.file.attribute.FileTime;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;

/** What a listing says of a path in the tree, or of a member in archive order. */
record Row(
    String name,
    EntryType type,
    long size,
    int mode,
    long uid,
    long gid,
    String user,
    String group,
    FileTime modified,
    String linkName,
    int devMajor,
    int devMinor) {

  static Row of(String name, TarFileAttributes file) {
    return new Row(
        name,
        file.type(),
        file.size(),
        file.mode(),
        file.uid(),
        file.gid(),
        file.owner().getName(),
        file.group().getName(),
        file.lastModifiedTime(),
        file.linkName(),
        file.devMajor(),
        file.devMinor());
  }

  static Row of(TarEntry member) {
    return new Row(
        member.name(),
        member.type(),
        member.size(),
        member.mode(),
        member.uid(),
        member.gid(),
        member.userName().isEmpty() ? Long.toString(member.uid()) : member.userName(),
        member.groupName().isEmpty() ? Long.toString(member.gid()) : member.groupName(),
        member.lastModifiedTime(),
        member.linkName(),
        member.devMajor(),
        member.devMinor());
  }

  boolean isDevice() {
    return type == EntryType.CHARACTER_DEVICE || type == EntryType.BLOCK_DEVICE;
  }

  /** The type and mode as {@code tar -tv} shows them. */
  String permissions() {
    StringBuilder text = new StringBuilder();
    text.append(
        switch (type) {
          case FILE -> '-';
          case DIRECTORY -> 'd';
          case SYMBOLIC_LINK -> 'l';
          case HARD_LINK -> 'h';
          case CHARACTER_DEVICE -> 'c';
          case BLOCK_DEVICE -> 'b';
          case FIFO -> 'p';
          case LABEL -> 'V';
        });
    for (int who = 0; who < 3; who++) {
      int bits = mode >> (6 - 3 * who);
      String execute = (mode & (04000 >> who)) == 0 ? "-x" : who < 2 ? "Ss" : "Tt";
      text.append((bits & 4) != 0 ? 'r' : '-').append((bits & 2) != 0 ? 'w' : '-');
      text.append(execute.charAt(bits & 1));
    }
    return text.toString();
  }

  /** The fields under the names they have in JSON. */
  Map<String, Object> fields() {
    Map<String, Object> fields = new LinkedHashMap<>();
    fields.put("path", name);
    fields.put("type", type.name().toLowerCase(Locale.ROOT));
    fields.put("size", size);
    fields.put("mode", Integer.toOctalString(010000 | mode).substring(1));
    fields.put("uid", uid);
    fields.put("gid", gid);
    fields.put("user", user);
    fields.put("group", group);
    fields.put("modified", modified.toString());
    if (!linkName.isEmpty()) {
      fields.put("linkName", linkName);
    }
    if (isDevice()) {
      fields.put("devMajor", devMajor);
      fields.put("devMinor", devMinor);
    }
    return fields;
  }
}
