package io.github.tarfs.internal.codec.bzip2;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import org.apache.commons.compress.compressors.bzip2.BZip2CompressorInputStream;
import org.jspecify.annotations.Nullable;

/**
 * Compressed bytes that begin with a bzip2 block, which the library decodes as a stream of its own.
 *
 * @param start the offset of {@code bytes} in the file
 * @param firstBit where the block's mark begins in them
 * @param endBit where the block is thought to end
 * @param level the stream's block size
 * @param streamCrc the stream's checksum up to and including this block
 */
@SuppressWarnings("ArrayRecordComponent") // Blocks are never compared.
record Bzip2Block(long start, byte[] bytes, int firstBit, int endBit, int level, int streamCrc) {
  /** The library's tables, and the bytes in and out. */
  static final int FOOTPRINT = 10 << 20;

  /**
   * Long runs make a block of up to 46 MB; one larger than this is verified, then decoded again.
   */
  private static final int MOST_KEPT = 2 << 20;

  Bzip2Block endingAt(int bit) {
    return new Bzip2Block(start, bytes, firstBit, bit, level, streamCrc);
  }

  /** Damage scrambles a whole block, so this returns its bytes only if its checksum matches. */
  @Nullable InputStream decode() {
    try (InputStream block = new BZip2CompressorInputStream(asStream())) {
      byte[] plain = block.readNBytes(MOST_KEPT);
      return block.transferTo(OutputStream.nullOutputStream()) == 0
          ? new ByteArrayInputStream(plain)
          : new BZip2CompressorInputStream(asStream());
    } catch (IOException | RuntimeException e) {
      return null;
    }
  }

  /**
   * Where the library finds that the block ends, rounded up by at most 7 bits. That is beyond
   * {@link #endBit} if it runs out of bits, and 0 if it meets nonsense before.
   */
  int roughEnd() {
    ByteArrayInputStream stream = asStream();
    int length = stream.available();
    boolean sound = true;
    try {
      // The constructor reads the first block, and no more.
      new BZip2CompressorInputStream(stream).close();
    } catch (IOException | RuntimeException e) {
      sound = false;
    }
    int end = 8 * (length - stream.available()) - Bzip2Format.HEADER_BITS + firstBit;
    return sound || end > endBit ? end : 0;
  }

  private ByteArrayInputStream asStream() {
    BitOutput stream = new BitOutput(bytes.length);
    Bzip2Format.putHeader(stream, level);
    stream.copy(bytes, firstBit, endBit);
    Bzip2Format.putEnd(stream, Bzip2Format.crcAfterMark(bytes, firstBit));
    return new ByteArrayInputStream(stream.take());
  }
}
