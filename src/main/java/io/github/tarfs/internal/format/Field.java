package io.github.tarfs.internal.format;

import io.github.tarfs.internal.base.Keys;
import java.util.Arrays;

/** A field of the 512-byte header block. Reading and writing share this one description. */
record Field(String label, int at, int width) {
  static final Field NAME = new Field("name", 0, 100);
  static final Field MODE = new Field("mode", 100, 8);
  static final Field UID = new Field("uid", 108, 8);
  static final Field GID = new Field("gid", 116, 8);
  static final Field SIZE = new Field("size", 124, 12);
  static final Field MTIME = new Field("mtime", 136, 12);
  static final Field CHECKSUM = new Field("checksum", 148, 8);
  static final Field TYPE = new Field("type", 156, 1);
  static final Field LINK_NAME = new Field("linkpath", 157, 100);
  static final Field MAGIC = new Field("magic", 257, 8);
  static final Field USER_NAME = new Field("uname", 265, 32);
  static final Field GROUP_NAME = new Field("gname", 297, 32);
  static final Field DEV_MAJOR = new Field("SCHILY.devmajor", 329, 8);
  static final Field DEV_MINOR = new Field("SCHILY.devminor", 337, 8);
  static final Field PREFIX = new Field("prefix", 345, 155);

  // star shortens the prefix to make room for times.
  static final Field STAR_PREFIX = new Field("prefix", 345, 131);
  static final Field STAR_ATIME = new Field("atime", 476, 12);
  static final Field STAR_MAGIC = new Field("star magic", 508, 4);

  // GNU has no prefix, and uses its place for times and a sparse map.
  static final Field GNU_ATIME = new Field("atime", 345, 12);
  static final Field GNU_SPARSE = new Field("sparse map", 386, 96);
  static final Field GNU_REAL_SIZE = new Field("realsize", 483, 12);

  /** The map in a block that continues {@link #GNU_SPARSE}. A flag after each says if more come. */
  static final Field GNU_SPARSE_MORE = new Field("sparse map", 0, 504);

  /** What {@link #number} gives for bytes that are no number, or one beyond a {@code long}. */
  static final long INVALID = Long.MIN_VALUE;

  int end() {
    return at + width;
  }

  /** The length of the text before the first NUL. */
  int textLength(byte[] block) {
    return Keys.indexOf(block, at, end(), '\0') - at;
  }

  byte[] text(byte[] block) {
    return Arrays.copyOfRange(block, at, at + textLength(block));
  }

  boolean startsWith(byte[] block, byte[] text) {
    return Arrays.equals(block, at, at + text.length, text, 0, text.length);
  }

  /** Octal, padded with spaces or NULs on either side, or GNU's big-endian base 256. */
  long number(byte[] block) {
    if (block[at] < 0) {
      return base256(block);
    }
    int i = at;
    int end = end();
    // Like GNU tar, allow one leading NUL: some writers let the previous field's end spill over.
    if (block[i] == 0) {
      i++;
    }
    while (i < end && block[i] == ' ') {
      i++;
    }
    long value = 0;
    for (; i < end && (block[i] & 0xf8) == '0'; i++) {
      value = value << 3 | (block[i] & 7);
    }
    return i == end || block[i] == 0 || block[i] == ' ' ? value : INVALID;
  }

  private long base256(byte[] block) {
    long value = (byte) (block[at] << 1) >> 1;
    for (int i = at + 1; i < end(); i++) {
      if (value << 8 >> 8 != value) {
        return INVALID;
      }
      value = value << 8 | (block[i] & 0xff);
    }
    return value;
  }

  boolean holdsOctal(long value) {
    return value >= 0 && value < 1L << (3 * (width - 1));
  }

  /** Writes octal where the value fits, and base 256 otherwise. */
  void putNumber(byte[] block, long value) {
    long rest = value;
    if (holdsOctal(value)) {
      for (int i = end() - 2; i >= at; i--, rest >>= 3) {
        block[i] = (byte) ('0' + (rest & 7));
      }
    } else {
      for (int i = end() - 1; i >= at; i--, rest >>= 8) {
        block[i] = (byte) rest;
      }
      block[at] |= (byte) 0x80;
    }
  }

  /** Writes as much of {@code text} as fits. */
  void putText(byte[] block, byte[] text) {
    System.arraycopy(text, 0, block, at, Math.min(width, text.length));
  }
}
