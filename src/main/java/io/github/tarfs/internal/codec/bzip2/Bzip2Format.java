package io.github.tarfs.internal.codec.bzip2;

import io.github.tarfs.internal.base.Magic;

/** The parts of a bzip2 stream that surround its blocks, which begin and end at any bit. */
final class Bzip2Format {
  static final int HEADER_BITS = 32;
  static final int MARK_BITS = 48;
  static final int CRC_BITS = 32;

  private Bzip2Format() {}

  static void putHeader(BitOutput out, int level) {
    out.put('B' << 24 | 'Z' << 16 | 'h' << 8 | ('0' + level), HEADER_BITS);
  }

  static void putEnd(BitOutput out, int streamCrc) {
    out.put(Magic.BZIP2_END, MARK_BITS);
    out.put(streamCrc, CRC_BITS);
    out.padToByte();
  }

  /** The checksum that follows the mark at {@code bit}. */
  static int crcAfterMark(byte[] bytes, long bit) {
    return (int) BitOutput.bitsAt(bytes, bit + MARK_BITS, CRC_BITS);
  }

  static int combine(int streamCrc, int blockCrc) {
    return Integer.rotateLeft(streamCrc, 1) ^ blockCrc;
  }
}
