package io.github.tarfs.internal.format;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.github.tarfs.internal.bytes.Buffers;
import java.util.zip.Adler32;

/** Facts about whole 512-byte blocks: sizes, magic and checksums. */
public final class Blocks {
  public static final int SIZE = 512;

  /** The two zero blocks that end an archive. */
  public static final int END_SIZE = 2 * SIZE;

  /** What GNU tar pads an archive to a multiple of. */
  public static final int RECORD_SIZE = 20 * SIZE;

  static final byte[] POSIX_MAGIC = "ustar\00000".getBytes(US_ASCII);
  static final byte[] GNU_MAGIC = "ustar  \0".getBytes(US_ASCII);
  private static final byte[] ANY_MAGIC = "ustar".getBytes(US_ASCII);
  private static final byte[] STAR_MAGIC = "tar\0".getBytes(US_ASCII);

  private Blocks() {}

  /** Rounds up to whole blocks. */
  public static long padded(long length) {
    return (length + SIZE - 1) & -SIZE;
  }

  /** The length of a finished archive whose members end at {@code end}. */
  public static long archiveSize(long end) {
    return (end + END_SIZE + RECORD_SIZE - 1) / RECORD_SIZE * RECORD_SIZE;
  }

  public static boolean isZero(byte[] block) {
    return block[0] == 0 && Buffers.firstNonZero(block, 0, SIZE) < 0;
  }

  /** Tells whether the block's checksum is right, summed over unsigned bytes or signed ones. */
  public static boolean isHeader(byte[] block) {
    long stored = Field.CHECKSUM.number(block);
    return stored == unsignedSum(block) || (stored != 0 && stored == signedSum(block));
  }

  public static boolean hasMagic(byte[] block) {
    return Field.MAGIC.startsWith(block, ANY_MAGIC);
  }

  static boolean isGnu(byte[] block) {
    return hasMagic(block) && block[Field.MAGIC.at() + ANY_MAGIC.length] == ' ';
  }

  static boolean isStar(byte[] block) {
    // xustar leaves the second magic out, and shows only by the space that ends its time field.
    return Field.STAR_MAGIC.startsWith(block, STAR_MAGIC)
        || (block[Field.STAR_ATIME.end() - 1] == ' ' && block[Field.STAR_PREFIX.end() - 1] == 0);
  }

  /** Fills in the type, the magic and the checksum. */
  static void finish(byte[] block, byte flag, byte[] magic) {
    block[Field.TYPE.at()] = flag;
    Field.MAGIC.putText(block, magic);
    int rest = unsignedSum(block);
    int at = Field.CHECKSUM.at();
    for (int i = 5; i >= 0; i--, rest >>= 3) {
      block[at + i] = (byte) ('0' + (rest & 7));
    }
    block[at + 6] = 0;
    block[at + 7] = ' ';
  }

  /**
   * The low half of an Adler-32 is one more than the sum of the bytes, if those are too few to
   * reach its modulus. Unlike a loop, the JDK's is fast before any compiler has seen it.
   */
  private static int unsignedSum(byte[] block) {
    Adler32 adler = new Adler32();
    adler.update(block, 0, SIZE / 2);
    int sum = (char) adler.getValue() - 1;
    adler.reset();
    adler.update(block, SIZE / 2, SIZE / 2);
    sum += (char) adler.getValue() - 1;
    for (int i = Field.CHECKSUM.at(); i < Field.CHECKSUM.end(); i++) {
      sum += ' ' - (block[i] & 0xff);
    }
    return sum;
  }

  /** Old Sun, HP-UX and NeXT tars summed signed bytes. */
  private static int signedSum(byte[] block) {
    int sum = 0;
    for (int i = 0; i < SIZE; i++) {
      sum += i >= Field.CHECKSUM.at() && i < Field.CHECKSUM.end() ? ' ' : block[i];
    }
    return sum;
  }
}
