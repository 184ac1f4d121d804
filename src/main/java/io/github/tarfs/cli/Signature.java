package io.github.tarfs.cli;

import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What the first bytes of a file say that it is. */
final class Signature {
  private static final Map<String, String> KINDS =
      Map.of(
          "1f8b",
          "gzip",
          "425a68",
          "bzip2",
          "fd377a585a00",
          "xz",
          "28b52ffd",
          "zstd",
          "502a4d18",
          "zstd",
          "504b0304",
          "zip",
          "504b0506",
          "zip");
  private static final int TAR_MAGIC = 257;

  private Signature() {}

  /**
   * A compression that tarfs writes, "zip" or "none"; null if the file is empty or no regular one.
   */
  static @Nullable String of(Path file) throws IOException {
    if (!Files.isRegularFile(file)) {
      return null;
    }
    byte[] start;
    try (InputStream in = Files.newInputStream(file)) {
      start = in.readNBytes(2 * TAR_MAGIC);
    }
    String hex = HexFormat.of().formatHex(start);
    if (!new String(start, StandardCharsets.ISO_8859_1).startsWith("ustar", TAR_MAGIC)) {
      for (Map.Entry<String, String> kind : KINDS.entrySet()) {
        if (hex.startsWith(kind.getKey())) {
          return kind.getValue();
        }
      }
    }
    return start.length == 0 ? null : "none";
  }
}
