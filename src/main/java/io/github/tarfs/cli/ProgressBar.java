package io.github.tarfs.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.github.tarfs.internal.base.Gauge;
import java.io.IOException;
import java.io.OutputStream;
import java.util.Locale;
import java.util.concurrent.locks.LockSupport;

/**
 * One line on a terminal that shows how long work is going. Short work never shows it. Whoever
 * prints while it may be up holds its monitor and calls {@link #erase}.
 */
final class ProgressBar implements Gauge {
  private static final long DELAY_NANOS = 500_000_000;
  private static final long FRAME_NANOS = 100_000_000;
  private static final int WIDTH = 20;
  private static final int RUNNER = 4;
  private static final String ERASE = "\r\033[K";

  /** With wrapping off, a narrow terminal cuts the line instead of scrolling. */
  private static final String NO_WRAP = "\033[?7l";

  private static final String WRAP = "\033[?7h";

  private final OutputStream terminal;
  private boolean enabled;
  private boolean ticking;
  private boolean drawn;
  private String label = "";
  private long started;
  private volatile long entries;
  private volatile long bytes;
  private volatile long total;
  private volatile double shareOfFile;

  ProgressBar(OutputStream terminal, boolean enabled) {
    this.terminal = terminal;
    this.enabled = enabled;
  }

  /** Starts a stage of the work, of as yet unknown size. */
  synchronized void stage(String doing) {
    label = doing;
    started = System.nanoTime();
    update(0, 0, -1);
    shareOfFile = -1;
    if (enabled && !ticking) {
      ticking = true;
      Thread ticker = new Thread(this::tick, "progress");
      ticker.setDaemon(true);
      ticker.start();
    }
  }

  /** Notes how far the stage is; {@code totalBytes} is -1 if unknown. */
  void update(long entriesDone, long bytesDone, long totalBytes) {
    entries = entriesDone;
    bytes = bytesDone;
    total = totalBytes;
  }

  @Override
  public void reached(long position, long size) {
    shareOfFile = size > 0 ? (double) position / size : -1;
  }

  /** Removes the bar for good. */
  synchronized void stop() {
    enabled = false;
    erase();
  }

  /** Removes the bar until its next frame. */
  synchronized void erase() {
    if (drawn) {
      drawn = false;
      print(ERASE);
    }
  }

  private void tick() {
    LockSupport.parkNanos(DELAY_NANOS);
    while (draw()) {
      LockSupport.parkNanos(FRAME_NANOS);
    }
  }

  private synchronized boolean draw() {
    if (enabled) {
      drawn = true;
      double share = total > 0 ? (double) bytes / total : shareOfFile;
      print(
          ERASE
              + NO_WRAP
              + line(label, entries, bytes, Math.min(1, share), System.nanoTime() - started)
              + WRAP);
    }
    return enabled;
  }

  /** {@code share} is negative if it is unknown. */
  static String line(String label, long entries, long bytes, double share, long nanos) {
    StringBuilder line = new StringBuilder(label).append(" [");
    double seconds = Math.max(nanos, 1) / 1e9;
    if (share >= 0) {
      int filled = (int) (share * WIDTH);
      line.append("#".repeat(filled)).append("-".repeat(WIDTH - filled));
      line.append("] ").append((int) (share * 100)).append('%');
    } else {
      int room = WIDTH - RUNNER;
      int left = room - Math.abs((int) (nanos / FRAME_NANOS % (2L * room)) - room);
      line.append("-".repeat(left)).append("#".repeat(RUNNER)).append("-".repeat(room - left));
      line.append(']');
    }
    if (entries > 0 && share < 0) {
      line.append("  ").append(Text.count(entries, "file"));
    }
    if (bytes > 0) {
      line.append("  ").append(Text.size(bytes));
      line.append("  ").append(Text.size((long) (bytes / seconds))).append("/s");
    }
    return line + "  " + (share > 0 ? clock(seconds / share - seconds) + " left" : clock(seconds));
  }

  private static String clock(double seconds) {
    return String.format(Locale.ROOT, "%d:%02d", (long) seconds / 60, (long) seconds % 60);
  }

  private void print(String text) {
    try {
      terminal.write(text.getBytes(UTF_8));
    } catch (IOException e) {
      enabled = false;
    }
  }
}
