package io.github.tarfs.internal.base;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** The first bytes of each format. Four-byte numbers are as read in little-endian order. */
public final class Magic {
  public static final int GZIP = 0x088b1f;
  public static final int BZIP2 = 0x685a42;
  private static final int COMPRESS = 0x9d1f;
  public static final int ZSTD = 0xfd2fb528;
  public static final int LZ4 = 0x184d2204;
  public static final int LZ4_LEGACY = 0x184c2102;
  private static final int XZ = 0x587a37fd;
  public static final int LZIP = 0x50495a4c;
  public static final long BZIP2_BLOCK = 0x314159265359L;
  public static final long BZIP2_END = 0x177245385090L;

  private static final int LZMA_HEADER = 13;

  /** The compressions that their first bytes tell. */
  public enum Format {
    NONE,
    GZIP,
    BZIP2,
    XZ,
    ZSTD,
    LZMA,
    LZIP,
    LZ4,
    COMPRESS
  }

  private Magic() {}

  public static Format detect(byte[] head, int length) {
    ByteBuffer bytes = ByteBuffer.wrap(head, 0, length).order(ByteOrder.LITTLE_ENDIAN);
    if (length < 4) {
      return Format.NONE;
    }
    int first = bytes.getInt(0);
    if ((first & 0xffffff) == GZIP) {
      return Format.GZIP;
    } else if ((first & 0xffff) == COMPRESS) {
      return Format.COMPRESS;
    } else if (first == XZ && length >= 6 && bytes.getShort(4) == 'Z') {
      return Format.XZ;
    } else if (first == LZIP && length >= 5 && head[4] == 1) {
      return Format.LZIP;
    } else if (isBzip2(head, length)) {
      return Format.BZIP2;
    }
    long at = 0;
    while (at + 4 <= length && isSkippable(bytes.getInt((int) at))) {
      at += at + 8 <= length ? 8 + Integer.toUnsignedLong(bytes.getInt((int) at + 4)) : 8;
    }
    int frame = at + 4 <= length ? bytes.getInt((int) at) : ZSTD;
    if (frame == ZSTD) {
      return Format.ZSTD;
    } else if (frame == LZ4 || frame == LZ4_LEGACY) {
      return Format.LZ4;
    }
    return isLzma(bytes) ? Format.LZMA : Format.NONE;
  }

  /** zstd and lz4 share these sixteen numbers for frames that a decoder passes over. */
  public static boolean isSkippable(int magic) {
    return (magic & ~0xf) == 0x184d2a50;
  }

  /** Checks as much as there is of the stream header and the mark that follows it. */
  private static boolean isBzip2(byte[] head, int length) {
    if (length < 4 || head[0] != 'B' || head[1] != 'Z' || head[2] != 'h') {
      return false;
    }
    int count = Math.min(length - 4, 6);
    long mark = 0;
    for (int i = 0; i < count; i++) {
      mark = mark << 8 | (head[4 + i] & 0xff);
    }
    int missing = 8 * (6 - count);
    return head[3] >= '1'
        && head[3] <= '9'
        && (mark == BZIP2_BLOCK >>> missing || mark == BZIP2_END >>> missing);
  }

  /** The format has no magic number, so this accepts only what encoders are known to write. */
  private static boolean isLzma(ByteBuffer head) {
    if (head.limit() <= LZMA_HEADER) {
      return false;
    }
    int properties = head.get(0) & 0xff;
    int dictionary = head.getInt(1);
    long size = head.getLong(5);
    int significant = dictionary >>> Integer.numberOfTrailingZeros(dictionary);
    boolean round = significant == 1 || significant == 3 || (dictionary & 0xfffff) == 0;
    return properties < 9 * 5 * 5
        && Integer.compareUnsigned(dictionary, 4096) >= 0
        && round
        && (size == -1 || (size > 0 && size < 1L << 40))
        && head.get(LZMA_HEADER) == 0;
  }
}
