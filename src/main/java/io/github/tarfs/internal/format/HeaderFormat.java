package io.github.tarfs.internal.format;

import io.github.tarfs.internal.base.NameCharset;
import java.io.IOException;
import java.util.Map;

/** How headers are written. */
public record HeaderFormat(Dialect dialect, NameCharset charset) {
  /** The headers of a member that will follow the global records {@code globals}. */
  public byte[] encode(HeaderWriter.Member member, Map<String, String> globals) throws IOException {
    return dialect == Dialect.PAX
        ? HeaderWriter.encode(member, charset, globals)
        : new PaxlessHeaderWriter(this, member, globals).write();
  }

  /** As {@link HeaderWriter#encodeToFit}. Only a pax header can vary in length. */
  public byte[] encodeToFit(HeaderWriter.Member member, Map<String, String> globals, long length)
      throws IOException {
    return dialect == Dialect.PAX
        ? HeaderWriter.encodeToFit(member, charset, globals, length)
        : encode(member, globals);
  }

  /** Fails if the dialect cannot hold the member. */
  public void require(String name, Metadata metadata, long size) throws IOException {
    if (dialect != Dialect.PAX) {
      encode(new HeaderWriter.Member(name, metadata, size, null), Map.of());
    }
  }
}
