package io.github.tarfs.internal.codec.bzip2;

import java.util.Arrays;

/** Bits packed as bzip2 packs them, highest first. */
public final class BitOutput {
  private byte[] bytes;
  private int size;
  private long pending;
  private int pendingBits;

  BitOutput(int capacity) {
    bytes = new byte[capacity + 32];
  }

  /** Returns {@code count} bits, at most 56, from an offset in bits; zeros beyond the array. */
  public static long bitsAt(byte[] from, long bit, int count) {
    long word = 0;
    for (int at = (int) (bit >>> 3), end = at + Long.BYTES; at < end; at++) {
      word = word << 8 | (at < from.length ? from[at] & 0xff : 0);
    }
    return word << (bit & 7) >>> -count;
  }

  /** Adds the low {@code count} bits of {@code value}, at most 56. */
  void put(long value, int count) {
    if (size + Long.BYTES > bytes.length) {
      bytes = Arrays.copyOf(bytes, 2 * bytes.length);
    }
    pending = pending << count | (value & ~(-1L << count));
    for (pendingBits += count; pendingBits >= 8; ) {
      pendingBits -= 8;
      bytes[size++] = (byte) (pending >>> pendingBits);
    }
  }

  void copy(byte[] from, long firstBit, long endBit) {
    for (long bit = firstBit; bit < endBit; bit += 56) {
      int count = (int) Math.min(56, endBit - bit);
      put(bitsAt(from, bit, count), count);
    }
  }

  void padToByte() {
    put(0, -pendingBits & 7);
  }

  /** Removes and returns the whole bytes. */
  byte[] take() {
    byte[] whole = Arrays.copyOf(bytes, size);
    size = 0;
    return whole;
  }
}
