package io.github.tarfs.internal.bytes;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;

/** Reads a source from a position onwards, unbuffered. Closing it leaves the source open. */
public class SourceStream extends InputStream implements Trailed {
  private final Source source;
  private long position;

  public SourceStream(Source source, long position) {
    this.source = source;
    this.position = position;
  }

  /** The position of the next byte. */
  public final long position() {
    return position;
  }

  @Override
  public void refuseTrailer() throws IOException {
    source.refuseTrailer();
  }

  @Override
  public int read() throws IOException {
    byte[] one = new byte[1];
    return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
  }

  @Override
  public int read(byte[] bytes, int offset, int length) throws IOException {
    ByteBuffer into = ByteBuffer.wrap(bytes, offset, length);
    int count = length == 0 ? 0 : source.read(position, into);
    position += Math.max(count, 0);
    return count;
  }

  /** Skips like a file's stream: backwards too, and never past either end. */
  @Override
  public long skip(long count) throws IOException {
    long skipped = Math.max(-position, Math.min(count, Math.max(0, source.size() - position)));
    position += skipped;
    return skipped;
  }

  @Override
  public int available() throws IOException {
    return (int) Math.max(0, Math.min(Integer.MAX_VALUE, source.size() - position));
  }
}
