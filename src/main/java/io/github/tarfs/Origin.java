package io.github.tarfs;

import io.github.tarfs.internal.location.FileLocation;
import io.github.tarfs.internal.location.SplitLocation;
import io.github.tarfs.internal.nio.TarUri;
import java.net.URI;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** Where a file system came from: its names in URIs, and the files that belong to it. */
final class Origin {
  private static final AtomicLong OPENED = new AtomicLong();

  /** Tells this open from every other. */
  final long number = OPENED.incrementAndGet();

  final String name;

  /** The archive's URI as it stands inside a tar URI. */
  final String uri;

  /** The same with links resolved, which is equal for all ways to one archive. */
  final String realUri;

  /** The tar file system that holds the archive, if one does. */
  final @Nullable TarFileSystem outer;

  /** Whether {@link #outer} was opened only for this archive's sake. */
  final boolean ownsOuter;

  private final @Nullable FileLocation location;
  private final @Nullable Path index;

  /** The archives of a merged view, or the file that a stream is going to be written to. */
  private final List<Path> inputs;

  Origin(Path archive, FileLocation location, @Nullable Path index, @Nullable TarFileSystem owned) {
    this.name = archive.toString();
    this.uri = uriOf(archive, number);
    this.realUri = uriOf(location.file(), number);
    this.outer = archive.getFileSystem() instanceof TarFileSystem tar ? tar : null;
    this.ownsOuter = owned != null;
    this.location = location;
    this.inputs = List.of();
    this.index = index;
  }

  /**
   * An archive that is no file, but may stand for {@code inputs}. {@code url} is null unless it is
   * on a server.
   */
  Origin(String name, @Nullable URI url, @Nullable Path index, List<Path> inputs) {
    this.inputs = inputs;
    this.name = name;
    this.uri = url != null ? TarUri.ofUrl(url) : TarUri.ofNameless(number);
    this.realUri = uri;
    this.outer = null;
    this.ownsOuter = false;
    this.location = null;
    this.index = index;
  }

  /** The archive's URI as it stands inside a tar URI. */
  static String uriOf(Path archive, long number) {
    return archive instanceof TarPath nested
        ? TarUri.text(nested.getFileSystem().origin.uri, nested.toAbsolutePath().key())
        : TarUri.ofArchive(archive, number);
  }

  /** The archive's file, or null if it has none. */
  @Nullable Path file() {
    return location == null ? null : location.file();
  }

  /** The archive, its replacement and its saved index, and those of the archives around it. */
  List<Path> files() {
    List<Path> files = outer == null ? new ArrayList<>() : outer.origin.files();
    if (location != null) {
      files.add(location.file());
      files.add(location.sibling());
    }
    if (location instanceof SplitLocation split) {
      files.addAll(split.files());
    }
    if (index != null) {
      files.add(index);
    }
    files.addAll(inputs);
    inputs.stream()
        .map(Path::getFileSystem)
        .distinct()
        .forEach(
            system -> {
              if (system instanceof TarFileSystem tar) {
                files.addAll(tar.origin.files());
              }
            });
    return files;
  }
}
