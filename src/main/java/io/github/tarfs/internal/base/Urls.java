package io.github.tarfs.internal.base;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.URI;
import java.net.URISyntaxException;
import java.util.Base64;
import java.util.Locale;
import java.util.regex.Pattern;

/** HTTP URLs, whose user info and query are often secrets. */
public final class Urls {
  private static final Pattern HTTP = Pattern.compile("(?i)https?:");
  private static final int HIGHEST_PORT = 65_535;

  private Urls() {}

  public static boolean isHttp(String text) {
    return HTTP.matcher(text).lookingAt();
  }

  /** The URL without its fragment; fails, showing no secret, unless a request can be sent to it. */
  public static URI parse(String text) {
    URI url = create(text.replaceFirst("#.*", ""));
    if (!isHttp(text) || url.getHost() == null || url.getPort() > HIGHEST_PORT) {
      throw new IllegalArgumentException(
          redact(text) + " is no HTTP URL with a valid host and port");
    }
    return url;
  }

  /** Like {@link URI#create}, for a text that may hold a URL with secrets. */
  public static URI create(String text) {
    try {
      return new URI(text);
    } catch (URISyntaxException e) {
      throw malformed(text, e.getReason());
    }
  }

  private static IllegalArgumentException malformed(String text, String reason) {
    return new IllegalArgumentException(reason + ": " + redact(text));
  }

  /** An HTTP URL, or a {@code tar:} URI around one, without the URL's user info and query. */
  public static String redact(Object any) {
    String text = any.toString();
    if (!HTTP.matcher(text).find()) {
      return text;
    }
    String withoutQuery = isHttp(text) ? text : text.replaceFirst("(?s)\\?.*(?=!/)", "");
    return withoutQuery.replaceFirst("(?s)\\?.*", "").replaceFirst("//[^/]*@", "//");
  }

  /** The URL as messages and saved indexes name it. */
  public static String shown(URI url) {
    return url.getScheme().toLowerCase(Locale.ROOT)
        + "://"
        + url.getHost()
        + (url.getPort() < 0 ? "" : ":" + url.getPort())
        + url.getRawPath();
  }

  /** The URL with {@code suffix} added to its path, and no user info. */
  public static URI extended(URI url, String suffix) {
    String slash = url.getRawPath().isEmpty() ? "/" : "";
    return create(
        shown(url) + slash + suffix + (url.getRawQuery() == null ? "" : "?" + url.getRawQuery()));
  }

  /** The value of a header that logs in with a URL's decoded user info. */
  public static String basicCredentials(String userInfo) {
    String pair = userInfo.contains(":") ? userInfo : userInfo + ":";
    return "Basic " + Base64.getEncoder().encodeToString(pair.getBytes(UTF_8));
  }

  public static boolean isSecure(URI url) {
    return url.getScheme().equalsIgnoreCase("https");
  }

  public static boolean isSameOrigin(URI one, URI other) {
    return isSecure(one) == isSecure(other)
        && one.getHost().equalsIgnoreCase(other.getHost())
        && port(one) == port(other);
  }

  private static int port(URI url) {
    return url.getPort() >= 0 ? url.getPort() : isSecure(url) ? 443 : 80;
  }
}
