package io.github.tarfs.internal.codec.lz4;

import io.github.tarfs.internal.codec.RawInput;
import java.nio.ByteBuffer;
import net.jpountz.lz4.LZ4Exception;
import net.jpountz.lz4.LZ4Factory;
import net.jpountz.lz4.LZ4SafeDecompressor;

/**
 * Decodes with lz4-java, which is faster than {@link Lz4Blocks}, but takes only a block that is
 * whole, sound and independent of the one before.
 */
final class WholeBlocks {
  private final LZ4SafeDecompressor library = LZ4Factory.fastestInstance().safeDecompressor();
  private ByteBuffer plain = ByteBuffer.allocate(0);

  /** Tells whether the next {@code size} bytes of the buffer decode, and leaves them unread. */
  boolean decode(RawInput input, int size, int mostPlain) {
    if (plain.capacity() < mostPlain) {
      plain = ByteBuffer.allocate(mostPlain);
    }
    try {
      int count = library.decompress(input.buffer, input.at, size, plain.array(), 0, mostPlain);
      plain.clear().limit(count);
      return true;
    } catch (LZ4Exception e) {
      return false;
    }
  }

  /** Reads from the block that was decoded; -1 at its end. */
  int read(byte[] into, int offset, int length) {
    int count = Math.min(length, plain.remaining());
    plain.get(into, offset, count);
    return count == 0 ? -1 : count;
  }
}
