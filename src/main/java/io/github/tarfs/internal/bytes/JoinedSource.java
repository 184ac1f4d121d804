package io.github.tarfs.internal.bytes;

import io.github.tarfs.internal.base.Closer;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.TreeMap;

/** Several sources, one after the other, each at the length it had when they were joined. */
public final class JoinedSource implements Source {
  private final List<Source> parts;

  /** The parts that are not empty, by where they start. */
  private final NavigableMap<Long, Slice> starts = new TreeMap<>();

  private final long size;

  /** Takes over the parts, unless it fails. */
  public JoinedSource(List<Source> parts) throws IOException {
    this.parts = List.copyOf(parts);
    long end = 0;
    for (Source part : parts) {
      long length = part.size();
      starts.put(end, new Slice(part, 0, length));
      end += length;
    }
    size = end;
  }

  @Override
  public long size() {
    return size;
  }

  @Override
  public int read(long position, ByteBuffer into) throws IOException {
    Map.Entry<Long, Slice> part = Objects.requireNonNull(starts.floorEntry(position));
    return part.getValue().read(position - part.getKey(), into);
  }

  @Override
  public void refresh() {
    parts.forEach(Source::refresh);
  }

  @Override
  public void close() throws IOException {
    Closer.closeAll(parts);
  }
}
