package io.github.tarfs.internal.url;

import io.github.tarfs.TarFileSystemProvider;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarOptions;
import io.github.tarfs.internal.base.Closer;
import io.github.tarfs.internal.nio.TarUri;
import java.io.Closeable;
import java.io.IOException;
import java.net.URI;
import java.nio.file.FileSystem;
import java.nio.file.FileSystemNotFoundException;
import java.nio.file.Path;
import java.util.Map;

/** The path that a URL names, and whether its archive had to be opened to reach it. */
record Target(Path path, boolean opened) implements Closeable {
  private static final TarFileSystemProvider PROVIDER = new TarFileSystemProvider();

  /** Nobody else may find the file system, since it closes with its stream. */
  private static final TarOptions UNLISTED =
      TarOptions.from(Map.of(TarUri.UNLISTED, true))
          .withAccessMode(TarOptions.AccessMode.READ_ONLY);

  static Target of(URI uri) throws IOException {
    try {
      return new Target(PROVIDER.getPath(uri), false);
    } catch (FileSystemNotFoundException e) {
      return open(uri);
    }
  }

  private static Target open(URI uri) throws IOException {
    FileSystem system = TarFileSystems.open(uri, UNLISTED);
    try {
      return new Target(system.getPath(TarUri.parse(uri).path()), true);
    } catch (Throwable e) {
      Closer.closeAfter(e, system);
      throw e;
    }
  }

  @Override
  public void close() throws IOException {
    if (opened) {
      path.getFileSystem().close();
    }
  }
}
