package io.github.tarfs.internal.base;

import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** Finds the file that the standard output of the process has been redirected to. */
public final class StandardOutput {
  private StandardOutput() {}

  /** The regular file that {@code out} writes to, if it is standard output and the system tells. */
  @SuppressWarnings("SystemOut") // Compared, not written to.
  public static @Nullable Path fileBehind(OutputStream out) {
    try {
      if (out == System.out
          || (out instanceof FileOutputStream file && file.getFD() == FileDescriptor.out)) {
        Path real = Path.of("/dev/stdout").toRealPath();
        return Files.isRegularFile(real) ? real : null;
      }
      return null;
    } catch (IOException e) {
      return null; // a pipe, a file that is deleted, or a system without that name
    }
  }
}
