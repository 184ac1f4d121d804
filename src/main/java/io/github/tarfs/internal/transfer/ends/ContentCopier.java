package io.github.tarfs.internal.transfer.ends;

import io.github.tarfs.internal.commit.Holes;
import io.github.tarfs.internal.format.SparseMap;
import java.io.IOException;
import java.nio.ByteBuffer;

/** Moves one file's content at a time, leaving out its holes. */
public final class ContentCopier {
  public static final int BUFFER = 256 << 10;
  private static final ByteBuffer ZEROS = ByteBuffer.allocate(64 << 10).asReadOnlyBuffer();

  /** A new file. Writes come in order of position, and what they pass over is a hole. */
  public interface Sink {
    /** Hears, before any write, that the file has holes and where. */
    default void expect(SparseMap data) throws IOException {}

    void write(long position, ByteBuffer from) throws IOException;

    /** Gives the file its length, which is no less than what has been written. */
    void end(long size) throws IOException;
  }

  /** Hears how far a large file has come, and may end the copy. */
  public interface Gauge {
    void reached(long position) throws IOException;
  }

  private ByteBuffer buffer = ByteBuffer.allocate(0);

  private final Holes holes;

  public ContentCopier(Holes holes) {
    this.holes = holes;
  }

  /** Copies {@code size} bytes, or fewer if the file has shrunk, and returns how many. */
  public long copy(Content from, long size, Sink to, Gauge gauge) throws IOException {
    if (buffer.capacity() < Math.min(size, BUFFER)) {
      buffer = ByteBuffer.allocate((int) Math.min(2 * size, BUFFER));
    }
    SparseMap data = from.data();
    if (data == null
        && size >= ZeroRuns.LEAST_HOLES
        && (holes == Holes.ALWAYS || (holes == Holes.AUTO && from.hasHoles(size)))) {
      data = ZeroRuns.map(from, size, buffer, () -> gauge.reached(0));
    }
    if (data == null) {
      long length = move(from, 0, size, to, gauge);
      to.end(length);
      return length;
    }
    to.expect(data);
    for (int range = 0; range < data.count(); range++) {
      move(from, data.start(range), Math.min(data.end(range), size), to, gauge);
    }
    to.end(size);
    return size;
  }

  private long move(Content from, long start, long end, Sink to, Gauge gauge) throws IOException {
    long at = start;
    for (boolean more = true; more && at < end; ) {
      if (at > 0) {
        gauge.reached(at);
      }
      from.fill(at, buffer.clear().limit((int) Math.min(buffer.capacity(), end - at)));
      more = !buffer.hasRemaining();
      int count = buffer.flip().limit();
      to.write(at, buffer);
      at += count;
    }
    return at;
  }

  public static void writeZeros(Sink to, long start, long end) throws IOException {
    for (long at = start; at < end; at += ZEROS.capacity()) {
      to.write(at, ZEROS.slice(0, (int) Math.min(ZEROS.capacity(), end - at)));
    }
  }
}
