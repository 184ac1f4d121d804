package io.github.tarfs.internal.codec.bzip2;

import io.github.tarfs.internal.codec.Magic;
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

  private final RawInput input;
  private final boolean wholeStreams;
  private int level;
  private int firstBit;
  private int streamCrc;

  Bzip2Scanner(RawInput input, SeekPoint from) {
    this.input = input;
    wholeStreams = from.isStart();
    level = from.state().length == 0 ? BETWEEN_STREAMS : from.state()[0];
    firstBit = (int) (from.bit() & 7);
  }

  /** The bytes up to the next thing that looks like a mark, or null after the last stream. */
  @Nullable Bzip2Block next() throws IOException {
    while (level != BETWEEN_STREAMS || beginStream()) {
      int prefixSize = (firstBit + PREFIX_BITS + 7) / 8;
      input.require(prefixSize);
      byte[] prefix = Arrays.copyOfRange(input.buffer, input.at, input.at + prefixSize);
      long mark = BitOutput.bitsAt(prefix, firstBit, Bzip2Format.MARK_BITS);
      int crc = Bzip2Format.crcAfterMark(prefix, firstBit);
      if (mark == Magic.BZIP2_BLOCK) {
        Bzip2Block block = gather(Bzip2Format.combine(streamCrc, crc));
        continueAfter(block);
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
  }

  /** The same block with as many bytes as any block can have, whatever marks they seem to hold. */
  Bzip2Block widest(Bzip2Block block) throws IOException {
    input.seek(block.start());
    byte[] bytes = input.readNBytes((int) Math.min(MOST_COMPRESSED, input.remaining()));
    return new Bzip2Block(
        block.start(), bytes, block.firstBit(), 8 * bytes.length, block.level(), block.streamCrc());
  }

  private boolean beginStream() throws IOException {
    input.ensure(4);
    byte[] head = Arrays.copyOfRange(input.buffer, input.at, Math.min(input.at + 4, input.limit));
    if (!Magic.isBzip2(head, head.length)) {
      input.refuseCut('B' | 'Z' << 8 | 'h' << 16, 4);
      if (input.position() == 0) {
        throw input.corrupt("there is no bzip2 header");
      }
      return false;
    }
    input.pass(4);
    level = head[3] - '0';
    streamCrc = 0;
    firstBit = 0;
    return true;
  }

  private Bzip2Block gather(int crc) throws IOException {
    long start = input.position();
    byte[] bytes = new byte[1024];
    int size = 0;
    int end = -1;
    for (long recent = 0; end < 0 && size < MOST_COMPRESSED && input.ensure(1); ) {
      if (size == bytes.length) {
        bytes = Arrays.copyOf(bytes, 2 * size);
      }
      int next = input.nextByte();
      bytes[size++] = (byte) next;
      recent = recent << 8 | next;
      for (int shift = 0; shift < 8; shift++) {
        long candidate = recent >>> shift & MARK_MASK;
        if (candidate == Magic.BZIP2_BLOCK || candidate == Magic.BZIP2_END) {
          int bit = 8 * size - shift - Bzip2Format.MARK_BITS;
          end = bit > firstBit + PREFIX_BITS ? bit : end;
        }
      }
    }
    bytes = Arrays.copyOf(bytes, size);
    return new Bzip2Block(start, bytes, firstBit, end < 0 ? 8 * size : end, level, crc);
  }
}
