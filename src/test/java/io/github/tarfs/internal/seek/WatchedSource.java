package io.github.tarfs.internal.seek;

import io.github.tarfs.internal.bytes.ArraySource;
import io.github.tarfs.internal.bytes.Source;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;

/** Counts what is read from a byte array, and fails on request. */
final class WatchedSource implements Source {
  final AtomicLong bytesRead = new AtomicLong();
  final AtomicInteger reads = new AtomicInteger();
  volatile IOException failure;
  volatile boolean closed;

  private final ArraySource bytes;

  WatchedSource(byte[] bytes) {
    this.bytes = new ArraySource(bytes);
  }

  @Override
  public long size() {
    return bytes.size();
  }

  @Override
  public int read(long position, ByteBuffer into) throws IOException {
    if (failure != null) {
      throw failure;
    }
    int count = bytes.read(position, into);
    reads.incrementAndGet();
    bytesRead.addAndGet(Math.max(0, count));
    return count;
  }

  @Override
  public void close() {
    closed = true;
  }
}
