package io.github.tarfs.internal.url;

import java.net.URLStreamHandler;
import java.net.spi.URLStreamHandlerProvider;
import org.jspecify.annotations.Nullable;

/** The JDK asks this about nearly every protocol, so it loads nothing until one is ours. */
public final class TarUrlProvider extends URLStreamHandlerProvider {
  @Override
  public @Nullable URLStreamHandler createURLStreamHandler(String protocol) {
    return "tar".equalsIgnoreCase(protocol) ? TarUrlHandler.create() : null;
  }
}
