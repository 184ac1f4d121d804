package io.github.tarfs.internal.codec.bzip2;

import io.github.tarfs.internal.base.Magic;
import io.github.tarfs.internal.codec.RawInput;
import io.github.tarfs.internal.codec.SeekPoint;
import java.io.IOException;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Cuts the streams of a bzip2 file into blocks at their marks, without decoding them. */
final class Bzip2Scanner {
  private static final int BETWEEN_STREAMS = 0;
  private static final long MARK_MASK = (1L << Bzip2Format.MARK_BITS) - 1;
  private static final int PREFIX_BITS = Bzip2Format.MARK_BITS + Bzip2Format.CRC_BITS;

  /** 900,000 symbols of 20 bits, and their tables. */
  private static final int MOST_COMPRESSED = 2_400_000;

  /** More than a stream's header and the mark and checksum that follow it. */
  private static final int MOST_PREFIX = 16;

  /** The values that the last byte but one can have when a mark has just ended. */
  private static final boolean[] ENDS_MARK = new boolean[256];

  static {
    for (int shift = 0; shift < 8; shift++) {
      ENDS_MARK[(int) (Magic.BZIP2_BLOCK >>> (8 - shift)) & 0xff] = true;
      ENDS_MARK[(int) (Magic.BZIP2_END >>> (8 - shift)) & 0xff] = true;
    }
  }

  private final RawInput input;
  private final boolean wholeStreams;
  private int level;
  private int firstBit;
  private int streamCrc;

  /** How many bytes of the next block have been searched for its end, and the last of them. */
  private int searched;

  private long recent;

  Bzip2Scanner(RawInput input, SeekPoint from) {
    this.input = input;
    wholeStreams = from.isStart();
    level = from.state().length == 0 ? BETWEEN_STREAMS : from.state()[0];
    firstBit = (int) (from.bit() & 7);
  }

  /**
   * The bytes up to the next thing that looks like a mark. Null after the last stream, or if they
   * have yet to arrive and this may not {@code wait}.
   */
  @Nullable Bzip2Block next(boolean wait) throws IOException {
    // While blocks are under way the input keeps all that follows them, so it must not run far.
    long farthest = input.position() + MOST_PREFIX;
    while ((wait || (input.position() <= farthest && input.arrived(MOST_PREFIX)))
        && (level != BETWEEN_STREAMS || beginStream())) {
      if (wait) {
        input.keepFrom(input.position());
      }
      int prefixSize = (firstBit + PREFIX_BITS + 7) / 8;
      input.require(prefixSize);
      byte[] prefix = Arrays.copyOfRange(input.buffer, input.at, input.at + prefixSize);
      long mark = BitOutput.bitsAt(prefix, firstBit, Bzip2Format.MARK_BITS);
      int crc = Bzip2Format.crcAfterMark(prefix, firstBit);
      if (mark == Magic.BZIP2_BLOCK) {
        Bzip2Block block = gather(Bzip2Format.combine(streamCrc, crc), wait);
        if (block != null) {
          continueAfter(block);
        }
        return block;
      } else if (mark != Magic.BZIP2_END) {
        throw input.corrupt("a block mark is missing");
      } else if (wholeStreams && crc != streamCrc) {
        throw input.corrupt("the stream checksum does not match");
      }
      input.pass(prefixSize);
      level = BETWEEN_STREAMS;
    }
    return null;
  }

  void continueAfter(Bzip2Block block) throws IOException {
    input.seek(block.start() + block.endBit() / 8);
    firstBit = block.endBit() % 8;
    level = block.level();
    streamCrc = block.streamCrc();
    searched = 0;
    recent = 0;
  }

  /** The same block with as many bytes as any block can have, whatever marks they seem to hold. */
  Bzip2Block widest(Bzip2Block block) throws IOException {
    input.seek(block.start());
    byte[] bytes = input.readNBytes(MOST_COMPRESSED);
    return new Bzip2Block(
        block.start(), bytes, block.firstBit(), 8 * bytes.length, block.level(), block.streamCrc());
  }

  private boolean beginStream() throws IOException {
    if (!input.beginsWith(Magic.BZIP2, 3)) {
      return false;
    }
    input.pass(3);
    level = input.nextByte() - '0';
    if (level < 1 || level > 9) {
      throw input.corrupt("the block size is invalid");
    }
    streamCrc = 0;
    firstBit = 0;
    return true;
  }

  private @Nullable Bzip2Block gather(int crc, boolean wait) throws IOException {
    int end = -1;
    while (end < 0
        && searched < MOST_COMPRESSED
        && (wait ? input.ensure(searched + 1) : input.arrived(searched + 1))) {
      end = search(Math.min(MOST_COMPRESSED, input.buffered()));
    }
    if (end < 0 && !wait) {
      return null;
    }
    byte[] bytes = Arrays.copyOfRange(input.buffer, input.at, input.at + searched);
    return new Bzip2Block(
        input.position(), bytes, firstBit, end < 0 ? 8 * searched : end, level, crc);
  }

  /** The bit at which the next mark begins, or -1 if none ends within {@code size} bytes. */
  private int search(int size) {
    while (searched < size) {
      recent = recent << 8 | (input.buffer[input.at + searched++] & 0xff);
      for (int shift = ENDS_MARK[(int) (recent >>> 8) & 0xff] ? 7 : -1; shift >= 0; shift--) {
        long candidate = recent >>> shift & MARK_MASK;
        int bit = 8 * searched - shift - Bzip2Format.MARK_BITS;
        if ((candidate == Magic.BZIP2_BLOCK || candidate == Magic.BZIP2_END)
            && bit > firstBit + PREFIX_BITS) {
          return bit;
        }
      }
    }
    return -1;
  }
}
