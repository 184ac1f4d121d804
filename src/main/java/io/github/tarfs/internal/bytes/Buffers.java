package io.github.tarfs.internal.bytes;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.zip.CRC32C;

/** Small operations on byte buffers. */
public final class Buffers {
  private static final byte[] ZEROS = new byte[8192];

  private Buffers() {}

  /** Reads once from {@code source}, taking no more than {@code most} bytes. */
  public static int readAtMost(Source source, long position, ByteBuffer into, long most)
      throws IOException {
    int limit = into.limit();
    if (most >= into.remaining()) {
      return source.read(position, into);
    }
    into.limit(into.position() + (int) most);
    try {
      return source.read(position, into);
    } finally {
      into.limit(limit);
    }
  }

  /** Removes the next {@code count} bytes from {@code buffer} and returns a view of them. */
  public static ByteBuffer take(ByteBuffer buffer, int count) {
    ByteBuffer part = buffer.slice(buffer.position(), count);
    buffer.position(buffer.position() + count);
    return part;
  }

  public static int crc32c(byte[] bytes, int offset, int length) {
    CRC32C crc = new CRC32C();
    crc.update(bytes, offset, length);
    return (int) crc.getValue();
  }

  public static void putZeros(ByteBuffer into, int count) {
    for (int left = count; left > 0; left -= ZEROS.length) {
      into.put(ZEROS, 0, Math.min(left, ZEROS.length));
    }
  }

  /** Returns the index of the first byte in the range that is not zero, or -1. */
  public static int firstNonZero(byte[] bytes, int from, int to) {
    for (int at = from; at < to; at += ZEROS.length) {
      int count = Math.min(to - at, ZEROS.length);
      int found = Arrays.mismatch(bytes, at, at + count, ZEROS, 0, count);
      if (found >= 0) {
        return at + found;
      }
    }
    return -1;
  }

  /** Tells whether the remaining bytes are all zero, without consuming them. */
  public static boolean isZero(ByteBuffer buffer) {
    return firstNonZero(buffer) < 0;
  }

  /** Returns the index of the first remaining byte that is not zero, or -1. */
  public static int firstNonZero(ByteBuffer buffer) {
    for (int at = buffer.position(); at < buffer.limit(); at += ZEROS.length) {
      int count = Math.min(buffer.limit() - at, ZEROS.length);
      int found = buffer.slice(at, count).mismatch(ByteBuffer.wrap(ZEROS, 0, count));
      if (found >= 0) {
        return at + found;
      }
    }
    return -1;
  }
}
