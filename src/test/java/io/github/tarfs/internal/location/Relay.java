package io.github.tarfs.internal.location;

import java.io.IOException;
import java.net.URI;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.channels.SeekableByteChannel;
import java.nio.channels.WritableByteChannel;
import java.nio.file.AccessMode;
import java.nio.file.CopyOption;
import java.nio.file.DirectoryStream;
import java.nio.file.FileSystem;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileAttribute;
import java.nio.file.attribute.FileAttributeView;
import java.util.Set;
import java.util.stream.Stream;

/** Passes each call on to a real file system as a step, and looks like that file system. */
class Relay extends StandIn {
  private final FileSystem behind;

  Relay(FileSystem behind) {
    this.behind = behind;
  }

  final Path real(Path path) {
    return behind.getPath(StandInPath.text(path));
  }

  @Override
  public String getScheme() {
    return behind.provider().getScheme();
  }

  @Override
  Set<String> views() {
    return behind.supportedFileAttributeViews();
  }

  @Override
  URI uri(Path path) {
    return real(path).toUri();
  }

  @Override
  Path realPath(Path path, LinkOption... options) throws IOException {
    return path(real(path).toRealPath(options).toString());
  }

  @Override
  public SeekableByteChannel newByteChannel(
      Path path, Set<? extends OpenOption> options, FileAttribute<?>... attributes)
      throws IOException {
    if (!getScheme().equals("jar")) {
      return newFileChannel(path, options, attributes);
    }
    step("open");
    return stepwise(
        SeekableByteChannel.class, Files.newByteChannel(real(path), options, attributes));
  }

  /** Closing is no step, since the end of a process closes its files too. */
  private <T> T stepwise(Class<T> type, T target) {
    return proxy(
        type,
        target,
        (method, real) -> {
          if (!Set.of("close", "isOpen", "hashCode").contains(method)) {
            step(method);
          }
          return real.get();
        });
  }

  @Override
  public FileChannel newFileChannel(
      Path path, Set<? extends OpenOption> options, FileAttribute<?>... attributes)
      throws IOException {
    step("open");
    boolean directory =
        !options.contains(StandardOpenOption.WRITE) && Files.isDirectory(real(path));
    return new Relayed(FileChannel.open(real(path), options, attributes), directory);
  }

  class Relayed extends StandInChannel {
    private final FileChannel file;
    private final boolean directory;

    Relayed(FileChannel file, boolean directory) {
      this.file = file;
      this.directory = directory;
    }

    @Override
    public int read(ByteBuffer into, long at) throws IOException {
      step("read");
      return file.read(into, at);
    }

    @Override
    public int write(ByteBuffer from, long at) throws IOException {
      step("write");
      return file.write(from, at);
    }

    @Override
    public long transferTo(long at, long count, WritableByteChannel to) throws IOException {
      step("read");
      return file.transferTo(at, count, to);
    }

    @Override
    public long size() throws IOException {
      step("size");
      return file.size();
    }

    @Override
    public FileChannel truncate(long size) throws IOException {
      step("truncate");
      file.truncate(size);
      return this;
    }

    /** No test cuts the power, so nothing need reach the disk. */
    @Override
    public void force(boolean metadata) throws IOException {
      step(directory ? "force directory" : "force");
    }

    @Override
    public FileLock tryLock(long at, long size, boolean shared) throws IOException {
      step("lock");
      return file.tryLock(at, size, shared);
    }

    @Override
    protected void implCloseChannel() throws IOException {
      file.close();
    }
  }

  @Override
  public DirectoryStream<Path> newDirectoryStream(
      Path directory, DirectoryStream.Filter<? super Path> filter) throws IOException {
    step("list");
    try (Stream<Path> children = Files.list(real(directory))) {
      return listing(
          children.map(child -> directory.resolve(child.getFileName().toString())).toList(),
          filter);
    }
  }

  @Override
  public void createDirectory(Path path, FileAttribute<?>... attributes) throws IOException {
    change("mkdir", () -> Files.createDirectory(real(path), attributes));
  }

  @Override
  public void delete(Path path) throws IOException {
    change("delete", () -> Files.delete(real(path)));
  }

  @Override
  public void copy(Path from, Path to, CopyOption... options) throws IOException {
    change("copy", () -> Files.copy(real(from), real(to), options));
  }

  @Override
  public void move(Path from, Path to, CopyOption... options) throws IOException {
    change("move", () -> Files.move(real(from), real(to), options));
  }

  @Override
  public boolean isSameFile(Path one, Path other) throws IOException {
    return Files.isSameFile(real(one), real(other));
  }

  @Override
  public void checkAccess(Path path, AccessMode... modes) throws IOException {
    step("access");
    behind.provider().checkAccess(real(path), modes);
  }

  @Override
  public <V extends FileAttributeView> V getFileAttributeView(
      Path path, Class<V> type, LinkOption... options) {
    V view = Files.getFileAttributeView(real(path), type, options);
    return view == null ? null : stepwise(type, view);
  }

  @Override
  public <A extends BasicFileAttributes> A readAttributes(
      Path path, Class<A> type, LinkOption... options) throws IOException {
    step("stat");
    return Files.readAttributes(real(path), type, options);
  }
}
