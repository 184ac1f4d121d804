package io.github.tarfs.internal.codec.lz4;

import io.github.tarfs.internal.codec.RawInput;
import java.io.ByteArrayInputStream;
import java.io.InputStream;
import net.jpountz.lz4.LZ4Exception;
import net.jpountz.lz4.LZ4Factory;
import net.jpountz.lz4.LZ4SafeDecompressor;
import org.jspecify.annotations.Nullable;

/**
 * Decodes with lz4-java, which is faster than {@link Lz4Blocks}, but takes only a block that is
 * whole, sound and independent of the one before.
 */
final class WholeBlocks {
  private final LZ4SafeDecompressor library = LZ4Factory.fastestInstance().safeDecompressor();
  private byte[] plain = {};

  /** What the next {@code size} bytes of the buffer decode to, or null. It leaves them unread. */
  @Nullable InputStream decode(RawInput input, int size, int mostPlain) {
    if (plain.length < mostPlain) {
      plain = new byte[mostPlain];
    }
    try {
      int count = library.decompress(input.buffer, input.at, size, plain, 0, mostPlain);
      return new ByteArrayInputStream(plain, 0, count);
    } catch (LZ4Exception e) {
      return null;
    }
  }
}
