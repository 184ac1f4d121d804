package io.github.tarfs.internal.url;

import static io.github.tarfs.internal.base.Causes.withCause;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.github.tarfs.TarFileSystemProvider;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarOptions;
import io.github.tarfs.internal.base.Closer;
import io.github.tarfs.internal.base.Fault;
import io.github.tarfs.internal.base.Urls;
import io.github.tarfs.internal.nio.TarUri;
import java.io.ByteArrayInputStream;
import java.io.FileNotFoundException;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.net.URL;
import java.net.URLConnection;
import java.nio.file.ClosedFileSystemException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystemException;
import java.nio.file.FileSystemNotFoundException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Reads one member. A connection has no {@code close}, so only a stream keeps an archive open;
 * asking for a header does not.
 */
final class TarUrlConnection extends URLConnection {
  private static final String ILLEGAL_IN_URI = "\"<>\\^`{|}";
  private static final TarFileSystemProvider PROVIDER = new TarFileSystemProvider();

  /** Nobody else may find the file system, since it closes with its stream. */
  private static final TarOptions UNLISTED =
      TarOptions.from(Map.of(TarUri.UNLISTED, true))
          .withAccessMode(TarOptions.AccessMode.READ_ONLY);

  private @Nullable InputStream stream;
  private long length = -1;
  private long modified;
  private String type = "";

  TarUrlConnection(URL url) {
    super(url);
  }

  @Override
  public void connect() throws IOException {
    if (!connected) {
      open().close();
    }
  }

  @Override
  public InputStream getInputStream() throws IOException {
    if (stream == null) {
      stream = open();
    }
    return stream;
  }

  private InputStream open() throws IOException {
    String shown = Urls.redact(url);
    try {
      return find(uri());
    } catch (FileSystemException e) {
      if (!(e instanceof NoSuchFileException) && !Fault.is(Fault.Kind.NOT_DIRECTORY, e)) {
        throw e;
      }
      // What callers of URL expect.
      throw withCause(new FileNotFoundException(shown), e);
    } catch (FileSystemNotFoundException | ClosedFileSystemException e) {
      throw new IOException(shown + ": the file system that holds it is not open", e);
    } catch (IllegalArgumentException e) {
      throw new IOException(shown + ": " + e.getMessage(), e);
    }
  }

  /** Reads from the file system that is open for the URI, or else from one of the stream's own. */
  private InputStream find(URI uri) throws IOException {
    try {
      return read(PROVIDER.getPath(uri));
    } catch (FileSystemNotFoundException e) {
      return readAlone(uri);
    }
  }

  private InputStream readAlone(URI uri) throws IOException {
    FileSystem system = TarFileSystems.open(uri, UNLISTED);
    try {
      return new FilterInputStream(read(system.getPath(TarUri.parse(uri).path()))) {
        @Override
        public void close() throws IOException {
          try (system) {
            super.close();
          }
        }
      };
    } catch (Throwable e) {
      Closer.closeAfter(e, system);
      throw e;
    }
  }

  /** URLs are commonly written with spaces and the like, which a URI must have escaped. */
  private URI uri() {
    StringBuilder text = new StringBuilder();
    for (char c : url.toExternalForm().toCharArray()) {
      if (c <= ' ' || ILLEGAL_IN_URI.indexOf(c) >= 0) {
        text.append(String.format("%%%02X", (int) c));
      } else {
        text.append(c);
      }
    }
    return Urls.create(text.toString());
  }

  private InputStream read(Path path) throws IOException {
    BasicFileAttributes file = Files.readAttributes(path, BasicFileAttributes.class);
    if (file.isDirectory()) {
      byte[] listing = listing(path);
      describe(file, listing.length, "text/plain");
      return new ByteArrayInputStream(listing);
    }
    String guessed = guessContentTypeFromName(String.valueOf(path.getFileName()));
    describe(file, file.size(), Objects.requireNonNullElse(guessed, "content/unknown"));
    return Files.newInputStream(path);
  }

  /** One name a line, as the {@code file:} protocol gives for a directory. */
  private static byte[] listing(Path directory) throws IOException {
    try (Stream<Path> children = Files.list(directory)) {
      return children
          .sorted()
          .map(child -> child.getFileName() + "\n")
          .collect(Collectors.joining())
          .getBytes(UTF_8);
    }
  }

  private void describe(BasicFileAttributes file, long size, String contentType) {
    length = size;
    modified = file.lastModifiedTime().toMillis();
    type = contentType;
    connected = true;
  }

  /** The header methods cannot throw, and answer "unknown" for what cannot be read. */
  private boolean tryConnect() {
    try {
      connect();
      return true;
    } catch (IOException e) {
      return false;
    }
  }

  @Override
  public long getLastModified() {
    return tryConnect() ? modified : 0;
  }

  @Override
  public Map<String, List<String>> getHeaderFields() {
    if (!tryConnect()) {
      return Map.of();
    }
    String date =
        DateTimeFormatter.ofPattern("EEE, dd MMM yyyy HH:mm:ss 'GMT'", Locale.US)
            .format(Instant.ofEpochMilli(modified).atOffset(ZoneOffset.UTC));
    return Map.of(
        "content-length", List.of(Long.toString(length)),
        "content-type", List.of(type),
        "last-modified", List.of(date));
  }

  @Override
  public @Nullable String getHeaderField(String name) {
    List<String> values = getHeaderFields().get(name.toLowerCase(Locale.ROOT));
    return values == null ? null : values.get(0);
  }
}
