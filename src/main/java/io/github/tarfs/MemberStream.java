package io.github.tarfs;

import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.bytes.SourceStream;
import io.github.tarfs.internal.format.SparseMap;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** A member's content, which can only be read forwards, and only while its reader is at it. */
final class MemberStream extends SourceStream {
  /** Up to here a stored size is trusted enough to allocate it. */
  private static final int TRUSTED_SIZE = 1 << 20;

  final @Nullable SparseMap sparse;
  private final Source content;
  private final long size;
  private boolean closed;

  MemberStream(Source content, long size, @Nullable SparseMap sparse) {
    super(content, 0);
    this.content = content;
    this.size = size;
    this.sparse = sparse;
  }

  /** Tells whether it is still all there, and of this size. */
  boolean isUnread(long wanted) {
    return !closed && position() == 0 && size == wanted;
  }

  /** All of the content, to be read by position. The stream is then at its end. */
  Source takeAll() throws IOException {
    skip(size);
    return content;
  }

  private void requireOpen() throws IOException {
    if (closed) {
      throw new IOException("Stream closed: a member can be read only while it is being visited");
    }
  }

  @Override
  public int read(byte[] bytes, int offset, int length) throws IOException {
    requireOpen();
    return length > 0 && position() == size ? -1 : super.read(bytes, offset, length);
  }

  @Override
  public byte[] readAllBytes() throws IOException {
    requireOpen();
    long left = size - position();
    if (left > TRUSTED_SIZE) {
      return super.readAllBytes();
    }
    byte[] all = new byte[(int) left];
    readNBytes(all, 0, all.length);
    return all;
  }

  @Override
  public long skip(long count) throws IOException {
    requireOpen();
    return super.skip(Math.max(0, count));
  }

  @Override
  public void close() {
    closed = true;
  }
}
