package io.github.tarfs.internal.codec.gzip;

import io.github.tarfs.internal.codec.Encoder;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.zip.CRC32;
import java.util.zip.Deflater;
import org.jspecify.annotations.Nullable;

/**
 * Writes a single gzip member, since many readers stop after the first. Each block is deflated with
 * the end of the one before as its dictionary, and flushed to a byte boundary.
 */
public final class GzipEncoder implements Encoder {
  /** Within a few percent of the size of level 6, in much less time. */
  private static final int DEFAULT_LEVEL = 5;

  /** The garbage collector waits for each call of zlib, and level 9 can take 5 ms for a KiB. */
  private static final int STEP = 8 << 10;

  private static final byte[] LAST_EMPTY_BLOCK = {3, 0};

  private final int level;
  private final CRC32 crc = new CRC32();
  private byte[] dictionary = {};
  private long size;

  public GzipEncoder(@Nullable Integer level) {
    this.level = level != null ? level : DEFAULT_LEVEL;
  }

  @Override
  public int blockSize() {
    return 256 << 10;
  }

  @Override
  public long workingMemory() {
    return 512 << 10;
  }

  @Override
  public byte[] header() {
    // No name, no time and an unknown system, so that the bytes depend on the content alone.
    return new byte[] {0x1f, (byte) 0x8b, 8, 0, 0, 0, 0, 0, 0, (byte) 0xff};
  }

  @Override
  public Job job(byte[] block, int length) {
    byte[] before = dictionary;
    dictionary = Arrays.copyOfRange(block, Math.max(0, length - SparseWindow.SIZE), length);
    crc.update(block, 0, length);
    size += length;
    return pipeline -> deflate(before, block, length)::writeTo;
  }

  private ByteArrayOutputStream deflate(byte[] dictionary, byte[] block, int length) {
    ByteArrayOutputStream out = new ByteArrayOutputStream(length / 3);
    Deflater deflater = new Deflater(level, true);
    try {
      deflater.setDictionary(dictionary);
      byte[] buffer = new byte[2 * STEP];
      for (int at = 0; at < length; at += STEP) {
        deflater.setInput(block, at, Math.min(STEP, length - at));
        int flush = at + STEP < length ? Deflater.NO_FLUSH : Deflater.SYNC_FLUSH;
        int count;
        do {
          count = deflater.deflate(buffer, 0, buffer.length, flush);
          out.write(buffer, 0, count);
        } while (count == buffer.length || !deflater.needsInput());
      }
      return out;
    } finally {
      deflater.end();
    }
  }

  @Override
  public byte[] ending() {
    ByteBuffer ending = ByteBuffer.allocate(10).order(ByteOrder.LITTLE_ENDIAN);
    return ending.put(LAST_EMPTY_BLOCK).putInt((int) crc.getValue()).putInt((int) size).array();
  }
}
