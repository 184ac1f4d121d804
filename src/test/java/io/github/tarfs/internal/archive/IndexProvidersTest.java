package io.github.tarfs.internal.archive;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarOptions;
import io.github.tarfs.testing.BareFileSystem;
import io.github.tarfs.testing.BareProvider;
import io.github.tarfs.testing.RawTar;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.AccessMode;
import java.nio.file.CopyOption;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileAttribute;
import java.nio.file.attribute.FileAttributeView;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.spi.FileSystemProvider;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** An index is saved, and used again, on providers that can do less than they offer. */
class IndexProvidersTest {
  enum Lack {
    WORKING_POSIX,
    OWNERS,
    ATOMIC_MOVE,
    MOVE
  }

  @TempDir Path temp;

  @ParameterizedTest
  @EnumSource(Lack.class)
  void savedAndUsed(Lack lack) throws IOException {
    Lacking system = new Lacking(lack);
    Path index = temp.resolve("a.idx");
    for (String content : List.of("one", "x".repeat(20_000))) {
      Path archive =
          Files.write(temp.resolve("a.tar"), new RawTar().file("f", content).end().bytes());
      byte[] saved = null;
      for (int open = 0; open < 2; open++) {
        try (TarFileSystem tar =
            TarFileSystems.open(
                system.show(archive), TarOptions.defaults().withIndex(system.show(index)))) {
          assertEquals(content.length(), Files.size(tar.getPath("f")));
          assertEquals(List.of(), tar.warnings());
        }
        saved = saved != null ? saved : Files.readAllBytes(index);
        assertArrayEquals(saved, Files.readAllBytes(index));
      }
      assertEquals(Set.of("a.tar", "a.idx"), Trees.contents(temp).keySet());
    }
  }

  private static <T> T proxy(Class<T> type, InvocationHandler handler) {
    return type.cast(
        Proxy.newProxyInstance(Lacking.class.getClassLoader(), new Class<?>[] {type}, handler));
  }

  /** The disk, less one ability. */
  private static final class Lacking extends BareFileSystem {
    private final Lack lack;
    private final IdentityHashMap<Path, Path> local = new IdentityHashMap<>();
    private final FileSystemProvider provider = new Provider();

    Lacking(Lack lack) {
      this.lack = lack;
    }

    Path show(Path file) {
      Path shown =
          proxy(
              Path.class,
              (self, method, arguments) -> {
                Object result =
                    switch (method.getName()) {
                      case "getFileSystem" -> this;
                      case "equals" -> file.equals(local.get(arguments[0]));
                      default -> method.invoke(file, arguments);
                    };
                return result instanceof Path path ? show(path) : result;
              });
      local.put(shown, file);
      return shown;
    }

    @Override
    public FileSystemProvider provider() {
      return provider;
    }

    @Override
    public boolean isReadOnly() {
      return false;
    }

    @Override
    public Set<String> supportedFileAttributeViews() {
      return Set.of("basic", "posix");
    }

    private void usePosix() {
      if (lack == Lack.WORKING_POSIX) {
        throw new IllegalStateException("no permissions here");
      }
    }

    private final class Provider extends BareProvider {
      @Override
      public String getScheme() {
        return "lacking";
      }

      @Override
      public SeekableByteChannel newByteChannel(
          Path path, Set<? extends OpenOption> options, FileAttribute<?>... attributes)
          throws IOException {
        if (attributes.length > 0) {
          Files.newByteChannel(local.get(path), options, attributes).close();
          usePosix();
          return Files.newByteChannel(local.get(path));
        }
        return Files.newByteChannel(local.get(path), options);
      }

      @Override
      public void delete(Path path) throws IOException {
        Files.delete(local.get(path));
      }

      @Override
      public void checkAccess(Path path, AccessMode... modes) throws IOException {
        local.get(path).getFileSystem().provider().checkAccess(local.get(path), modes);
      }

      @Override
      public void move(Path from, Path to, CopyOption... options) throws IOException {
        if (lack == Lack.MOVE
            || (lack == Lack.ATOMIC_MOVE
                && List.of(options).contains(StandardCopyOption.ATOMIC_MOVE))) {
          throw new UnsupportedOperationException();
        }
        Files.move(local.get(from), local.get(to), options);
      }

      @Override
      public <V extends FileAttributeView> V getFileAttributeView(
          Path path, Class<V> type, LinkOption... options) {
        usePosix();
        V view = Files.getFileAttributeView(local.get(path), type, options);
        return proxy(
            type,
            (self, method, arguments) ->
                method.getName().equals("readAttributes")
                    ? readAttributes(path, PosixFileAttributes.class)
                    : method.invoke(view, arguments));
      }

      @Override
      public <A extends BasicFileAttributes> A readAttributes(
          Path path, Class<A> type, LinkOption... options) throws IOException {
        if (type == PosixFileAttributes.class) {
          usePosix();
        }
        A real = Files.readAttributes(local.get(path), type, options);
        return proxy(
            type,
            (self, method, arguments) ->
                lack == Lack.OWNERS && method.getName().matches("owner|group")
                    ? null
                    : method.invoke(real, arguments));
      }
    }
  }
}
