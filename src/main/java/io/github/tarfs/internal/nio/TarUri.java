package io.github.tarfs.internal.nio;

import io.github.tarfs.internal.base.Keys;
import io.github.tarfs.internal.base.NameCharset;
import io.github.tarfs.internal.base.Urls;
import java.io.ByteArrayOutputStream;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The parts of {@code tar:<archive URI>!<path>}. A {@code !} in a name is written {@code %21}, so
 * the last {@code !/} divides the two.
 *
 * @param archive the archive's URI, still escaped
 * @param path the path inside it
 * @param fragment which of several opens of the archive is meant, if it matters
 */
public record TarUri(String archive, String path, @Nullable String fragment) {
  public static final String SCHEME = "tar";

  /** The key of an option, for tarfs alone, by which no URI finds the file system. */
  public static final String UNLISTED = "io.github.tarfs.internal.unlisted";

  public static final String DIVIDER = "!/";
  private static final String UNESCAPED = "/-._~$&'()*+,;=:@";
  private static final HexFormat HEX = HexFormat.of().withUpperCase();

  public static TarUri parse(URI uri) {
    if (!SCHEME.equalsIgnoreCase(uri.getScheme())) {
      throw new IllegalArgumentException("the scheme of " + Urls.redact(uri) + " is not tar");
    }
    String text = escapeNonAscii(uri.getRawSchemeSpecificPart());
    text = text.endsWith("!") ? text + "/" : text;
    int divider = text.lastIndexOf(DIVIDER);
    if (divider < 0 || namesArchiveOnly(text, divider)) {
      divider = text.length();
    }
    String archive = text.substring(0, divider);
    if (!Urls.create(archive).isAbsolute()) {
      throw new IllegalArgumentException(
          Urls.redact(uri)
              + " holds no URI of an archive; write it like tar:file:///data/a.tar!/dir/file");
    }
    String path = divider == text.length() ? "/" : unescape(text.substring(divider + 1));
    return new TarUri(archive, path, uri.getRawFragment());
  }

  /** Tells whether the last divider belongs to the archive's own URI, and no path follows. */
  private static boolean namesArchiveOnly(String text, int divider) {
    int nested = 0;
    while (text.startsWith("tar:", 4 * nested) || text.startsWith("jar:", 4 * nested)) {
      nested++;
    }
    if (nested > 0) {
      return (text.length() - text.replace(DIVIDER, "").length()) / DIVIDER.length() <= nested;
    }
    // Path.toUri leaves the ! of a directory called "a!" as it is.
    return text.startsWith("file:///")
        && !Files.isRegularFile(Path.of(URI.create(text.substring(0, divider))))
        && Files.isDirectory(Path.of(URI.create(text.substring(0, divider + 1))));
  }

  /** The URI of another provider's file as it stands inside a tar URI. */
  public static String ofArchive(Path archive, long number) {
    try {
      URI uri = archive.toAbsolutePath().toUri();
      String text = escapeNonAscii(uri.toString()).replace("#", "%23");
      return uri.isOpaque() ? text : text.replace("!", "%21");
    } catch (UnsupportedOperationException e) {
      return ofNameless(number);
    }
  }

  /** A {@code !} stays as it is, since a signature may cover it and a path always follows. */
  public static String ofUrl(URI url) {
    return escapeNonAscii(url.toString());
  }

  public static String ofNameless(long number) {
    return "memory:" + number;
  }

  public static String text(String archive, byte[] absolutePath) {
    byte[] raw = NameCharset.UTF8.encode(Keys.text(absolutePath));
    StringBuilder text = new StringBuilder(SCHEME).append(':').append(archive).append('!');
    for (byte b : Objects.requireNonNullElse(raw, absolutePath)) {
      if (b > 0 && (Character.isLetterOrDigit(b) || UNESCAPED.indexOf(b) >= 0)) {
        text.append((char) b);
      } else {
        text.append('%').append(HEX.toHexDigits(b));
      }
    }
    return text.toString();
  }

  /** Unlike {@link URI#toASCIIString}, leaves the characters unnormalised. */
  private static String escapeNonAscii(String text) {
    StringBuilder escaped = new StringBuilder();
    for (byte b : Keys.of(text)) {
      if (b >= 0) {
        escaped.append((char) b);
      } else {
        escaped.append('%').append(HEX.toHexDigits(b));
      }
    }
    return escaped.toString();
  }

  private static String unescape(String text) {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    for (int i = 0; i < text.length(); ) {
      boolean escape = text.charAt(i) == '%';
      bytes.write(escape ? HexFormat.fromHexDigits(text, i + 1, i + 3) : text.charAt(i));
      i += escape ? 3 : 1;
    }
    return NameCharset.UTF8.decode(bytes.toByteArray());
  }
}
