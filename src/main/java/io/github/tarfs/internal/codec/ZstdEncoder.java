package io.github.tarfs.internal.codec;

import com.github.luben.zstd.ZstdCompressCtx;
import com.github.luben.zstd.ZstdException;
import java.io.IOException;
import java.util.Arrays;

/** Writes a zstd frame, with size and checksum, for each block: only frames can be sought. */
final class ZstdEncoder implements Encoder {
  private static final int LEVEL = 3;

  private boolean empty = true;

  @Override
  public int blockSize() {
    return 2 << 20;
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
    return () -> {
      byte[] frame = frame(length == block.length ? block : Arrays.copyOf(block, length));
      return out -> out.write(frame);
    };
  }

  private static byte[] frame(byte[] plain) throws IOException {
    try (ZstdCompressCtx context = new ZstdCompressCtx()) {
      return context.setLevel(LEVEL).setChecksum(true).compress(plain);
    } catch (ZstdException e) {
      throw new IOException("zstd failed to compress: " + e.getMessage(), e);
    }
  }

  /** A file of no frames at all is not zstd. */
  @Override
  public byte[] ending() throws IOException {
    return empty ? frame(new byte[0]) : new byte[0];
  }
}
