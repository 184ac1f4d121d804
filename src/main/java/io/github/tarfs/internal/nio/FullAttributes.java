package io.github.tarfs.internal.nio;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.internal.format.Header;
import io.github.tarfs.internal.format.Metadata;
import io.github.tarfs.internal.volume.FileStatus;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Map;
import java.util.Optional;
import org.apache.commons.io.function.IOSupplier;

/** The {@code tar} attributes of a file. The root package adds their exported interface. */
public class FullAttributes extends PosixAttributes {
  public FullAttributes(NioPath path, FileStatus stat) {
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

  public EntryType type() {
    return stat.type();
  }

  public int mode() {
    return stat.mode();
  }

  public long uid() {
    return stat.owner().uid();
  }

  public long gid() {
    return stat.owner().gid();
  }

  public int nlink() {
    return stat.links();
  }

  public String linkName() {
    return stat.linkName();
  }

  public int devMajor() {
    return device().devMajor();
  }

  public int devMinor() {
    return device().devMinor();
  }

  public String format() {
    return header().map(Header::format).orElse("");
  }

  public int checksum() {
    return header().map(Header::checksum).orElse(-1);
  }

  public Map<String, String> paxHeaders() {
    return header()
        .map(Header::records)
        .orElseGet(() -> unchecked(stat::metadata).extras().records());
  }

  public byte[] rawHeader() {
    return header().map(header -> header.block().clone()).orElse(new byte[0]);
  }

  public long headerOffset() {
    return stat.headerOffset();
  }

  public long dataOffset() {
    return stat.dataOffset();
  }

  public String archive() {
    return stat.archiveName();
  }
}
