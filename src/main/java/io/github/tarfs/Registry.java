package io.github.tarfs;

import static io.github.tarfs.internal.base.Causes.withCause;

import io.github.tarfs.internal.base.Closer;
import io.github.tarfs.internal.base.Urls;
import io.github.tarfs.internal.location.FileLocation;
import io.github.tarfs.internal.nio.TarUri;
import java.io.IOException;
import java.lang.ref.WeakReference;
import java.net.URI;
import java.nio.file.FileSystemAlreadyExistsException;
import java.nio.file.FileSystemNotFoundException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The open file systems, so that a URI finds its own. It is static because the JDK makes a new
 * provider for every call that names a class loader.
 */
final class Registry {
  /** Those opened by URI, one for each archive. */
  private static final Map<String, TarFileSystem> REGISTERED = new HashMap<>();

  /** All of them, oldest first, under both URIs of their archive. */
  private static final Map<String, List<WeakReference<TarFileSystem>>> OPEN = new HashMap<>();

  private Registry() {}

  static synchronized void opened(TarFileSystem system) {
    for (String uri : urisOf(system)) {
      List<WeakReference<TarFileSystem>> systems = OPEN.getOrDefault(uri, new ArrayList<>(1));
      systems.add(new WeakReference<>(system));
      OPEN.put(uri, systems);
    }
  }

  static synchronized void closed(TarFileSystem system) {
    REGISTERED.remove(system.origin.realUri, system);
    for (String uri : urisOf(system)) {
      List<WeakReference<TarFileSystem>> others = new ArrayList<>();
      for (WeakReference<TarFileSystem> known : OPEN.getOrDefault(uri, List.of())) {
        if (!known.refersTo(system) && !known.refersTo(null)) {
          others.add(known);
        }
      }
      if (others.isEmpty()) {
        OPEN.remove(uri);
      } else {
        OPEN.put(uri, others);
      }
    }
  }

  private static List<String> urisOf(TarFileSystem system) {
    Origin origin = system.origin;
    return origin.uri.equals(origin.realUri)
        ? List.of(origin.uri)
        : List.of(origin.uri, origin.realUri);
  }

  /** Opens by URI, and registers the file system. */
  static TarFileSystem open(TarUri uri, TarOptions options) throws IOException {
    if (registered(uri) != null) {
      throw new FileSystemAlreadyExistsException(Urls.redact(uri.archive()));
    }
    TarFileSystem system = openUnregistered(uri, options);
    if (!register(system)) {
      system.close();
      throw new FileSystemAlreadyExistsException(Urls.redact(uri.archive()));
    }
    return system;
  }

  private static synchronized boolean register(TarFileSystem system) {
    return REGISTERED.putIfAbsent(system.origin.realUri, system) == null;
  }

  /** Opens the archive of a URI, and for its sake any tar archives around it that are not open. */
  static TarFileSystem openUnregistered(TarUri uri, TarOptions options) throws IOException {
    URI archive = URI.create(uri.archive());
    if (Urls.isHttp(uri.archive())) {
      return new Mounter(options).mount(archive);
    } else if (!TarUri.SCHEME.equalsIgnoreCase(archive.getScheme())) {
      return new Mounter(options).mount(pathOf(archive), null);
    }
    TarUri inOuter = TarUri.parse(archive);
    TarFileSystem outer = find(inOuter);
    if (outer != null) {
      return new Mounter(options).mount(outer.getPath(inOuter.path()), null);
    }
    outer =
        openUnregistered(
            inOuter,
            options.without(
                OptionKey.CREATE, OptionKey.COMPRESSION, OptionKey.INDEX, OptionKey.REPRODUCIBLE));
    try {
      return new Mounter(options).mount(outer.getPath(inOuter.path()), outer);
    } catch (Throwable e) {
      Closer.closeAfter(e, outer::rollback, outer);
      throw e;
    }
  }

  private static Path pathOf(URI archive) {
    try {
      return Path.of(archive);
    } catch (FileSystemNotFoundException e) {
      String problem =
          "no open file system holds " + Urls.redact(archive) + "; open that first, by its URI";
      throw withCause(new FileSystemNotFoundException(problem), e);
    }
  }

  /** The file system that was opened by a URI of this archive. */
  static @Nullable TarFileSystem registered(TarUri uri) {
    TarFileSystem found = find(new TarUri(uri.archive(), uri.path(), null));
    return found != null && isRegistered(found) ? found : null;
  }

  private static synchronized boolean isRegistered(TarFileSystem system) {
    return system.equals(REGISTERED.get(system.origin.realUri));
  }

  /** The open file system that a URI means. */
  static @Nullable TarFileSystem find(TarUri uri) {
    TarFileSystem found = byText(uri.archive(), uri.fragment());
    String real = found == null ? realUri(uri.archive()) : null;
    return real == null ? found : byText(real, uri.fragment());
  }

  /** The one that the fragment names; else the registered one; else the oldest. */
  static synchronized @Nullable TarFileSystem byText(String archive, @Nullable String fragment) {
    List<TarFileSystem> systems =
        OPEN.getOrDefault(archive, List.of()).stream()
            .map(WeakReference::get)
            .filter(Objects::nonNull)
            .toList();
    for (TarFileSystem system : systems) {
      if (Long.toString(system.origin.number).equals(fragment)) {
        return system;
      }
    }
    return systems.isEmpty()
        ? null
        : REGISTERED.getOrDefault(systems.get(0).origin.realUri, systems.get(0));
  }

  private static @Nullable String realUri(String archive) {
    if (Urls.isHttp(archive)) {
      return null;
    }
    try {
      URI uri = URI.create(archive);
      Path path =
          TarUri.SCHEME.equalsIgnoreCase(uri.getScheme())
              ? TarFileSystemProvider.shared().getPath(uri)
              : Path.of(uri);
      return Origin.uriOf(FileLocation.realPath(path), 0);
    } catch (IOException | FileSystemNotFoundException e) {
      return null; // what cannot be reached is not open
    }
  }
}
