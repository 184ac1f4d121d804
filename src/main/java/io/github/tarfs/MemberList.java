package io.github.tarfs;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.entry.TarEntry;
import io.github.tarfs.internal.format.Header;
import io.github.tarfs.internal.volume.OpenFile;
import io.github.tarfs.internal.volume.VolumeReader;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.AbstractList;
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

  private static final class Entry extends HeaderEntry {
    private final MemberList list;
    private final int number;

    Entry(MemberList list, int number, Header header) {
      super(header);
      this.list = list;
      this.number = number;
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
    public boolean equals(@Nullable Object other) {
      return other instanceof Entry entry
          && entry.list.system.equals(list.system)
          && entry.headerOffset() == headerOffset()
          && entry.checksum() == checksum()
          && entry.name().equals(name());
    }
  }
}
