package io.github.tarfs.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import org.apache.commons.io.output.ProxyOutputStream;

/** Standard output: buffered, UTF-8 in any locale, and not silent about a failed write. */
final class Output extends ProxyOutputStream {
  private final boolean terminal;
  private final ProgressBar progress;
  private boolean closedPipe;

  Output(OutputStream out, boolean terminal, ProgressBar progress) {
    super(new BufferedOutputStream(out, 1 << 16));
    this.terminal = terminal;
    this.progress = progress;
  }

  boolean hasColour() {
    return terminal
        && System.getenv().getOrDefault("NO_COLOR", "").isEmpty()
        && !"dumb".equals(System.getenv("TERM"));
  }

  boolean isTerminal() {
    return terminal;
  }

  /** Tells whether a write failed because the reader has had enough, as {@code head} soon has. */
  boolean isClosedPipe() {
    return closedPipe;
  }

  void line(String text) throws IOException {
    text(text + "\n");
  }

  void text(String text) throws IOException {
    write(text.getBytes(UTF_8));
  }

  /** Prints a line that reports on running work, so it shows at once and beside the bar. */
  void report(String text) throws IOException {
    synchronized (progress) {
      progress.erase();
      line(text);
      if (terminal) {
        flush();
      }
    }
  }

  @Override
  protected void handleIOException(IOException cause) throws IOException {
    String reason = String.valueOf(cause.getMessage());
    // The message is in the locale's language, but a pipe has no other way to fail.
    closedPipe = reason.contains("pipe") || Host.isOutputPipe();
    throw new IOException("standard output: " + reason, cause);
  }
}
