package io.github.tarfs.internal.bytes;

import io.github.tarfs.internal.base.Gauge;
import java.io.IOException;
import java.nio.ByteBuffer;

/** A file whose reads a gauge hears of. */
public final class GaugedSource implements Source {
  private final Source file;
  private final Gauge gauge;
  private long size = -1;
  private long reached;

  public GaugedSource(Source file, Gauge gauge) {
    this.file = file;
    this.gauge = gauge;
  }

  @Override
  public long size() throws IOException {
    return file.size();
  }

  @Override
  public synchronized int read(long position, ByteBuffer into) throws IOException {
    int count = file.read(position, into);
    size = size < 0 ? file.size() : size;
    reached = Math.max(reached, position + count);
    gauge.reached(reached, size);
    return count;
  }

  @Override
  public void close() throws IOException {
    file.close();
  }
}
