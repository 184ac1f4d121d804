package io.github.tarfs;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.entry.TarEntry;
import io.github.tarfs.internal.format.Header;
import io.github.tarfs.internal.format.Metadata;
import io.github.tarfs.internal.tree.Errors;
import java.nio.file.attribute.FileTime;
import java.util.Map;

/** A member as its headers describe it. */
class HeaderEntry implements TarEntry {
  private final Header header;

  HeaderEntry(Header header) {
    this.header = header;
  }

  final Metadata metadata() {
    return header.metadata();
  }

  @Override
  public String name() {
    return header.name();
  }

  @Override
  public EntryType type() {
    return header.metadata().type();
  }

  @Override
  public long size() {
    return header.size();
  }

  @Override
  public int mode() {
    return header.metadata().mode();
  }

  @Override
  public long uid() {
    return header.metadata().owner().uid();
  }

  @Override
  public long gid() {
    return header.metadata().owner().gid();
  }

  @Override
  public String userName() {
    return header.metadata().owner().user();
  }

  @Override
  public String groupName() {
    return header.metadata().owner().group();
  }

  @Override
  public FileTime lastModifiedTime() {
    return header.metadata().modified();
  }

  @Override
  public String linkName() {
    return header.metadata().linkName();
  }

  @Override
  public int devMajor() {
    return header.metadata().extras().devMajor();
  }

  @Override
  public int devMinor() {
    return header.metadata().extras().devMinor();
  }

  @Override
  public String format() {
    return header.format();
  }

  @Override
  public int checksum() {
    return header.checksum();
  }

  @Override
  public Map<String, String> paxHeaders() {
    return header.records();
  }

  @Override
  public byte[] rawHeader() {
    return header.block().clone();
  }

  @Override
  public long headerOffset() {
    return header.headerOffset();
  }

  @Override
  public long dataOffset() {
    return header.dataOffset();
  }

  @Override
  public boolean isSuperseded() {
    return false;
  }

  @Override
  public String toString() {
    return Errors.shown(name());
  }
}
