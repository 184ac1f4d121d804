package io.github.tarfs.internal.format;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.internal.base.NameCharset;
import java.io.IOException;
import java.util.Map;

/** How headers are written. */
public record HeaderFormat(Dialect dialect, NameCharset charset) {
  /** The headers of a member that will follow the global records {@code globals}. */
  public byte[] encode(HeaderWriter.Description member, Map<String, String> globals)
      throws IOException {
    return dialect == Dialect.PAX
        ? new HeaderWriter(charset, globals).write(member, /* sizeInField= */ false)
        : new PaxlessHeaderWriter(this, member, globals).write();
  }

  /** The same in a length that the size has no part in, so that a file can grow behind them. */
  public byte[] encodeForAnySize(HeaderWriter.Description member, Map<String, String> globals)
      throws IOException {
    return dialect == Dialect.PAX
        ? new HeaderWriter(charset, globals).write(member, /* sizeInField= */ true)
        : encode(member, globals);
  }

  /** The member without a "./" for which ustar has no room, in its name or hard link target. */
  public HeaderWriter.Description withDotsThatFit(HeaderWriter.Description member) {
    if (dialect != Dialect.USTAR) {
      return member;
    }
    String name = member.name();
    byte[] bytes = charset.encode(member.storedName());
    if (name.startsWith("./")
        && bytes != null
        && bytes.length > Field.NAME.width()
        && !HeaderWriter.putSplit(new byte[Blocks.SIZE], bytes)) {
      name = name.substring(2);
    }
    Metadata metadata = member.metadata();
    if (metadata.type() == EntryType.HARD_LINK && metadata.linkName().startsWith("./")) {
      byte[] target = charset.encode(metadata.linkName());
      if (target != null && target.length > Field.LINK_NAME.width()) {
        metadata = metadata.asHardLinkTo(metadata.linkName().substring(2));
      }
    }
    return new HeaderWriter.Description(name, metadata, member.size(), member.sparse());
  }

  /** Fails if the dialect cannot hold the member. */
  public void require(String name, Metadata metadata, long size) throws IOException {
    if (dialect != Dialect.PAX) {
      encode(new HeaderWriter.Description(name, metadata, size, null), Map.of());
    }
  }

  /** Fails for the fractions and further times that a dialect without pax records would drop. */
  public void requireExact(String name, Metadata metadata) throws IOException {
    if (dialect != Dialect.PAX) {
      HeaderWriter.Description member = new HeaderWriter.Description(name, metadata, 0, null);
      new PaxlessHeaderWriter(this, member, Map.of()).requireExact();
    }
  }
}
