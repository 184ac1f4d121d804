package example;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.eclipse.jetty.util.URIUtil;
import org.eclipse.jetty.util.resource.Resource;

/** A path in an archive for Jetty, whose own resources find their children by way of URIs. */
final class TarResource extends Resource {
  private final Path path;

  TarResource(Path path) {
    this.path = path.toAbsolutePath();
  }

  @Override
  public Resource resolve(String subUriPath) {
    // From the root, ".." leads nowhere, so the result stays below this resource.
    Path root = path.getRoot();
    Path below = root.relativize(root.resolve(URIUtil.decodePath(subUriPath)).normalize());
    return new TarResource(path.resolve(below));
  }

  /** A context serves an alias only if one of its alias checks allows that. */
  @Override
  public boolean isAlias() {
    try {
      return exists() && !path.toRealPath().equals(path);
    } catch (IOException e) {
      return true;
    }
  }

  @Override
  public List<Resource> list() {
    try (Stream<Path> children = Files.list(path)) {
      return children.map(TarResource::new).collect(Collectors.toList());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public Path getPath() {
    return path;
  }

  @Override
  public boolean exists() {
    return Files.exists(path);
  }

  @Override
  public boolean isDirectory() {
    return Files.isDirectory(path);
  }

  @Override
  public boolean isReadable() {
    return Files.isReadable(path);
  }

  @Override
  public long length() {
    try {
      return Files.size(path);
    } catch (IOException e) {
      return -1;
    }
  }

  @Override
  public Instant lastModified() {
    try {
      return Files.getLastModifiedTime(path).toInstant();
    } catch (IOException e) {
      return Instant.EPOCH;
    }
  }

  @Override
  public URI getURI() {
    return path.toUri();
  }

  @Override
  public String getName() {
    return path.toString();
  }

  @Override
  public String getFileName() {
    return path.getFileName() == null ? "" : path.getFileName().toString();
  }
}
