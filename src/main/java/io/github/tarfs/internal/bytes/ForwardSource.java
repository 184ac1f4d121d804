package io.github.tarfs.internal.bytes;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** A stream read by position, by one thread that steps back no more than a few blocks. */
public final class ForwardSource implements Source {
  private static final int KEPT = 8 << 10;

  /** Hears of each read from the stream, and may end the reading. */
  public interface Watcher {
    void read(int count) throws IOException;
  }

  private final InputStream in;
  private final Watcher watcher;
  private final byte[] buffer = new byte[256 << 10];
  private long start;
  private int length;
  private boolean ended;

  /** A failed stream stays failed, also if a caller's code has swallowed the first exception. */
  private @Nullable IOException fault;

  /** Takes over {@code in}. */
  public ForwardSource(InputStream in, Watcher watcher) {
    this.in = in;
    this.watcher = watcher;
  }

  /** Reads to the end of the stream. */
  @Override
  public long size() throws IOException {
    reach(Long.MAX_VALUE);
    return start + length;
  }

  @Override
  public int read(long position, ByteBuffer into) throws IOException {
    if (position < start) {
      throw new IllegalStateException("the stream has gone past byte " + position);
    }
    if (!reach(position)) {
      return -1;
    }
    int offset = (int) (position - start);
    int count = Math.min(into.remaining(), length - offset);
    into.put(buffer, offset, count);
    return count;
  }

  /**
   * The bytes from the start, as a stream that tells what has arrived and never reads to find out.
   */
  public InputStream asStream() {
    return new SourceStream(this, 0) {
      @Override
      public int available() throws IOException {
        long buffered = start + length - position();
        return buffered > 0 || ended ? (int) buffered : in.available();
      }
    };
  }

  /** How many bytes have been read. */
  public long reached() {
    return start + length;
  }

  /** Reads on to {@code position}, and tells whether there is a byte. */
  public boolean reach(long position) throws IOException {
    while (position >= start + length && !ended) {
      if (fault != null) {
        throw new IOException(fault.getMessage(), fault);
      } else if (length == buffer.length) {
        System.arraycopy(buffer, length - KEPT, buffer, 0, KEPT);
        start += length - KEPT;
        length = KEPT;
      }
      try {
        int count = in.read(buffer, length, buffer.length - length);
        ended = count < 0;
        length += Math.max(0, count);
        watcher.read(Math.max(0, count));
      } catch (IOException e) {
        fault = e;
        throw e;
      }
    }
    return position < start + length;
  }

  @Override
  public void refuseTrailer() throws IOException {
    if (in instanceof Trailed decoded) {
      decoded.refuseTrailer();
    }
  }

  @Override
  public void close() throws IOException {
    in.close();
  }
}
