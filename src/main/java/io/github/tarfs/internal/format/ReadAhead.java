package io.github.tarfs.internal.format;

import io.github.tarfs.internal.codec.Workers;
import io.github.tarfs.internal.storage.Source;
import java.nio.ByteBuffer;
import java.util.Objects;
import java.util.concurrent.FutureTask;
import org.jspecify.annotations.Nullable;

/**
 * Has a thread of its own read the next stretch of a local file while a scan parses this one. If
 * that thread has not begun by the time the stretch is needed, the scan's thread does the read.
 */
final class ReadAhead {
  private static final int STRETCH = 1 << 20;

  private final Source file;
  private ByteBuffer filling = ByteBuffer.allocateDirect(STRETCH);
  private ByteBuffer handedOut = ByteBuffer.allocateDirect(STRETCH);
  private final Workers worker = new Workers(1);
  private @Nullable FutureTask<Integer> task;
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
    task = new FutureTask<>(() -> file.read(position, into));
    worker.execute(task);
  }

  /** The stretch, good until the next one is taken, if it holds {@code position}; else null. */
  @Nullable ByteBuffer take(long position) {
    if (task == null) {
      return null;
    }
    // After a failure the scan reads for itself, and meets the fault.
    int count = Objects.requireNonNullElse(Workers.finish(task), 0);
    task = null;
    if (position < start || position >= start + count) {
      return null;
    }
    ByteBuffer full = filling.flip();
    filling = handedOut;
    handedOut = full;
    return full;
  }

  /** Returns once the thread is gone. */
  void stop() {
    worker.stop();
  }
}
