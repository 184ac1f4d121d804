package io.github.tarfs.internal.codec.zstd;

import com.github.luben.zstd.Zstd;
import io.github.tarfs.internal.base.Magic;
import io.github.tarfs.internal.base.Pipeline;
import io.github.tarfs.internal.codec.Encoder;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.HexFormat;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.jspecify.annotations.Nullable;

/** Writes a zstd frame, with size and checksum, for each block: only frames can be sought. */
public final class ZstdEncoder implements Encoder {
  private static final int DEFAULT_LEVEL = 3;

  /** From here on, the library would look further back than a small frame is long. */
  private static final int FIRST_LARGE_LEVEL = 10;

  private static final String EMPTY_FRAME = "28b52ffd240001000099e9d851";

  /** What a context takes at each level, measured and rounded up. */
  private static final int[] CONTEXT_MIB = {
    0, 2, 2, 4, 6, 6, 6, 9, 9, 14, 26, 26, 46, 46, 70, 70, 70, 70, 70, 92, 106, 140, 140
  };

  private final int level;
  private final Queue<FrameCompressor> spareCompressors = new ConcurrentLinkedQueue<>();
  private byte @Nullable [] spareFrame;
  private int unwritten;
  private boolean empty = true;

  public ZstdEncoder(@Nullable Integer level) {
    this.level = level != null ? level : DEFAULT_LEVEL;
  }

  @Override
  public int blockSize() {
    return level < FIRST_LARGE_LEVEL ? 2 << 20 : 8 << 20;
  }

  @Override
  public long workingMemory() {
    return 0;
  }

  @Override
  public long nativeMemory() {
    return (long) CONTEXT_MIB[level] << 20;
  }

  @Override
  public byte[] header() {
    return new byte[0];
  }

  @Override
  public Job job(byte[] block, int length) {
    empty = false;
    unwritten++;
    // Only the last block is short, so a spare is always large enough.
    byte[] spare = spareFrame;
    spareFrame = null;
    return pipeline -> {
      byte[] frame = spare != null ? spare : new byte[(int) Zstd.compressBound(length)];
      int size = compress(block, length, frame, pipeline);
      return out -> {
        out.write(frame, 0, size);
        spareFrame = frame;
        // The budget counts one for each block under way, and no others.
        keepCompressors(Math.max(1, --unwritten));
      };
    };
  }

  private int compress(byte[] block, int length, byte[] frame, Pipeline<?> pipeline)
      throws IOException {
    FrameCompressor spare = spareCompressors.poll();
    FrameCompressor compressor = spare != null ? spare : new FrameCompressor(level);
    try {
      return compressor.compress(block, length, frame, pipeline);
    } finally {
      spareCompressors.add(compressor);
    }
  }

  private void keepCompressors(int most) {
    for (FrameCompressor spare;
        spareCompressors.size() > most && (spare = spareCompressors.poll()) != null; ) {
      spare.close();
    }
  }

  /** A file of no frames at all is not zstd. */
  @Override
  public byte[] ending() {
    return empty ? HexFormat.of().parseHex(EMPTY_FRAME) : new byte[0];
  }

  /** Whole frames are a whole file, so this begins another. */
  @Override
  public byte[] breakOff() {
    return ByteBuffer.allocate(5).order(ByteOrder.LITTLE_ENDIAN).putInt(Magic.ZSTD).array();
  }

  @Override
  public void close() {
    keepCompressors(0);
  }
}
