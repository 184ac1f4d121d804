package io.github.tarfs.internal.url;

import io.github.tarfs.TarFileSystemProvider;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarOptions;
import io.github.tarfs.internal.base.Closer;
import io.github.tarfs.internal.base.Urls;
import java.io.Closeable;
import java.io.IOException;
import java.net.URI;
import java.nio.file.FileSystem;
import java.nio.file.FileSystemNotFoundException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.WeakHashMap;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import org.apache.commons.io.function.IOSupplier;
import org.jspecify.annotations.Nullable;

/** The path that a URL names, with the archives that had to be opened to reach it. */
final class Target implements Closeable {
  private static final TarFileSystemProvider PROVIDER = new TarFileSystemProvider();
  private static final TarOptions READ_ONLY =
      TarOptions.defaults().withAccessMode(TarOptions.AccessMode.READ_ONLY);

  /**
   * Whether the application opened a file system. The provider also finds those of other
   * connections, which must not be used: they close with their streams.
   */
  private static final Map<FileSystem, Boolean> BORROWABLE =
      Collections.synchronizedMap(new WeakHashMap<>());

  /** Shared from before an archive is opened here until {@link #BORROWABLE} says so. */
  private static final ReadWriteLock OPENING = new ReentrantReadWriteLock();

  /** Innermost first. */
  private final List<FileSystem> opened = new ArrayList<>();

  final Path path;

  Target(URI uri) throws IOException {
    try {
      path = reach(uri);
    } catch (Throwable e) {
      Closer.closeAfter(e, () -> Closer.closeAll(opened));
      throw e;
    }
  }

  private Path reach(URI uri) throws IOException {
    if (!PROVIDER.getScheme().equalsIgnoreCase(uri.getScheme())) {
      return Path.of(uri);
    }
    Path borrowed = borrow(uri);
    if (borrowed != null) {
      return borrowed;
    }
    String text = uri.getRawSchemeSpecificPart();
    int divider = text.lastIndexOf(TarUrlHandler.DIVIDER);
    if (divider < 0) {
      throw new IllegalArgumentException("no !/ in " + Urls.redact(uri));
    }
    URI archive = Urls.create(text.substring(0, divider));
    FileSystem system;
    if (Urls.isHttp(archive.toString())) {
      system = open(() -> TarFileSystems.open(archive, READ_ONLY));
    } else {
      Path outer = reach(archive);
      system = open(() -> TarFileSystems.open(outer, READ_ONLY));
    }
    // Now that the archive is open the provider decodes the name, though maybe for another open.
    URI root = system.getPath("/").toUri();
    URI file = URI.create("tar:" + root.getRawSchemeSpecificPart() + text.substring(divider + 2));
    return system.getPath(PROVIDER.getPath(file).toString());
  }

  private FileSystem open(IOSupplier<FileSystem> opener) throws IOException {
    OPENING.readLock().lock();
    try {
      FileSystem system = opener.get();
      BORROWABLE.put(system, false);
      opened.add(0, system);
      return system;
    } finally {
      OPENING.readLock().unlock();
    }
  }

  private static @Nullable Path borrow(URI uri) {
    try {
      Path path = PROVIDER.getPath(uri);
      return isBorrowable(path.getFileSystem()) ? path : null;
    } catch (FileSystemNotFoundException e) {
      return null;
    }
  }

  private static boolean isBorrowable(FileSystem system) {
    Boolean known = system.isReadOnly() ? BORROWABLE.get(system) : Boolean.TRUE;
    if (known != null) {
      return known;
    }
    OPENING.writeLock().lock();
    try {
      return BORROWABLE.computeIfAbsent(system, unclaimed -> true);
    } finally {
      OPENING.writeLock().unlock();
    }
  }

  @Override
  public void close() throws IOException {
    Closer.closeAll(opened);
  }
}
