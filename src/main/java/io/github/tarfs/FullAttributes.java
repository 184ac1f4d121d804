package io.github.tarfs;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.internal.format.Header;
import io.github.tarfs.internal.format.Metadata;
import io.github.tarfs.internal.volume.FileStatus;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Map;
import java.util.Optional;
import org.apache.commons.io.function.IOSupplier;

/** The {@code tar} attributes of a file. */
final class FullAttributes extends PosixAttributes implements TarFileAttributes {
  FullAttributes(TarPath path, FileStatus stat) {
    super(path, stat);
  }

  private static <T> T unchecked(IOSupplier<T> read) {
    try {
      return read.get();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private Optional<Header> header() {
    return unchecked(() -> Optional.ofNullable(stat.header()));
  }

  private Metadata.Extras device() {
    boolean device = type() == EntryType.CHARACTER_DEVICE || type() == EntryType.BLOCK_DEVICE;
    return device ? unchecked(stat::metadata).extras() : Metadata.Extras.NONE;
  }

  @Override
  public EntryType type() {
    return stat.type();
  }

  @Override
  public int mode() {
    return stat.mode();
  }

  @Override
  public long uid() {
    return stat.owner().uid();
  }

  @Override
  public long gid() {
    return stat.owner().gid();
  }

  @Override
  public int nlink() {
    return stat.links();
  }

  @Override
  public String linkName() {
    return stat.linkName();
  }

  @Override
  public int devMajor() {
    return device().devMajor();
  }

  @Override
  public int devMinor() {
    return device().devMinor();
  }

  @Override
  public String format() {
    return header().map(Header::format).orElse("");
  }

  @Override
  public int checksum() {
    return header().map(Header::checksum).orElse(-1);
  }

  @Override
  public Map<String, String> paxHeaders() {
    return header()
        .map(Header::records)
        .orElseGet(() -> unchecked(stat::metadata).extras().records());
  }

  @Override
  public byte[] rawHeader() {
    return header().map(header -> header.block().clone()).orElse(new byte[0]);
  }

  @Override
  public long headerOffset() {
    return stat.headerOffset();
  }

  @Override
  public long dataOffset() {
    return stat.dataOffset();
  }

  @Override
  public String archive() {
    return stat.archiveName();
  }
}
