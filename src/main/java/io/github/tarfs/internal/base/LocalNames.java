package io.github.tarfs.internal.base;

import java.net.URI;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/**
 * The paths of a Unix's default file system by their exact bytes, whatever the locale. Text is as
 * {@link NameCharset#UTF8} decodes it.
 */
public final class LocalNames {
  /** What Java shows for a byte that the locale cannot decode. */
  public static final char UNDECODABLE = 0xfffd;

  private static final boolean UTF8_LOCALE = "UTF-8".equals(System.getProperty("sun.jnu.encoding"));

  private LocalNames() {}

  public static boolean isAscii(String text) {
    for (int i = 0; i < text.length(); i++) {
      if (text.charAt(i) >= 0x80) {
        return false;
      }
    }
    return true;
  }

  public static String text(Path path) {
    String text = path.toString();
    if (isAscii(text) || (UTF8_LOCALE && text.indexOf(UNDECODABLE) < 0)) {
      return text;
    }
    // Only a URI shows the bytes. Making one looks for a directory, and below this there is none.
    String anchor = path.isAbsolute() ? "" : "/dev/null/";
    String escaped = Path.of(anchor).resolve(path).toUri().getRawPath();
    int end = escaped.length() - (escaped.endsWith("/") && !text.endsWith("/") ? 1 : 0);
    ByteBuffer bytes = ByteBuffer.allocate(end);
    for (int at = anchor.length(); at < end; ) {
      char c = escaped.charAt(at);
      bytes.put((byte) (c == '%' ? HexFormat.fromHexDigits(escaped, at + 1, at + 3) : c));
      at += c == '%' ? 3 : 1;
    }
    return NameCharset.UTF8.decode(bytes.array(), 0, bytes.position());
  }

  /** The path with this text, or null if there is none. A last slash is kept, as links need. */
  public static @Nullable Path parse(String text) {
    try {
      if (isAscii(text) && !text.endsWith("/")) {
        return Path.of(text);
      }
      byte[] bytes = NameCharset.UTF8.encode(text);
      if (bytes == null) {
        return null;
      }
      // Only a URI can name a file by its bytes.
      String escaped = HexFormat.of().withPrefix("%").formatHex(bytes);
      boolean absolute = text.startsWith("/");
      Path path = Path.of(URI.create("file:///" + escaped.substring(absolute ? 3 : 0)));
      return absolute ? path : path.subpath(0, path.getNameCount());
    } catch (IllegalArgumentException e) {
      return null;
    }
  }
}
