package io.github.tarfs.internal.bytes;

import java.nio.ByteBuffer;

/** A byte array, read without copying it first. */
public final class ArraySource implements Source {
  private final byte[] bytes;

  public ArraySource(byte[] bytes) {
    this.bytes = bytes;
  }

  @Override
  public long size() {
    return bytes.length;
  }

  @Override
  public int read(long position, ByteBuffer into) {
    if (position >= bytes.length) {
      return -1;
    }
    int count = Math.min(into.remaining(), bytes.length - (int) position);
    into.put(bytes, (int) position, count);
    return count;
  }
}
