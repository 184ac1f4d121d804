package io.github.tarfs.internal.location.http;

import io.github.tarfs.internal.base.Urls;
import java.net.URI;
import java.util.AbstractMap;
import java.util.Collection;
import java.util.Collections;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** A caller's headers. The values are often secrets, so neither errors nor toString show them. */
public final class RequestHeaders extends AbstractMap<String, String> {
  public static final RequestHeaders NONE = parse(Map.of());

  private static final String AUTHORIZATION = "Authorization";

  private final Map<String, String> values = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);

  private RequestHeaders() {}

  /** Takes a map of names to values, or {@code Name: value} lines in a string or a collection. */
  public static RequestHeaders parse(Object given) {
    RequestHeaders headers = new RequestHeaders();
    if (given instanceof Map<?, ?> map) {
      map.forEach(headers::add);
    } else if (given instanceof Collection<?> lines) {
      lines.forEach(line -> headers.addLine(String.valueOf(line)));
    } else if (given instanceof String text) {
      text.lines().filter(line -> !line.isBlank()).forEach(headers::addLine);
    } else {
      throw new IllegalArgumentException("give a map, or lines like 'Name: value'");
    }
    return headers;
  }

  private void addLine(String line) {
    int colon = line.indexOf(':');
    if (colon < 0) {
      throw new IllegalArgumentException("a header is not written like 'Name: value'");
    }
    add(line.substring(0, colon), line.substring(colon + 1));
  }

  private void add(@Nullable Object key, @Nullable Object value) {
    if (!(key instanceof String name) || !name.matches("[-!#$%&'*+.^_`|~0-9A-Za-z]+")) {
      throw new IllegalArgumentException("a header's name is not valid");
    } else if (name.matches(
        "(?i)range|if-range|accept-encoding|connection|content-length|expect|host|upgrade")) {
      throw new IllegalArgumentException("the header " + name + " cannot be set");
    }
    if (!(value instanceof String text) || !text.matches("[\\t -~]*")) {
      throw new IllegalArgumentException("the value of " + name + " is not one line of ASCII");
    }
    values.merge(name, text.strip(), (first, second) -> first + ", " + second);
  }

  /** These headers and, unless they authorise already, the URL's user info as Basic credentials. */
  RequestHeaders withUserOf(URI url) {
    String user = url.getUserInfo();
    if (user == null || values.containsKey(AUTHORIZATION)) {
      return this;
    }
    RequestHeaders more = parse(values);
    more.add(AUTHORIZATION, Urls.basicCredentials(user));
    return more;
  }

  @Override
  public Set<Map.Entry<String, String>> entrySet() {
    return Collections.unmodifiableMap(values).entrySet();
  }

  @Override
  public String toString() {
    return values.keySet().toString();
  }
}
