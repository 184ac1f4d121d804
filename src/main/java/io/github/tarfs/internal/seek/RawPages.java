package io.github.tarfs.internal.seek;

import io.github.tarfs.internal.base.Waits;
import io.github.tarfs.internal.bytes.Buffers;
import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.codec.CompressedBytes;
import java.io.IOException;
import java.nio.ByteBuffer;

/**
 * The compressed bytes, with a checksum for each page of them.
 *
 * <p>The first pass records the checksums while it verifies the stream's own. Decoding is
 * deterministic, so a later read whose pages match yields the bytes that were verified then.
 */
final class RawPages implements CompressedBytes {
  static final int LEAST_SHIFT = 15;
  static final int MOST_SHIFT = 22;

  /** Checksums by page number. */
  interface Sums {
    /** Fails unless {@code sum} is right for the page, or the page is new. */
    void check(long page, int sum) throws IOException;
  }

  private final Source raw;
  private final long size;
  private final int shift;
  private final Sums sums;

  RawPages(Source raw, long size, int shift, Sums sums) {
    this.raw = raw;
    this.size = size;
    this.shift = shift;
    this.sums = sums;
  }

  /** Pages grow with the archive, so that up to a tebibyte their checksums fit in a mebibyte. */
  static int shiftFor(long size) {
    int bits = Long.SIZE - Long.numberOfLeadingZeros(size >> 18);
    return Math.max(LEAST_SHIFT, Math.min(bits, MOST_SHIFT));
  }

  Waits waits() {
    return raw.waits();
  }

  @Override
  public long size() {
    return size;
  }

  @Override
  public int pageSize() {
    return 1 << shift;
  }

  @Override
  public int read(long position, byte[] into, int offset, int length) throws IOException {
    int count = (int) Math.max(0, Math.min(length, size - position));
    raw.readFully(position, ByteBuffer.wrap(into, offset, count));
    for (int at = 0; at < count; at += pageSize()) {
      int sum = Buffers.crc32c(into, offset + at, Math.min(pageSize(), count - at));
      sums.check((position + at) >> shift, sum);
    }
    return count;
  }
}
