package io.github.tarfs.internal.transfer;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.internal.format.Metadata;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import org.apache.commons.io.function.IOConsumer;

/** Makes FIFOs and devices on a local Unix, with the system's programs, as Java has no way to. */
final class SpecialFiles {
  private SpecialFiles() {}

  static boolean isSpecial(Metadata metadata) {
    return metadata.isDevice() || metadata.type() == EntryType.FIFO;
  }

  /** Creates the file, whose last name must be plain ASCII. */
  static void create(Path path, Metadata metadata) throws IOException {
    withString(
        path,
        name -> {
          if (metadata.isDevice()) {
            String kind = metadata.type() == EntryType.BLOCK_DEVICE ? "b" : "c";
            Metadata.Extras numbers = metadata.extras();
            run(
                "mknod",
                "-m",
                "0",
                name,
                kind,
                Integer.toUnsignedString(numbers.devMajor()),
                Integer.toUnsignedString(numbers.devMinor()));
          } else {
            run("mkfifo", "-m", "0", name);
          }
        });
  }

  /** NIO opens a file to set its time, which would wait on a FIFO and act on a device. */
  static void setTime(Path path, FileTime time) throws IOException {
    withString(
        path,
        name -> {
          long millis = time.toMillis();
          if (millis < 0
              || !time.equals(FileTime.fromMillis(millis))
              || !new File(name).setLastModified(millis)) {
            run("touch", "-c", "-m", "-d", time.toInstant().toString(), name);
          }
        });
  }

  /**
   * Runs a step with an absolute name for the file, which no program takes for an option. A string
   * cannot carry every directory's bytes, so such a one is reached through a link.
   */
  private static void withString(Path path, IOConsumer<String> step) throws IOException {
    Path absolute = path.toAbsolutePath();
    if (Platform.survivesAsString(absolute)) {
      step.accept(absolute.toString());
      return;
    }
    Path holder = Files.createTempDirectory("tarfs").toAbsolutePath();
    Path link = holder.resolve("directory");
    try {
      Files.createSymbolicLink(link, absolute.getParent());
      step.accept(link.resolve(absolute.getFileName()).toString());
    } finally {
      Files.deleteIfExists(link);
      Files.delete(holder);
    }
  }

  private static void run(String... command) throws IOException {
    Process process = new ProcessBuilder(command).redirectErrorStream(true).start();
    try (InputStream output = process.getInputStream()) {
      process.getOutputStream().close();
      String said = new String(output.readAllBytes(), UTF_8).strip();
      if (exitStatus(process) != 0) {
        // The part before the last colon is the temporary name.
        throw new IOException(
            command[0] + ": " + said.substring(said.lastIndexOf(':') + 1).strip());
      }
    }
  }

  /** Not by {@code onExit}, which completes on the common pool. */
  private static int exitStatus(Process process) throws InterruptedIOException {
    try {
      return process.waitFor();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw (InterruptedIOException)
          new InterruptedIOException("the copy was cancelled").initCause(e);
    }
  }
}
