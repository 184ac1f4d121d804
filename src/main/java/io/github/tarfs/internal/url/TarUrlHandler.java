package io.github.tarfs.internal.url;

import io.github.tarfs.internal.base.Urls;
import io.github.tarfs.internal.nio.TarUri;
import java.net.URL;
import java.net.URLConnection;
import java.net.URLStreamHandler;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Objects;

/** Parses {@code tar:<archive URI>!<path>}. A relative URL never leads out of its archive. */
final class TarUrlHandler extends URLStreamHandler {
  private TarUrlHandler() {}

  /** Declared as the supertype, so that verifying the caller does not load this class. */
  static URLStreamHandler create() {
    return new TarUrlHandler();
  }

  @Override
  protected URLConnection openConnection(URL url) {
    return new TarUrlConnection(url);
  }

  @Override
  protected void parseURL(URL url, String spec, int start, int limit) {
    String given = spec.substring(start, limit);
    String context = Objects.requireNonNullElse(url.getFile(), "");
    String file = context.isEmpty() ? given : resolve(context, given);
    if (!file.contains(TarUri.DIVIDER)) {
      // URL turns this into a MalformedURLException.
      throw new IllegalArgumentException(
          "no !/ in " + Urls.redact(spec) + "; write it like tar:file:///data/a.tar!/dir/file");
    }
    setURL(url, "tar", "", -1, null, null, file, null, url.getRef());
  }

  private static String resolve(String context, String relative) {
    if (relative.isEmpty()) {
      return context;
    }
    int root = context.lastIndexOf(TarUri.DIVIDER) + 1;
    String directory =
        relative.startsWith("/") ? "" : context.substring(root, context.lastIndexOf('/') + 1);
    // Class loaders pass resource names with any ! in them unescaped.
    return context.substring(0, root) + withoutDots(directory + relative.replace("!", "%21"));
  }

  private static String withoutDots(String path) {
    Deque<String> names = new ArrayDeque<>();
    boolean directory = false;
    for (String name : path.split("/", -1)) {
      directory = name.isEmpty() || name.equals(".") || name.equals("..");
      if (name.equals("..")) {
        names.pollLast();
      } else if (!directory) {
        names.add(name);
      }
    }
    return "/" + String.join("/", names) + (directory && !names.isEmpty() ? "/" : "");
  }
}
