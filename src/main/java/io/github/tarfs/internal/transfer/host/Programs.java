package io.github.tarfs.internal.transfer.host;

import static io.github.tarfs.internal.base.Causes.withCause;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import org.apache.commons.io.function.IOFunction;

/** Runs the system's programs, without a shell, for what Java has no way to do. */
final class Programs {
  private Programs() {}

  /**
   * Runs the command that {@code command} makes of a name for {@code path}, and returns its output.
   */
  static String run(Path path, Function<String, List<String>> command) throws IOException {
    return withString(path, name -> run(command.apply(name)));
  }

  /**
   * Runs a step with an absolute name for the file, which no program takes for an option. A string
   * cannot carry every name's bytes, so such a one is reached through a link: to the directory if
   * the last name is plain ASCII, and else to the file.
   */
  static <T> T withString(Path path, IOFunction<String, T> step) throws IOException {
    Path absolute = path.toAbsolutePath();
    if (Platform.survivesAsString(absolute)) {
      return step.apply(absolute.toString());
    }
    Path last = Objects.requireNonNull(absolute.getFileName());
    boolean plain = Platform.survivesAsString(last);
    Path holder = Files.createTempDirectory("tarfs").toAbsolutePath();
    Path link = holder.resolve("link");
    try {
      Files.createSymbolicLink(link, plain ? absolute.getParent() : absolute);
      return step.apply((plain ? link.resolve(last) : link).toString());
    } finally {
      Files.deleteIfExists(link);
      Files.delete(holder);
    }
  }

  static String run(List<String> command) throws IOException {
    Process process = new ProcessBuilder(command).redirectErrorStream(true).start();
    try (InputStream output = process.getInputStream()) {
      process.getOutputStream().close();
      String said = new String(output.readAllBytes(), UTF_8).strip();
      // Not by onExit, which completes on the common pool.
      if (process.waitFor() != 0) {
        // The part before the last colon is the temporary name.
        throw new IOException(
            command.get(0) + ": " + said.substring(said.lastIndexOf(':') + 1).strip());
      }
      return said;
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw withCause(new InterruptedIOException("the copy was cancelled"), e);
    }
  }
}
