package io.github.tarfs.testing;

import java.io.IOException;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;
import java.net.URI;
import java.nio.file.AccessMode;
import java.nio.file.FileSystem;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributeView;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileAttributeView;
import java.nio.file.attribute.FileTime;
import java.nio.file.spi.FileSystemProvider;
import java.util.Set;

/** The paths and attributes of a file system that has only a root directory. */
abstract class FlatProvider extends BareProvider {
  public boolean hasFileKeys = true;

  private final FileSystem system = new Flat();

  abstract DiskFile file(Path path) throws NoSuchFileException;

  public final Path path(String name) {
    return shown("/" + name);
  }

  private Path shown(String text) {
    return proxy(
        Path.class,
        (self, method, arguments) ->
            switch (method.getName()) {
              case "getFileSystem" -> system;
              case "toString" -> text;
              case "hashCode" -> text.hashCode();
              case "equals" ->
                  arguments[0] instanceof Path other
                      && system.equals(other.getFileSystem())
                      && text.equals(other.toString());
              case "toRealPath", "toAbsolutePath" -> self;
              case "getParent" -> path("");
              case "getFileName" -> shown(text.substring(1));
              case "resolveSibling" -> path(arguments[0].toString());
              case "toUri" -> URI.create("disk:" + text);
              default -> throw new UnsupportedOperationException(method.getName());
            });
  }

  private static <T> T proxy(Class<T> type, InvocationHandler handler) {
    return type.cast(
        Proxy.newProxyInstance(
            FlatProvider.class.getClassLoader(), new Class<?>[] {type}, handler));
  }

  @Override
  public String getScheme() {
    return "disk";
  }

  @Override
  public void checkAccess(Path path, AccessMode... modes) throws IOException {
    file(path);
  }

  @Override
  public <A extends BasicFileAttributes> A readAttributes(
      Path path, Class<A> type, LinkOption... options) throws IOException {
    DiskFile file = file(path);
    return proxy(
        type,
        (self, method, arguments) ->
            switch (method.getName()) {
              case "fileKey" -> hasFileKeys ? file : null;
              case "size" -> (long) file.size();
              case "lastModifiedTime" -> FileTime.fromMillis(file.modified);
              default -> method.getName().equals("isRegularFile");
            });
  }

  @Override
  public <V extends FileAttributeView> V getFileAttributeView(
      Path path, Class<V> type, LinkOption... options) {
    InvocationHandler setTimes =
        (self, method, arguments) -> file(path).modified = ((FileTime) arguments[0]).toMillis();
    return type == BasicFileAttributeView.class ? proxy(type, setTimes) : null;
  }

  private final class Flat extends BareFileSystem {
    @Override
    public FileSystemProvider provider() {
      return FlatProvider.this;
    }

    /** With this view, tarfs forces the directory as it does on a local disk. */
    @Override
    public Set<String> supportedFileAttributeViews() {
      return Set.of("basic", "unix");
    }

    @Override
    public boolean isReadOnly() {
      return false;
    }
  }
}
