package io.github.tarfs.internal.location.http;

import io.github.tarfs.internal.base.Urls;
import java.net.URI;
import java.util.HexFormat;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Where a redirect leads. Servers such as nginx write names into Location without escaping them.
 */
final class Redirects {
  static final Set<Integer> STATUSES = Set.of(301, 302, 303, 307, 308);

  private static final Pattern ORIGIN_PATH_QUERY =
      Pattern.compile("((?:[A-Za-z]+:)?//[^/?#]*|)([^?#]*)([^#]*)");
  private static final String ILLEGAL = "%(?!\\p{XDigit}{2})|[^-\\w.~!$&'()*+,;=:@/?%\\[\\]]";
  private static final Pattern ILLEGAL_IN_QUERY = Pattern.compile(ILLEGAL);
  private static final Pattern ILLEGAL_IN_PATH = Pattern.compile(ILLEGAL + "|[\\[\\]]");

  private Redirects() {}

  /** Null unless it is an HTTP URL. Each character of {@code location} stands for one byte. */
  static @Nullable URI resolve(URI from, String location) {
    Matcher parts = ORIGIN_PATH_QUERY.matcher(location);
    if (location.isEmpty() || !parts.lookingAt()) {
      return null;
    }
    // URI.resolve would drop the last name of the path before a bare query.
    String reference =
        (location.startsWith("?") ? from.getRawPath() : parts.group(1))
            + escape(parts.group(2), ILLEGAL_IN_PATH)
            + escape(parts.group(3), ILLEGAL_IN_QUERY);
    try {
      // It would also keep the dots that lead above the root.
      String url =
          from.resolve(reference).toString().replaceFirst("^(\\w+://[^/?]*)(/\\.\\.)+/", "$1/");
      return Urls.extended(Urls.parse(url), "");
    } catch (IllegalArgumentException e) {
      return null;
    }
  }

  private static String escape(String text, Pattern illegal) {
    HexFormat hex = HexFormat.of().withUpperCase();
    return illegal
        .matcher(text)
        .replaceAll(found -> "%" + hex.toHexDigits((byte) found.group().charAt(0)));
  }
}
