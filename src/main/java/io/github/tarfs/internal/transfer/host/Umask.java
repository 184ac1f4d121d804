package io.github.tarfs.internal.transfer.host;

import io.github.tarfs.internal.format.Modes;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;

/** The permissions that this process withholds from the files it creates. */
public final class Umask {
  private static final int ALL = 0777;
  private static final int USUAL = 022;

  private Umask() {}

  /** Java does not tell, so a directory is made to see. */
  public static int get() throws IOException {
    if (!FileSystems.getDefault().supportedFileAttributeViews().contains("posix")) {
      return USUAL;
    }
    Path status = Path.of("/proc/self/status");
    for (String line :
        Files.isReadable(status)
            ? Files.readAllLines(status, StandardCharsets.ISO_8859_1)
            : List.<String>of()) {
      if (line.startsWith("Umask:")) {
        return Integer.parseInt(line.substring("Umask:".length()).strip(), 8);
      }
    }
    Path probe =
        Files.createTempDirectory(
            "tarfs", PosixFilePermissions.asFileAttribute(Modes.permissions(ALL)));
    try {
      return ALL & ~Modes.of(Files.getPosixFilePermissions(probe));
    } finally {
      Files.delete(probe);
    }
  }
}
