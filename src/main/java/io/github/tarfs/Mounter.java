package io.github.tarfs;

import static java.util.Objects.requireNonNullElse;

import io.github.tarfs.TarOptions.AccessMode;
import io.github.tarfs.internal.archive.Opener;
import io.github.tarfs.internal.archive.ReadOptions;
import io.github.tarfs.internal.base.Audience;
import io.github.tarfs.internal.base.Closer;
import io.github.tarfs.internal.base.Option;
import io.github.tarfs.internal.base.Urls;
import io.github.tarfs.internal.bytes.TempSpace;
import io.github.tarfs.internal.codec.Compression;
import io.github.tarfs.internal.commit.WriteOptions;
import io.github.tarfs.internal.format.Blocks;
import io.github.tarfs.internal.location.ArchiveLocation;
import io.github.tarfs.internal.location.FileLocation;
import io.github.tarfs.internal.location.StorageKind;
import io.github.tarfs.internal.location.http.HttpLocation;
import io.github.tarfs.internal.location.http.HttpResource;
import io.github.tarfs.internal.location.http.RequestHeaders;
import io.github.tarfs.internal.tree.Errors;
import io.github.tarfs.internal.volume.Volume;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.net.URI;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Turns a place and options into an open file system. */
final class Mounter {

  private static final String INDEX_SUFFIX = ".tarfs-index";

  private final TarOptions options;
  private final ResolvedOptions resolved;

  Mounter(TarOptions options) {
    this.options = options;
    this.resolved = new ResolvedOptions(options);
  }

  private @Nullable AccessMode accessMode() {
    return options.get(OptionKey.ACCESS_MODE);
  }

  /** Opens the archive at a path; {@code owned} is a file system to close along with it. */
  TarFileSystem mount(Path archive, @Nullable TarFileSystem owned) throws IOException {
    String name = Errors.shown(archive);
    WriteOptions writing = resolved.writing(String.valueOf(archive.getFileName()));
    if (options.isOn(OptionKey.CREATE)) {
      requireCreatable();
      if (options.isOn(OptionKey.NEW_ONLY)) {
        resolved.writingNew(String.valueOf(archive.getFileName()), archive);
        return mountAt(FileLocation.missing(archive, options.tempSpace()), archive, owned, writing);
      }
      createIfMissing(archive);
    }
    for (int attempt = 1; ; attempt++) {
      try {
        return mountExisting(archive, name, owned, writing);
      } catch (NoSuchFileException e) {
        FileLocation.awaitName(archive, attempt, e);
      }
    }
  }

  private TarFileSystem mountExisting(
      Path archive, String name, @Nullable TarFileSystem owned, WriteOptions writing)
      throws IOException {
    FileLocation location = Opener.locate(archive, resolved.reading(name));
    TarFileSystem system = mountAt(location, archive, owned, writing);
    if (options.isOn(OptionKey.CREATE) && writing.compression() != Compression.NONE) {
      fillIfEmpty(system);
    }
    return system;
  }

  private TarFileSystem mountAt(
      FileLocation location, Path archive, @Nullable TarFileSystem owned, WriteOptions writing)
      throws IOException {
    Path index = savedIndex(archive);
    if (index != null
        && index.getFileSystem().provider().equals(location.file().getFileSystem().provider())
        && (StorageKind.exists(index) ? FileLocation.realPath(index) : index.toAbsolutePath())
            .equals(location.file())) {
      throw OptionKey.INDEX.bad(index, "a file apart from the archive");
    }
    Volume volume =
        open(
            location,
            Errors.shown(archive),
            index,
            publishedIndex(null),
            options.tempSpace(),
            writing);
    return TarFileSystem.start(volume, new Origin(archive, location, index, owned), options);
  }

  /** An empty file is an empty tar archive, but to gzip and its like it is no stream. */
  private static void fillIfEmpty(TarFileSystem system) throws IOException {
    try {
      if (!system.isReadOnly() && system.reader.storedSize() == 0) {
        system.volume.compact();
      }
    } catch (Throwable e) {
      Closer.closeAfter(e, system);
      throw e;
    }
  }

  /** Opens the archive at an HTTP URL. */
  TarFileSystem mount(URI address) throws IOException {
    URI url = Urls.parse(address.toString());
    RequestHeaders headers = options.get(OptionKey.HTTP_HEADERS);
    HttpResource archive =
        new HttpResource(
            url,
            requireNonNullElse(headers, RequestHeaders.NONE),
            options.tempSpace(),
            options.maxExpandedBytes());
    if (options.isOn(OptionKey.CREATE) || accessMode() == AccessMode.READ_WRITE) {
      throw HttpLocation.readOnly(archive);
    }
    String name = archive.toString();
    Path index = options.isOn(OptionKey.INDEX) ? null : savedIndex(null);
    Volume volume =
        open(
            new HttpLocation(archive),
            name,
            index,
            publishedIndex(archive),
            options.tempSpace(),
            resolved.writing(""));
    return TarFileSystem.start(volume, new Origin(name, url, index, List.of()), options);
  }

  /** Opens an archive that has no path. */
  TarFileSystem mount(ArchiveLocation location, String name, TempSpace space) throws IOException {
    WriteOptions writing;
    Path index;
    try {
      writing = resolved.writing("");
      index = savedIndex(null);
    } catch (RuntimeException e) {
      location.open().close();
      location.close();
      throw e;
    }
    Path output = options.get(OptionKey.OUTPUT_FILE);
    return TarFileSystem.start(
        open(location, name, index, publishedIndex(null), space, writing),
        new Origin(name, null, index, output == null ? List.of() : List.of(output)),
        options);
  }

  private Volume open(
      ArchiveLocation location,
      String name,
      @Nullable Path index,
      @Nullable HttpResource publishedIndex,
      TempSpace space,
      WriteOptions writing)
      throws IOException {
    ReadOptions reading = resolved.reading(name, space, index, publishedIndex);
    Volume volume = Volume.open(location, reading, writing, accessMode() == AccessMode.READ_ONLY);
    if (accessMode() == AccessMode.READ_WRITE && volume.whyReadOnly() != null) {
      volume.close();
      throw notWritable(name, volume.whyReadOnly());
    }
    return volume;
  }

  static AccessDeniedException notWritable(String name, @Nullable String why) {
    String demand = Audience.choose("accessMode is readWrite, but ", "it cannot be changed: ");
    return new AccessDeniedException(name, null, demand + why);
  }

  private void requireCreatable() {
    if (accessMode() == AccessMode.READ_ONLY || options.isOn(OptionKey.SALVAGE)) {
      throw OptionKey.CREATE.bad(
          true,
          "possible with "
              + Audience.choose("accessMode readOnly or with ", "")
              + Option.SALVAGE.bare());
    }
  }

  private void createIfMissing(Path archive) throws IOException {
    if (FileLocation.exists(archive)) {
      return;
    }
    WriteOptions writing = resolved.writingNew(String.valueOf(archive.getFileName()), archive);
    ByteArrayOutputStream empty = new ByteArrayOutputStream();
    try (OutputStream out = writing.compression().compress(empty)) {
      out.write(new byte[(int) Blocks.archiveSize(0)]);
    }
    try {
      FileLocation.create(archive, empty.toByteArray(), writing.durable());
    } catch (FileAlreadyExistsException e) {
      // Someone else has just made it.
    }
  }

  private @Nullable Path savedIndex(@Nullable Path archive) {
    if (options.get(OptionKey.INDEX) instanceof Path path) {
      return path;
    } else if (!options.isOn(OptionKey.INDEX)) {
      return null;
    } else if (archive == null) {
      throw OptionKey.INDEX.bad(true, "possible for an archive with no path; give the index one");
    }
    return archive.resolveSibling(archive.getFileName() + INDEX_SUFFIX);
  }

  /** The index at a URL, if the options name one; {@code archive} is null unless it has one too. */
  private @Nullable HttpResource publishedIndex(@Nullable HttpResource archive) {
    if (options.get(OptionKey.INDEX) instanceof URI url) {
      return archive != null
          ? archive.at(url)
          : new HttpResource(
              url, RequestHeaders.NONE, options.tempSpace(), options.maxExpandedBytes());
    }
    return archive != null && options.isOn(OptionKey.INDEX) ? archive.beside(INDEX_SUFFIX) : null;
  }
}
