package io.github.tarfs.cli;

import io.github.tarfs.TarFileAttributes;
import io.github.tarfs.entry.EntryType;
import io.github.tarfs.entry.TarEntry;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;

/** What a listing says of a path in the tree, or of a member in archive order. */
record Row(TarEntry entry) {
  static Row of(String name, TarFileAttributes file) {
    return new Row(
        TarEntry.builder(name, file.type())
            .size(file.size())
            .mode(file.mode())
            .uid(file.uid())
            .gid(file.gid())
            .userName(file.owner().getName())
            .groupName(file.group().getName())
            .lastModifiedTime(file.lastModifiedTime())
            .linkName(file.linkName())
            .devMajor(file.devMajor())
            .devMinor(file.devMinor())
            .build());
  }

  String user() {
    return entry.userName().isEmpty() ? Long.toString(entry.uid()) : entry.userName();
  }

  String group() {
    return entry.groupName().isEmpty() ? Long.toString(entry.gid()) : entry.groupName();
  }

  boolean isDevice() {
    return entry.type() == EntryType.CHARACTER_DEVICE || entry.type() == EntryType.BLOCK_DEVICE;
  }

  /** The type and mode as {@code tar -tv} shows them. */
  String permissions() {
    StringBuilder text = new StringBuilder();
    text.append(
        switch (entry.type()) {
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
      int bits = entry.mode() >> (6 - 3 * who);
      String execute = (entry.mode() & (04000 >> who)) == 0 ? "-x" : who < 2 ? "Ss" : "Tt";
      text.append((bits & 4) != 0 ? 'r' : '-').append((bits & 2) != 0 ? 'w' : '-');
      text.append(execute.charAt(bits & 1));
    }
    return text.toString();
  }

  /** The fields under the names they have in JSON. */
  Map<String, Object> fields() {
    Map<String, Object> fields = new LinkedHashMap<>();
    fields.put("path", entry.name());
    fields.put("type", entry.type().name().toLowerCase(Locale.ROOT));
    fields.put("size", entry.size());
    fields.put("mode", Integer.toOctalString(010000 | entry.mode()).substring(1));
    fields.put("uid", entry.uid());
    fields.put("gid", entry.gid());
    fields.put("user", user());
    fields.put("group", group());
    fields.put("modified", entry.lastModifiedTime().toString());
    if (!entry.linkName().isEmpty()) {
      fields.put("linkName", entry.linkName());
    }
    if (isDevice()) {
      fields.put("devMajor", entry.devMajor());
      fields.put("devMinor", entry.devMinor());
    }
    return fields;
  }
}
