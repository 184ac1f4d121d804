package io.github.tarfs.internal.base;

import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The standard output of the process: its names, and the file that it has been redirected to. */
public final class StandardOutput {
  private static final List<String> NAMES = List.of("/dev/stdout", "/dev/fd/1", "/proc/self/fd/1");

  private StandardOutput() {}

  /** Replacing the file behind such a name would leave whoever has opened it with an empty one. */
  public static boolean isNamedBy(Path path) {
    return path.getFileSystem().equals(FileSystems.getDefault())
        && NAMES.contains(path.toAbsolutePath().toString());
  }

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
