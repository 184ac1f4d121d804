package io.github.tarfs.cli;

import io.github.tarfs.internal.base.Magic;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** What the first bytes of a file say that it is. */
final class Signature {
  private static final int TAR_MAGIC = 257;

  private Signature() {}

  /** A compression, "zip" or "none"; null if the file is empty or no regular one. */
  static @Nullable String of(Path file) throws IOException {
    if (!Files.isRegularFile(file)) {
      return null;
    }
    byte[] start;
    try (InputStream in = Files.newInputStream(file)) {
      start = in.readNBytes(2 * TAR_MAGIC);
    }
    String text = new String(start, StandardCharsets.ISO_8859_1);
    if (text.isEmpty()) {
      return null;
    } else if (text.startsWith("ustar", TAR_MAGIC)) {
      return "none";
    }
    return text.startsWith("PK\3\4") || text.startsWith("PK\5\6")
        ? "zip"
        : Magic.detect(start, start.length).name().toLowerCase(Locale.ROOT);
  }
}
