package io.github.tarfs.internal.codec.bzip2;

import io.github.tarfs.internal.base.Magic;
import io.github.tarfs.internal.codec.Encoder;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import org.apache.commons.compress.compressors.bzip2.BZip2CompressorOutputStream;
import org.jspecify.annotations.Nullable;

/** Writes a single bzip2 stream, spliced bit by bit from the library's one-block streams. */
public final class Bzip2Encoder implements Encoder {
  private static final int DEFAULT_LEVEL = 9;

  private final int level;

  private final BitOutput bits = new BitOutput(0);
  private int streamCrc;

  public Bzip2Encoder(@Nullable Integer level) {
    this.level = level != null ? level : DEFAULT_LEVEL;
  }

  /** Run-length coding grows data by a quarter at worst, so this always makes one block. */
  @Override
  public int blockSize() {
    return 80_000 * level - 1000;
  }

  @Override
  public long workingMemory() {
    return 12 << 20;
  }

  @Override
  public byte[] header() {
    Bzip2Format.putHeader(bits, level);
    return bits.take();
  }

  @Override
  public Job job(byte[] block, int length) {
    return pipeline -> {
      ByteArrayOutputStream stream = new ByteArrayOutputStream(length / 3);
      try (OutputStream bzip2 = new BZip2CompressorOutputStream(stream, level)) {
        bzip2.write(block, 0, length);
      }
      byte[] bytes = stream.toByteArray();
      return out -> splice(bytes, out);
    };
  }

  private void splice(byte[] stream, OutputStream out) throws IOException {
    int crc = Bzip2Format.crcAfterMark(stream, Bzip2Format.HEADER_BITS);
    long latest = 8L * stream.length - Bzip2Format.MARK_BITS - Bzip2Format.CRC_BITS;
    for (long end = latest; end > latest - 8; end--) {
      if (BitOutput.bitsAt(stream, end, Bzip2Format.MARK_BITS) == Magic.BZIP2_END
          && Bzip2Format.crcAfterMark(stream, end) == crc) {
        bits.copy(stream, Bzip2Format.HEADER_BITS, end);
        streamCrc = Bzip2Format.combine(streamCrc, crc);
        out.write(bits.take());
        return;
      }
    }
    throw new IOException("the bzip2 library did not write exactly one block");
  }

  @Override
  public byte[] ending() {
    Bzip2Format.putEnd(bits, streamCrc);
    return bits.take();
  }
}
