package io.github.tarfs.internal.codec.xz;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.zip.CRC32;

/** The parts of an xz stream that surround its blocks. */
final class XzFormat {
  static final long MAGIC = 0x005a587a37fdL;
  static final int MAGIC_SIZE = 6;
  static final int HEADER_SIZE = 12;
  static final int CHECK_CRC32 = 1;

  private XzFormat() {}

  static int checkSize(int check) {
    return check == 0 ? 0 : 4 << ((check - 1) / 3);
  }

  static int padding(long size) {
    return (int) (-size & 3);
  }

  static byte[] header(int check) {
    byte[] header = new byte[HEADER_SIZE];
    ByteBuffer fields = littleEndian(header).putLong(MAGIC).put(MAGIC_SIZE + 1, (byte) check);
    fields.putInt(crc(header, MAGIC_SIZE, 2));
    return header;
  }

  /** A block's entry in the index. */
  static byte[] record(long unpaddedSize, long plainSize) {
    ByteArrayOutputStream record = new ByteArrayOutputStream();
    putNumber(record, unpaddedSize);
    putNumber(record, plainSize);
    return record.toByteArray();
  }

  /** The index of {@code count} blocks, and the footer. */
  static byte[] ending(int check, long count, byte[] records) {
    ByteArrayOutputStream index = new ByteArrayOutputStream();
    index.write(0);
    putNumber(index, count);
    index.writeBytes(records);
    seal(index);
    index.writeBytes(footer(check, index.size()));
    return index.toByteArray();
  }

  static byte[] footer(int check, long indexSize) {
    byte[] footer = new byte[HEADER_SIZE];
    ByteBuffer fields = littleEndian(footer).putInt(0).putInt((int) (indexSize / 4 - 1));
    fields.put((byte) 0).put((byte) check).put((byte) 'Y').put((byte) 'Z');
    fields.putInt(0, crc(footer, 4, 6));
    return footer;
  }

  /** Pads a block header or an index, and adds its checksum. */
  static void seal(ByteArrayOutputStream part) {
    part.writeBytes(new byte[padding(part.size())]);
    part.writeBytes(checksum(part.toByteArray(), part.size()));
  }

  static byte[] checksum(byte[] bytes, int length) {
    byte[] sum = new byte[4];
    littleEndian(sum).putInt(crc(bytes, 0, length));
    return sum;
  }

  static void putNumber(ByteArrayOutputStream out, long number) {
    long left = number;
    for (; left >= 0x80; left >>>= 7) {
      out.write((int) left | 0x80);
    }
    out.write((int) left);
  }

  private static ByteBuffer littleEndian(byte[] bytes) {
    return ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
  }

  private static int crc(byte[] bytes, int offset, int length) {
    CRC32 crc = new CRC32();
    crc.update(bytes, offset, length);
    return (int) crc.getValue();
  }
}
