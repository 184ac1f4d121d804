package io.github.tarfs.internal.codec;

import java.io.IOException;
import java.io.InputStream;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** Compressed bytes from a stream, which gives each of them once and in its own time. */
final class StreamBytes implements CompressedBytes {
  private static final int PAUSES = 10;
  private static final long PAUSE_NANOS = 100_000;

  private final InputStream in;
  private long size = Long.MAX_VALUE;
  private boolean flowing;
  private @Nullable IOException failure;

  StreamBytes(InputStream in) {
    this.in = in;
  }

  @Override
  public long size() {
    return size;
  }

  @Override
  public int pageSize() {
    return 1;
  }

  @Override
  public boolean isSeekable() {
    return false;
  }

  /** A pipe holds little, so a sender that has kept up is given a moment to fill it again. */
  @Override
  public boolean isReady() {
    for (int pauses = flowing ? PAUSES : 0; pauses > 0 && !hasAvailable(); pauses--) {
      LockSupport.parkNanos(PAUSE_NANOS);
    }
    flowing = hasAvailable();
    return flowing;
  }

  private boolean hasAvailable() {
    try {
      // The JDK's inflating streams answer 1 for as long as they have not ended.
      return in.available() > 1;
    } catch (IOException e) {
      return false; // The JDK's stream over a channel cannot answer for a pipe.
    }
  }

  @Override
  public int read(long position, byte[] into, int offset, int length) throws IOException {
    if (failure != null) {
      throw failure;
    }
    try {
      int count = in.read(into, offset, length);
      if (count < 0) {
        size = position;
      }
      return Math.max(0, count);
    } catch (IOException e) {
      failure = e;
      throw e;
    }
  }
}
