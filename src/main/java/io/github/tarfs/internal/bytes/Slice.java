package io.github.tarfs.internal.bytes;

import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** A range of another source. Closing it leaves that source open. */
public record Slice(Source whole, long start, long size) implements Source {
  @Override
  public int read(long position, ByteBuffer into) throws IOException {
    if (position >= size) {
      return -1;
    }
    int count = Buffers.readAtMost(whole, start + position, into, size - position);
    if (count < 0) {
      throw new EOFException(
          "the archive was cut short while open: no data at byte " + (start + position));
    }
    return count;
  }

  @Override
  public <T> @Nullable T mapInPlace(long position, MemoryMapper.Request<T> request)
      throws IOException {
    return whole.mapInPlace(start + position, request);
  }
}
