package io.github.tarfs.internal.location;

import java.io.IOException;
import java.net.URI;
import java.nio.file.FileSystem;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.WatchEvent;
import java.nio.file.WatchKey;
import java.nio.file.WatchService;
import java.util.List;
import org.apache.commons.io.FilenameUtils;

/** A path of a {@link StandIn}. Its text has forward slashes, whatever the separator. */
record StandInPath(StandIn provider, String text) implements Path {
  static StandInPath of(StandIn provider, String given) {
    String text = given.replace(provider.separator(), "/").replaceAll("/+", "/");
    return new StandInPath(
        provider, provider.keepsLastSlash() ? text : text.replaceAll("(?<=.)/$", ""));
  }

  private Path path(String other) {
    return of(provider, other);
  }

  static String text(Path path) {
    return ((StandInPath) path).text;
  }

  /** The names, each with the slash that follows it. */
  private List<String> names() {
    return text.equals("/")
        ? List.of()
        : List.of(text.substring(isAbsolute() ? 1 : 0).split("(?<=/)"));
  }

  @Override
  public FileSystem getFileSystem() {
    return provider.system;
  }

  @Override
  public boolean isAbsolute() {
    return text.startsWith("/");
  }

  @Override
  public Path getRoot() {
    return isAbsolute() ? path("/") : null;
  }

  @Override
  public Path getFileName() {
    return getNameCount() == 0 ? null : getName(getNameCount() - 1);
  }

  @Override
  public Path getParent() {
    int end = text.lastIndexOf('/', text.length() - 2);
    return end < 0 ? null : path(text.substring(0, end + 1));
  }

  @Override
  public int getNameCount() {
    return names().size();
  }

  @Override
  public Path getName(int index) {
    return subpath(index, index + 1);
  }

  @Override
  public Path subpath(int from, int to) {
    return path(String.join("", names().subList(from, to)));
  }

  @Override
  public boolean startsWith(Path other) {
    return equals(other) || text.startsWith(text(other).replaceAll("/$", "") + "/");
  }

  @Override
  public boolean endsWith(Path other) {
    return equals(other) || text.endsWith("/" + text(other));
  }

  @Override
  public Path normalize() {
    return path(FilenameUtils.normalize(text, true));
  }

  @Override
  public Path resolve(Path other) {
    return other.isAbsolute() || text.isEmpty() ? other : path(text + "/" + text(other));
  }

  @Override
  public Path relativize(Path below) {
    return path(text(below).substring(text.length()).replaceAll("^/", ""));
  }

  @Override
  public URI toUri() {
    return provider.uri(toAbsolutePath());
  }

  @Override
  public Path toAbsolutePath() {
    return path("/").resolve(this);
  }

  @Override
  public Path toRealPath(LinkOption... options) throws IOException {
    return provider.realPath(toAbsolutePath(), options);
  }

  @Override
  public WatchKey register(
      WatchService watcher, WatchEvent.Kind<?>[] events, WatchEvent.Modifier... modifiers) {
    throw new UnsupportedOperationException();
  }

  @Override
  public int compareTo(Path other) {
    return text.compareTo(text(other));
  }

  @Override
  public String toString() {
    return text.replace("/", provider.separator());
  }
}
