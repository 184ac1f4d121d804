package io.github.tarfs.testing;

import java.io.IOException;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.Files;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.nio.file.attribute.FileAttribute;
import java.nio.file.spi.FileSystemProvider;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;

/** The least that a remote provider might offer, {@code newByteChannel}, with its reads counted. */
public final class ChannelOnlyFileSystem extends BareFileSystem {
  public final AtomicLong reads = new AtomicLong();
  public final AtomicLong bytesRead = new AtomicLong();
  private final Provider provider = new Provider();

  /** A local file, as this provider shows it. */
  public Path show(Path file) {
    return proxy(Path.class, new Shown(file));
  }

  private static <T> T proxy(Class<T> type, InvocationHandler handler) {
    ClassLoader loader = ChannelOnlyFileSystem.class.getClassLoader();
    return type.cast(Proxy.newProxyInstance(loader, new Class<?>[] {type}, handler));
  }

  private static Object call(Object target, Method method, Object[] arguments) throws Throwable {
    try {
      return method.invoke(target, arguments);
    } catch (InvocationTargetException e) {
      throw e.getCause();
    }
  }

  private final class Shown implements InvocationHandler {
    final Path file;

    Shown(Path file) {
      this.file = file;
    }

    @Override
    public Object invoke(Object self, Method method, Object[] arguments) throws Throwable {
      return switch (method.getName()) {
        case "getFileSystem" -> ChannelOnlyFileSystem.this;
        case "toRealPath", "toUri", "toFile" -> throw new UnsupportedOperationException();
        case "equals" -> self == arguments[0];
        default -> {
          Object result = call(file, method, arguments);
          yield result instanceof Path path ? show(path) : result;
        }
      };
    }
  }

  private final class Provider extends BareProvider {
    @Override
    public String getScheme() {
      return "channels";
    }

    @Override
    public SeekableByteChannel newByteChannel(
        Path path, Set<? extends OpenOption> options, FileAttribute<?>... attributes)
        throws IOException {
      SeekableByteChannel channel =
          Files.newByteChannel(((Shown) Proxy.getInvocationHandler(path)).file, options);
      return proxy(
          SeekableByteChannel.class,
          (self, method, arguments) -> {
            Object result = call(channel, method, arguments);
            if (method.getName().equals("read")) {
              reads.incrementAndGet();
              bytesRead.addAndGet(Math.max(0, (Integer) result));
            }
            return method.getName().equals("equals")
                ? self == arguments[0]
                : result == channel ? self : result;
          });
    }
  }

  @Override
  public FileSystemProvider provider() {
    return provider;
  }

  @Override
  public boolean isReadOnly() {
    return true;
  }

  @Override
  public Set<String> supportedFileAttributeViews() {
    return Set.of();
  }
}
