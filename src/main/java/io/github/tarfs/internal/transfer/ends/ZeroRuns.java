package io.github.tarfs.internal.transfer.ends;

import io.github.tarfs.internal.bytes.Buffers;
import io.github.tarfs.internal.format.SparseMap;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.apache.commons.io.function.IORunnable;
import org.jspecify.annotations.Nullable;

/** Finds the blocks of a file that are not all zeros. */
public final class ZeroRuns {
  /** Holes smaller than this in all are not worth a format that some readers lack. */
  public static final int LEAST_HOLES = 1 << 20;

  private static final int BLOCK = 4 << 10;

  private ZeroRuns() {}

  /** The ranges that hold data, or null if there are too few zeros. */
  static @Nullable SparseMap map(
      Content content, long size, ByteBuffer buffer, IORunnable meanwhile) throws IOException {
    SparseMap.Builder data = new SparseMap.Builder();
    for (long position = 0; position < size; position += buffer.limit()) {
      meanwhile.run();
      content.fill(
          position, buffer.clear().limit((int) Math.min(buffer.capacity(), size - position)));
      if (buffer.hasRemaining()) {
        return null; // it has shrunk
      }
      for (int at = 0; at < buffer.limit(); at += BLOCK) {
        int length = Math.min(BLOCK, buffer.limit() - at);
        if (!Buffers.isZero(buffer.slice(at, length))) {
          data.add(position + at, position + at + length);
        }
      }
    }
    SparseMap map = data.build(size);
    return size - map.dataBytes() >= LEAST_HOLES ? map : null;
  }
}
