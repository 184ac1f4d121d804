package io.github.tarfs.internal.format;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.github.tarfs.internal.bytes.Buffers;
import io.github.tarfs.internal.bytes.Source;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The block that ends a file while an append is under way. It claims all bytes between the
 * archive's end and itself, which tells what a crash leaves from foreign bytes. It names its own
 * position, so once the file is joined to another, readers can still tell what it covers, and
 * writers that those bytes are not theirs to clear. docs/stored-formats.md gives the layout.
 *
 * @param start where the archive's members ended when the append began
 * @param position where this block lies
 * @param file a hash of the file's identity, which a copy does not share
 * @param pid the writing process
 * @param processStart when that process started, in milliseconds since 1970
 */
public record AppendMarker(long start, long position, long file, long pid, long processStart) {
  private static final byte[] MAGIC = "tarfs unfinished append, v1\n\0\0\0\0".getBytes(US_ASCII);
  private static final int CHECKED = Blocks.SIZE - Integer.BYTES;
  private static final int STEP = 64 << 10;
  private static final int MOST_TRIES = 10_000;

  public ByteBuffer encode() {
    ByteBuffer block = ByteBuffer.allocate(Blocks.SIZE).put(MAGIC);
    block.putLong(start).putLong(position).putLong(file).putLong(pid).putLong(processStart);
    return block.putInt(CHECKED, Buffers.crc32c(block.array(), 0, CHECKED)).clear();
  }

  /**
   * The marker that ends {@code file} after {@code from}, if any. Zeros may follow it: a power cut
   * can keep a new length and lose the block that was to fill it.
   */
  public static @Nullable AppendMarker find(Source file, long from) throws IOException {
    long size = file.size();
    for (int tries = 0; tries < MOST_TRIES; tries++) {
      AppendMarker marker = size % Blocks.SIZE == 0 ? find(file, from, size) : null;
      long before = size;
      // A writer that moves its marker or cuts it off changes the length.
      if (marker != null || (size = file.size()) == before) {
        return marker;
      }
    }
    throw new IOException("another program keeps changing the length of the archive");
  }

  private static @Nullable AppendMarker find(Source file, long from, long size) throws IOException {
    for (long end = size, step = Blocks.SIZE; end > from; end -= step, step = STEP) {
      long begin = Math.max(from, end - step);
      byte[] bytes = new byte[(int) (end - begin)];
      file.readUpTo(begin, ByteBuffer.wrap(bytes));
      for (int at = bytes.length - Blocks.SIZE; at >= 0; at -= Blocks.SIZE) {
        if (Buffers.firstNonZero(bytes, at, at + Blocks.SIZE) >= 0) {
          AppendMarker marker = decode(Arrays.copyOfRange(bytes, at, at + Blocks.SIZE));
          return marker != null && marker.position == begin + at ? marker : null;
        }
      }
    }
    return null;
  }

  /** The marker that this block is, wherever it lies, or null. */
  public static @Nullable AppendMarker decode(byte[] block) {
    if (!Arrays.equals(block, 0, MAGIC.length, MAGIC, 0, MAGIC.length)) {
      return null;
    }
    ByteBuffer in = ByteBuffer.wrap(block).position(MAGIC.length);
    AppendMarker marker =
        new AppendMarker(in.getLong(), in.getLong(), in.getLong(), in.getLong(), in.getLong());
    return marker.start >= 0 && marker.encode().equals(in.clear()) ? marker : null;
  }
}
