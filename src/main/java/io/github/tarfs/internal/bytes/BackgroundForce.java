package io.github.tarfs.internal.bytes;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * Forces a file in the background while more is written, so that the disk works meanwhile and the
 * force that counts has little left to do. The order of writes on disk never depends on it.
 */
public final class BackgroundForce {
  private static final long STEP = 16 << 20;

  private final Store file;
  private long sinceLast;
  private @Nullable Thread running;
  private volatile @Nullable IOException failure;

  public BackgroundForce(Store file) {
    this.file = file;
  }

  public void wrote(long count) {
    sinceLast += count;
    if (sinceLast >= STEP && (running == null || !running.isAlive())) {
      sinceLast = 0;
      running = new Thread(this::force, "tarfs-write-back");
      running.setDaemon(true);
      running.start();
    }
  }

  private void force() {
    try {
      file.force();
    } catch (IOException | RuntimeException e) {
      failure = e instanceof IOException cause ? cause : new IOException(e);
    }
  }

  /** Waits for the background force. Its failure is reported here, as no later force would. */
  public void await() throws IOException {
    boolean interrupted = false;
    while (running != null) {
      try {
        running.join();
        running = null;
      } catch (InterruptedException e) {
        interrupted = true;
      }
    }
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
    sinceLast = 0;
    IOException cause = failure;
    failure = null;
    if (cause != null) {
      throw cause;
    }
  }
}
