package io.github.tarfs;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.entry.TarEntry;
import io.github.tarfs.internal.format.Header;
import io.github.tarfs.internal.tree.Errors;
import io.github.tarfs.internal.volume.OpenFile;
import io.github.tarfs.internal.volume.VolumeReader;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.attribute.FileTime;
import java.util.AbstractList;
import java.util.Map;
import java.util.Objects;
import java.util.RandomAccess;
import org.jspecify.annotations.Nullable;

/** The committed members in archive order, each decoded when it is asked for. */
final class MemberList extends AbstractList<TarEntry> implements RandomAccess {
  private final TarFileSystem system;
  private final VolumeReader.History history;

  MemberList(TarFileSystem system, VolumeReader.History history) {
    this.system = system;
    this.history = history;
  }

  static OpenFile open(TarFileSystem system, TarEntry member) throws IOException {
    if (Objects.requireNonNull(member) instanceof Entry entry && entry.list.system.equals(system)) {
      return entry.list.history.open(entry.number);
    }
    throw new IllegalArgumentException(member + " is not a member of " + system);
  }

  @Override
  public int size() {
    return history.count();
  }

  @Override
  public TarEntry get(int index) {
    try {
      return new Entry(this, index, history.header(Objects.checkIndex(index, size())));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static final class Entry implements TarEntry {
    private final MemberList list;
    private final int number;
    private final Header header;

    Entry(MemberList list, int number, Header header) {
      this.list = list;
      this.number = number;
      this.header = header;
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
      return type() != EntryType.LABEL && !list.history.isVisible(number);
    }

    @Override
    public int hashCode() {
      return Long.hashCode(headerOffset());
    }

    @Override
    public String toString() {
      return Errors.shown(name());
    }

    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof Entry entry
          && entry.list.system.equals(list.system)
          && entry.headerOffset() == headerOffset()
          && entry.checksum() == checksum()
          && entry.name().equals(name());
    }
  }
}
