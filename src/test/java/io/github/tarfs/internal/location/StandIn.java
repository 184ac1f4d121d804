package io.github.tarfs.internal.location;

import io.github.tarfs.testing.BareFileSystem;
import java.io.IOException;
import java.lang.reflect.InvocationHandler;
import java.net.URI;
import java.nio.file.DirectoryStream;
import java.nio.file.FileStore;
import java.nio.file.FileSystem;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.spi.FileSystemProvider;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.apache.commons.io.function.IOConsumer;
import org.apache.commons.io.function.IORunnable;
import org.apache.commons.io.function.IOSupplier;

/** What the stand-ins share: paths, and steps that are counted and can be made to fail. */
abstract class StandIn extends FileSystemProvider {
  enum Fault {
    /** One step fails and has no effect. */
    ERROR,
    /** One step that changes names or objects has its effect, and then fails. */
    LOST_REPLY,
    /** No step has any effect from then on. */
    CRASH
  }

  final FileSystem system = new Tree();
  private final List<String> steps = new ArrayList<>();
  private IOConsumer<String> watcher = name -> {};
  private Fault fault;
  private int stepsToFault;
  private boolean struck;

  abstract Set<String> views();

  String separator() {
    return "/";
  }

  boolean keepsLastSlash() {
    return false;
  }

  URI uri(Path path) {
    return URI.create(getScheme() + "://stand-in" + StandInPath.text(path));
  }

  Path realPath(Path path, LinkOption... options) throws IOException {
    return path.normalize();
  }

  public final Path path(String text) {
    return StandInPath.of(this, text);
  }

  /** Lets {@code count} steps pass that the fault could strike, and strikes the next. */
  final synchronized void arm(Fault kind, int count) {
    fault = kind;
    stepsToFault = count;
    struck = false;
  }

  /** Returns whether the fault struck. */
  final synchronized boolean disarm() {
    fault = null;
    return struck;
  }

  /** The steps since the last call. */
  final synchronized List<String> takeSteps() {
    List<String> taken = List.copyOf(steps);
    steps.clear();
    return taken;
  }

  /** Has {@code watcher} hear of each step first. It may hold the step up, or fail it. */
  final void watch(IOConsumer<String> watcher) {
    this.watcher = watcher;
  }

  /** Call before a step has any effect. */
  synchronized void step(String name) throws IOException {
    watcher.accept(name);
    steps.add(name);
    if (fault != null && fault != Fault.LOST_REPLY) {
      strike(name);
    }
  }

  /** A step whose reply can get lost. */
  final synchronized void change(String name, IORunnable effect) throws IOException {
    step(name);
    effect.run();
    if (fault == Fault.LOST_REPLY) {
      strike(name);
    }
  }

  private void strike(String name) throws IOException {
    if (stepsToFault-- == 0 || (struck && fault == Fault.CRASH)) {
      struck = true;
      throw new IOException(fault + " at " + name);
    }
  }

  /** Answers a call; {@code real} gives the answer of the object behind the proxy. */
  interface Interceptor {
    Object call(String method, IOSupplier<Object> real) throws IOException;
  }

  /** Shows {@code target} as nothing but a {@code type}. */
  static <T> T proxy(Class<T> type, Object target, Interceptor interceptor) {
    InvocationHandler handler =
        (self, method, arguments) -> {
          if (method.getName().equals("equals")) {
            return self == arguments[0];
          }
          return interceptor.call(
              method.getName(),
              () -> {
                try {
                  Object result = method.invoke(target, arguments);
                  return result == target ? self : result;
                } catch (ReflectiveOperationException e) {
                  throw causeOf(e);
                }
              });
        };
    return type.cast(
        java.lang.reflect.Proxy.newProxyInstance(
            StandIn.class.getClassLoader(), new Class<?>[] {type}, handler));
  }

  private static IOException causeOf(ReflectiveOperationException e) {
    if (e.getCause() instanceof RuntimeException unchecked) {
      throw unchecked;
    }
    return (IOException) e.getCause();
  }

  static DirectoryStream<Path> listing(
      List<Path> children, DirectoryStream.Filter<? super Path> filter) throws IOException {
    List<Path> accepted = new ArrayList<>();
    for (Path child : children) {
      if (filter.accept(child)) {
        accepted.add(child);
      }
    }
    return new DirectoryStream<>() {
      @Override
      public Iterator<Path> iterator() {
        return accepted.iterator();
      }

      @Override
      public void close() {}
    };
  }

  @Override
  public FileSystem newFileSystem(URI uri, Map<String, ?> environment) {
    throw new UnsupportedOperationException();
  }

  @Override
  public FileSystem getFileSystem(URI uri) {
    return system;
  }

  @Override
  public Path getPath(URI uri) {
    return path(uri.getPath());
  }

  @Override
  public boolean isHidden(Path path) {
    return false;
  }

  @Override
  public FileStore getFileStore(Path path) {
    throw new UnsupportedOperationException();
  }

  @Override
  public Map<String, Object> readAttributes(Path path, String names, LinkOption... options)
      throws IOException {
    throw new UnsupportedOperationException();
  }

  @Override
  public void setAttribute(Path path, String name, Object value, LinkOption... options)
      throws IOException {
    throw new UnsupportedOperationException();
  }

  /** What SSHD's file system would give, or null if the provider has no such thing. */
  Object client() {
    return null;
  }

  /** Public, for tarfs to find {@link #getClient}. */
  public final class Tree extends BareFileSystem {
    public Object getClient() {
      return Objects.requireNonNullElse(client(), "no client");
    }

    @Override
    public FileSystemProvider provider() {
      return StandIn.this;
    }

    @Override
    public boolean isReadOnly() {
      return false;
    }

    @Override
    public String getSeparator() {
      return separator();
    }

    @Override
    public Set<String> supportedFileAttributeViews() {
      return views();
    }

    @Override
    public Path getPath(String first, String... more) {
      return path(more.length == 0 ? first : first + "/" + String.join("/", more));
    }
  }
}
