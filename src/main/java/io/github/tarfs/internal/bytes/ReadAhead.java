package io.github.tarfs.internal.bytes;

import io.github.tarfs.internal.base.Pipeline;
import java.io.IOException;
import java.nio.ByteBuffer;

/**
 * Has a thread of its own read the next stretch of a local file while a scan parses this one. If
 * that thread has not begun by the time the stretch is needed, the scan's thread does the read.
 */
final class ReadAhead {
  static final int STRETCH = 1 << 20;

  private final Source file;
  private final ByteBuffer filling = ByteBuffer.allocateDirect(STRETCH);
  private final Pipeline<Integer> reads = new Pipeline<>("reader", 1, 1);
  private long start;

  ReadAhead(Source file) {
    this.file = file;
    reads.setInterruptible(false);
  }

  /** Where the stretch last asked for starts. */
  long start() {
    return start;
  }

  void request(long position) {
    ByteBuffer into = filling.clear();
    start = position;
    if (reads.reserve(STRETCH)) {
      reads.add(STRETCH, () -> read(position, into));
    }
  }

  private int read(long position, ByteBuffer into) {
    try {
      return file.read(position, into);
    } catch (IOException e) {
      return 0; // The scan reads for itself, and meets the fault.
    }
  }

  /**
   * Copies the stretch to {@code into} and returns its length, if it holds {@code position}; else
   * 0. One long copy fetches it from the other core faster than one for each header would.
   */
  int take(long position, ByteBuffer into) throws IOException {
    int count = reads.isEmpty() ? 0 : reads.take();
    if (position < start || position >= start + count) {
      return 0;
    }
    into.clear().put(filling.flip());
    return count;
  }

  /** Returns once the thread is gone. */
  void stop() {
    reads.close();
  }
}
