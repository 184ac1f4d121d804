package io.github.tarfs.internal.bytes;

import io.github.tarfs.internal.base.Task;
import io.github.tarfs.internal.base.Workers;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Has a thread of its own read the next stretch of a local file while a scan parses this one. If
 * that thread has not begun by the time the stretch is needed, the scan's thread does the read.
 */
final class ReadAhead {
  static final int STRETCH = 1 << 20;

  private final Source file;
  private final ByteBuffer filling = ByteBuffer.allocateDirect(STRETCH);
  private final Workers worker = new Workers(1, "reader");
  private @Nullable Task<Integer> task;
  private long start;

  ReadAhead(Source file) {
    this.file = file;
  }

  /** Where the stretch last asked for starts. */
  long start() {
    return start;
  }

  void request(long position) {
    ByteBuffer into = filling.clear();
    start = position;
    task = new Task<>(() -> file.read(position, into));
    worker.execute(task);
  }

  /**
   * Copies the stretch to {@code into} and returns its length, if it holds {@code position}; else
   * 0. One long copy fetches it from the other core faster than one for each header would.
   */
  int take(long position, ByteBuffer into) throws IOException {
    // After a failure the scan reads for itself, and meets the fault.
    int count = task != null && task.await() ? task.join() : 0;
    task = null;
    if (position < start || position >= start + count) {
      return 0;
    }
    into.clear().put(filling.flip());
    return count;
  }

  /** Returns once the thread is gone. */
  void stop() {
    worker.stop();
  }
}
