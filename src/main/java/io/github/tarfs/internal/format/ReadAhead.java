package io.github.tarfs.internal.format;

import io.github.tarfs.internal.storage.Source;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ForkJoinTask;
import org.jspecify.annotations.Nullable;

/**
 * Has another core read the next stretch of a local file while a scan parses this one. If the
 * common pool is busy, the scan's own thread does the read when it needs it.
 */
final class ReadAhead {
  private static final int STRETCH = 1 << 20;

  private final Source file;
  private ByteBuffer filling = ByteBuffer.allocateDirect(STRETCH);
  private ByteBuffer handedOut = ByteBuffer.allocateDirect(STRETCH);
  private @Nullable ForkJoinTask<?> task;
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
    task =
        ForkJoinPool.commonPool()
            .submit(
                () -> {
                  try {
                    file.read(position, into);
                  } catch (IOException e) {
                    into.clear(); // the scan then reads for itself, and meets the fault
                  }
                });
  }

  /** The stretch, good until the next one is taken, if it holds {@code position}; else null. */
  @Nullable ByteBuffer take(long position) {
    if (task == null) {
      return null;
    }
    task.join();
    task = null;
    if (position < start || position >= start + filling.position()) {
      return null;
    }
    ByteBuffer full = filling.flip();
    filling = handedOut;
    handedOut = full;
    return full;
  }
}
