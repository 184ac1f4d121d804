package io.github.tarfs.entry;

import java.nio.file.attribute.FileTime;
import java.util.Map;

/** An entry that no archive stores. */
record BuiltEntry(
    String name,
    EntryType type,
    long size,
    int mode,
    long uid,
    long gid,
    String userName,
    String groupName,
    FileTime lastModifiedTime,
    String linkName,
    int devMajor,
    int devMinor,
    Map<String, String> paxHeaders)
    implements TarEntry {
  @Override
  public String format() {
    return "";
  }

  @Override
  public int checksum() {
    return -1;
  }

  @Override
  public byte[] rawHeader() {
    return new byte[0];
  }

  @Override
  public long headerOffset() {
    return -1;
  }

  @Override
  public long dataOffset() {
    return -1;
  }

  @Override
  public boolean isSuperseded() {
    return false;
  }

  @Override
  public String toString() {
    return name;
  }
}
