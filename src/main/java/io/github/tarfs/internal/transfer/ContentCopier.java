package io.github.tarfs.internal.transfer;

import io.github.tarfs.internal.format.SparseMap;
import java.io.IOException;
import java.nio.ByteBuffer;

/** Moves one file's content at a time, leaving out its holes. */
final class ContentCopier {
  static final int BUFFER = 256 << 10;
  private static final int BLOCK = 4 << 10;

  /**
   * Java cannot ask where a file's holes are, so long runs of zeros stand for them. Shorter runs
   * are common in ordinary files, and count only once a file has shown this many zeros in all.
   */
  private static final int SURE_HOLE = 1 << 20;

  private static final int LEAST_HOLE = 64 << 10;
  private static final ByteBuffer ZEROS = ByteBuffer.allocate(LEAST_HOLE).asReadOnlyBuffer();

  /** A new file. Writes come in order of position, and what they pass over is a hole. */
  interface Sink {
    void write(long position, ByteBuffer from) throws IOException;

    /** Gives the file its length, which is no less than what has been written. */
    void end(long size) throws IOException;
  }

  /** Hears how far a large file has come, and may end the copy. */
  interface Gauge {
    void reached(long position) throws IOException;
  }

  private ByteBuffer buffer = ByteBuffer.allocate(0);

  /** Copies {@code size} bytes, or fewer if the file has shrunk, and returns how many. */
  long copy(Content from, long size, Sink to, Gauge gauge) throws IOException {
    if (buffer.capacity() < Math.min(size, BUFFER)) {
      buffer = ByteBuffer.allocate((int) Math.min(2 * size, BUFFER));
    }
    SparseMap data = from.data();
    long length = size;
    if (data != null) {
      for (int range = 0; range < data.count(); range++) {
        move(from, data.start(range), Math.min(data.end(range), size), to, gauge);
      }
      to.end(size);
    } else {
      Sink sink = size < SURE_HOLE ? to : new HoleFinder(to);
      length = move(from, 0, size, sink, gauge);
      sink.end(length);
    }
    return length;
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

  static void writeZeros(Sink to, long start, long end) throws IOException {
    for (long at = start; at < end; at += LEAST_HOLE) {
      to.write(at, ZEROS.slice(0, (int) Math.min(LEAST_HOLE, end - at)));
    }
  }

  /** Holds back blocks of zeros until it knows whether they make a hole. */
  private static final class HoleFinder implements Sink {
    private final Sink to;
    private long written;
    private long zeros;

    HoleFinder(Sink to) {
      this.to = to;
    }

    @Override
    public void write(long position, ByteBuffer from) throws IOException {
      for (int at = 0; at < from.limit(); ) {
        int start = skip(from, at, true);
        at = skip(from, start, false);
        if (start < at) {
          endRun(position + start);
          to.write(position + start, from.slice(start, at - start));
          written = position + at;
        }
      }
    }

    /** Passes the blocks that are, or are not, all zeros. Data shows itself in its first bytes. */
    private static int skip(ByteBuffer bytes, int from, boolean zero) {
      int at = from;
      while (at < bytes.limit()) {
        int length = Math.min(BLOCK, bytes.limit() - at);
        if ((bytes.get(at) == 0 && bytes.slice(at, length).equals(ZEROS.slice(0, length)))
            != zero) {
          break;
        }
        at += length;
      }
      return at;
    }

    private void endRun(long end) throws IOException {
      long run = end - written;
      zeros += run;
      if (run < LEAST_HOLE || zeros < SURE_HOLE) {
        writeZeros(to, written, end);
      }
    }

    @Override
    public void end(long size) throws IOException {
      endRun(size);
      to.end(size);
    }
  }
}
