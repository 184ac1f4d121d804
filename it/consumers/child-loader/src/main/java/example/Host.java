package example;

import java.io.File;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.nio.file.spi.FileSystemProvider;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;

/** Runs a plugin in a class loader of its own, as Maven and Spring Boot do, and then another. */
public final class Host {
  private Host() {}

  /** Takes the plugin's class path. */
  public static void main(String[] args) throws Exception {
    if (FileSystemProvider.installedProviders().stream()
        .anyMatch(provider -> provider.getScheme().equals("tar"))) {
      throw new AssertionError("tarfs is on the host's class path");
    }
    List<URL> urls = new ArrayList<>();
    for (String entry : args[0].split(File.pathSeparator, -1)) {
      urls.add(Path.of(entry).toUri().toURL());
    }
    for (int deployment = 0; deployment < 2; deployment++) {
      try (URLClassLoader loader =
          new URLClassLoader(urls.toArray(URL[]::new), ClassLoader.getPlatformClassLoader())) {
        Object plugin = loader.loadClass("example.Plugin").getConstructor().newInstance();
        Object found = ((Callable<?>) plugin).call();
        if (!found.equals(List.of("hello", "hello", "hello"))) {
          throw new AssertionError(found);
        }
      }
    }
  }
}
