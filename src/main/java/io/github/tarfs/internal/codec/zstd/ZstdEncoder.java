package io.github.tarfs.internal.codec.zstd;

import com.github.luben.zstd.Zstd;
import com.github.luben.zstd.ZstdCompressCtx;
import com.github.luben.zstd.ZstdException;
import io.github.tarfs.internal.codec.Encoder;
import io.github.tarfs.internal.codec.Magic;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;

/** Writes a zstd frame, with size and checksum, for each block: only frames can be sought. */
public final class ZstdEncoder implements Encoder {
  private static final int DEFAULT_LEVEL = 3;

  /** From here on, the library would look further back than a small frame is long. */
  private static final int FIRST_LARGE_LEVEL = 10;

  private final int level;
  private final Queue<ZstdCompressCtx> spareContexts = new ConcurrentLinkedQueue<>();
  private final Queue<byte[]> spareFrames = new ConcurrentLinkedQueue<>();
  private boolean empty = true;

  public ZstdEncoder() {
    this(DEFAULT_LEVEL);
  }

  public ZstdEncoder(int level) {
    this.level = level;
  }

  @Override
  public int blockSize() {
    return level < FIRST_LARGE_LEVEL ? 2 << 20 : 8 << 20;
  }

  @Override
  public long workingMemory() {
    return 3 << 20;
  }

  @Override
  public byte[] header() {
    return new byte[0];
  }

  @Override
  public Job job(byte[] block, int length) {
    empty = false;
    return pipeline -> frame(block, length);
  }

  private Result frame(byte[] block, int length) throws IOException {
    // Only the last block is short, so a spare is always large enough.
    byte[] spare = spareFrames.poll();
    byte[] frame = spare != null ? spare : new byte[(int) Zstd.compressBound(length)];
    ZstdCompressCtx context = spareContexts.poll();
    if (context == null) {
      context = new ZstdCompressCtx().setLevel(level).setChecksum(true);
    }
    try {
      int size = context.compressByteArray(frame, 0, frame.length, block, 0, length);
      return out -> {
        out.write(frame, 0, size);
        spareFrames.add(frame);
      };
    } catch (ZstdException e) {
      throw new IOException("zstd failed to compress: " + e.getMessage(), e);
    } finally {
      spareContexts.add(context);
    }
  }

  /** A file of no frames at all is not zstd. */
  @Override
  public byte[] ending() throws IOException {
    ByteArrayOutputStream ending = new ByteArrayOutputStream();
    if (empty) {
      frame(new byte[0], 0).writeTo(ending);
    }
    return ending.toByteArray();
  }

  /** Whole frames are a whole file, so this begins another. */
  @Override
  public byte[] breakOff() {
    return ByteBuffer.allocate(5).order(ByteOrder.LITTLE_ENDIAN).putInt(Magic.ZSTD).array();
  }

  @Override
  public void close() {
    spareContexts.forEach(ZstdCompressCtx::close);
    spareContexts.clear();
  }
}
