package io.github.tarfs.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.github.tarfs.TarOptions;
import io.github.tarfs.internal.base.InternalKeys;
import io.github.tarfs.internal.base.Keys;
import io.github.tarfs.internal.base.StandardOutput;
import java.io.FileDescriptor;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Path;
import org.apache.commons.io.IOUtils;
import org.jspecify.annotations.Nullable;

/** All that a command has of the world outside. */
final class Shell {
  /** Which of the standard streams are terminals. */
  record Terminals(boolean in, boolean out, boolean err) {
    static final Terminals NONE = new Terminals(false, false, false);
  }

  final Output out;
  final ProgressBar progress;
  final Interruption interruption;

  private final InputStream in;
  private final OutputStream rawOut;
  private final OutputStream err;
  private final Path directory;
  private final Terminals terminals;

  /** Without {@code in}, reads the standard input of the process. */
  Shell(
      @Nullable InputStream in,
      OutputStream out,
      OutputStream err,
      Path directory,
      Terminals terminals) {
    this.rawOut = out;
    this.err = err;
    this.directory = directory;
    this.terminals = terminals;
    this.progress = new ProgressBar(err, terminals.err() && !"dumb".equals(System.getenv("TERM")));
    this.out = new Output(out, terminals.out(), progress);
    this.interruption = new Interruption(progress);
    this.in = in != null ? in : interruption.standardInput();
  }

  static Shell ofProcess() {
    return new Shell(
        null,
        Interruption.output(FileDescriptor.out),
        Interruption.output(FileDescriptor.err),
        Host.workingDirectory(),
        new Terminals(Host.isTerminal(0), Host.isTerminal(1), Host.isTerminal(2)));
  }

  /** A file that an argument names. */
  Path path(String name) {
    return directory.resolve(Host.path(name));
  }

  InputStream standardInput() {
    if (terminals.in()) {
      throw new IllegalArgumentException(
          "standard input is a terminal; redirect it, or name a file");
    }
    return in;
  }

  void requireRedirectedOutput() {
    if (out.isTerminal()) {
      throw new IllegalArgumentException(
          "standard output is a terminal; redirect it, or name a file");
    }
  }

  /** The options for an archive that goes to standard output, and must not be packed itself. */
  TarOptions toOutput(TarOptions options) {
    return ArchiveArgument.with(
        options, InternalKeys.OUTPUT_FILE, StandardOutput.fileBehind(rawOut));
  }

  /** Prints one line on standard error. Names in it may have been escaped already. */
  void say(String message) {
    showError("tarfs: " + Keys.printable(message) + "\n");
  }

  void showError(String text) {
    synchronized (progress) {
      progress.erase();
      // With standard error gone, there is nobody to tell.
      IOUtils.closeQuietly(() -> err.write(text.getBytes(UTF_8)));
    }
  }
}
