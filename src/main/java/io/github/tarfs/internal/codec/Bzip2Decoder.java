package io.github.tarfs.internal.codec;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.Arrays;
import org.apache.commons.compress.compressors.bzip2.BZip2CompressorInputStream;
import org.jspecify.annotations.Nullable;

/**
 * The blocks of a bzip2 file, across its streams. Each is cut out at the next block mark and handed
 * to the library as a stream of its own. Damage scrambles a whole block, so none of it is delivered
 * before its checksum has matched.
 */
final class Bzip2Decoder extends UnitDecoder {
  private static final int BETWEEN_STREAMS = 0;
  private static final long MARK_MASK = (1L << Bzip2Format.MARK_BITS) - 1;
  private static final int PREFIX_BITS = Bzip2Format.MARK_BITS + Bzip2Format.CRC_BITS;

  /** 900,000 symbols of 20 bits, and their tables. */
  private static final int MOST_COMPRESSED = 2_400_000;

  /**
   * Long runs make a block of up to 46 MB; one larger than this is verified, then decoded again.
   */
  private static final int MOST_KEPT = 2 << 20;

  private int level;
  private int streamCrc;

  /** The compressed bytes from the current block on. */
  private byte[] bytes = new byte[4096];

  private int size;
  private int firstBit;
  private InputStream decoded = InputStream.nullInputStream();

  Bzip2Decoder(RawInput input, SeekPoint from, @Nullable PointTable found) {
    super(input, from, found);
    level = from.state().length == 0 ? BETWEEN_STREAMS : from.state()[0];
    firstBit = (int) (from.bit() & 7);
    noteFootprint(10 << 20);
  }

  @Override
  boolean beginUnit() throws IOException {
    decoded = InputStream.nullInputStream();
    while (level != BETWEEN_STREAMS || beginStream()) {
      long start = input.position();
      int prefix = (firstBit + PREFIX_BITS + 7) / 8;
      input.require(prefix);
      System.arraycopy(input.buffer, input.at, bytes, 0, prefix);
      long mark = BitOutput.bitsAt(bytes, firstBit, Bzip2Format.MARK_BITS);
      int crc = Bzip2Format.crcAfterMark(bytes, firstBit);
      if (mark == Magic.BZIP2_BLOCK) {
        offerPoint(8 * start + firstBit, (byte) level);
        int end = decodeBlock(start);
        input.seek(start + end / 8);
        firstBit = end % 8;
        streamCrc = Bzip2Format.combine(streamCrc, crc);
        return true;
      } else if (mark != Magic.BZIP2_END) {
        throw input.corrupt("a block mark is missing");
      } else if (isFirstPass() && crc != streamCrc) {
        throw input.corrupt("the stream checksum does not match");
      }
      input.pass(prefix);
      level = BETWEEN_STREAMS;
    }
    return false;
  }

  private boolean beginStream() throws IOException {
    input.ensure(4);
    int count = Math.min(4, input.limit - input.at);
    System.arraycopy(input.buffer, input.at, bytes, 0, count);
    if (!Magic.isBzip2(bytes, count)) {
      input.refuseCut('B' | 'Z' << 8 | 'h' << 16, 4);
      if (input.position() == 0) {
        throw input.corrupt("there is no bzip2 header");
      }
      return false;
    }
    input.pass(4);
    level = bytes[3] - '0';
    streamCrc = 0;
    firstBit = 0;
    return true;
  }

  /** Returns the bit, counted from the byte at {@code start}, at which the block ends. */
  private int decodeBlock(long start) throws IOException {
    size = 0;
    int mark = gatherToNextMark();
    if (mark >= 0 && decodesUpTo(mark)) {
      return mark;
    }
    // Data can look like a mark, and a real mark can be damaged or cut off. The library then tells
    // where the block ends, though only to the byte.
    while (mark >= 0) {
      mark = gatherToNextMark();
    }
    boolean cut = !input.ensure(1);
    input.seek(start);
    int end = roughEnd();
    for (int bit = Math.min(end, 8 * size); bit > end - 8; bit--) {
      if (bit > firstBit + PREFIX_BITS && decodesUpTo(bit)) {
        return bit;
      }
    }
    throw cut && end > 8 * size ? input.cutShort() : input.corrupt("a block fails its checksum");
  }

  /** Appends input up to the end of the next mark, and returns where that begins, or -1. */
  private int gatherToNextMark() throws IOException {
    long recent = 0;
    for (int next; size < MOST_COMPRESSED && (next = input.read()) >= 0; ) {
      if (size == bytes.length) {
        bytes = Arrays.copyOf(bytes, Math.min(2 * size, MOST_COMPRESSED));
      }
      bytes[size++] = (byte) next;
      recent = recent << 8 | next;
      for (int shift = 0; shift < 8; shift++) {
        long candidate = recent >>> shift & MARK_MASK;
        if (candidate == Magic.BZIP2_BLOCK || candidate == Magic.BZIP2_END) {
          int bit = 8 * size - shift - Bzip2Format.MARK_BITS;
          if (bit > firstBit + PREFIX_BITS) {
            return bit;
          }
        }
      }
    }
    return -1;
  }

  /** The block's end rounded up by at most 7 bits; beyond the bytes if they do not hold it. */
  private int roughEnd() {
    ByteArrayInputStream stream = asStream(8 * size);
    int length = stream.available();
    boolean sound = true;
    try {
      // The constructor reads the first block, and no more.
      new BZip2CompressorInputStream(stream).close();
    } catch (IOException | RuntimeException e) {
      sound = false;
    }
    int end = 8 * (length - stream.available()) - Bzip2Format.HEADER_BITS + firstBit;
    return sound || end > 8 * size ? end : 0;
  }

  private boolean decodesUpTo(int endBit) {
    try (InputStream block = new BZip2CompressorInputStream(asStream(endBit))) {
      byte[] plain = block.readNBytes(MOST_KEPT);
      decoded =
          block.transferTo(OutputStream.nullOutputStream()) == 0
              ? new ByteArrayInputStream(plain)
              : new BZip2CompressorInputStream(asStream(endBit));
      return true;
    } catch (IOException | RuntimeException e) {
      return false;
    }
  }

  private ByteArrayInputStream asStream(int endBit) {
    BitOutput stream = new BitOutput(size);
    Bzip2Format.putHeader(stream, level);
    stream.copy(bytes, firstBit, endBit);
    Bzip2Format.putEnd(stream, Bzip2Format.crcAfterMark(bytes, firstBit));
    return new ByteArrayInputStream(stream.take());
  }

  @Override
  int readUnit(byte[] into, int offset, int length) throws IOException {
    return decoded.read(into, offset, length);
  }
}
