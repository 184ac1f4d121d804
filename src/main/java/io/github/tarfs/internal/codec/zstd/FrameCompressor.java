package io.github.tarfs.internal.codec.zstd;

import com.github.luben.zstd.EndDirective;
import com.github.luben.zstd.ZstdCompressCtx;
import io.github.tarfs.internal.base.Pipeline;
import java.io.IOException;
import java.nio.ByteBuffer;

/**
 * A native context that is fed through direct buffers. The garbage collector, and with it every
 * thread of the application, would wait for a call on arrays, which at a high level takes seconds.
 */
final class FrameCompressor {
  private static final int STEP = 128 << 10;

  private final ByteBuffer in = ByteBuffer.allocateDirect(STEP);
  private final ByteBuffer out = ByteBuffer.allocateDirect(STEP + 1024);
  private final ZstdCompressCtx context = new ZstdCompressCtx();
  private final int level;

  FrameCompressor(int level) {
    this.level = level;
  }

  /** Fills {@code frame}, and returns its size. */
  int compress(byte[] block, int length, byte[] frame, Pipeline<?> pipeline) throws IOException {
    context.reset(); // The frame before may have been given up halfway.
    context.setLevel(level).setChecksum(true).setPledgedSrcSize(length);
    ByteBuffer written = ByteBuffer.wrap(frame);
    for (int at = 0; at < length; at += STEP) {
      pipeline.checkWanted();
      in.clear().put(block, at, Math.min(STEP, length - at)).flip();
      boolean last = at + STEP >= length;
      boolean flushed;
      do {
        flushed =
            context.compressDirectByteBufferStream(
                out.clear(), in, last ? EndDirective.END : EndDirective.CONTINUE);
        written.put(out.flip());
      } while (in.hasRemaining() || (last && !flushed));
    }
    return written.position();
  }

  void close() {
    context.close();
  }
}
