package io.github.tarfs.internal.location;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.CopyOption;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.FileAttribute;
import java.util.List;
import java.util.Set;

/** The traits of google-cloud-nio. */
final class GoogleBucket extends Bucket {
  static final int CHUNK = 2 << 20;

  @Override
  public String getScheme() {
    return "google-stand-in";
  }

  @Override
  boolean keepsLastSlash() {
    return true;
  }

  /** Every use of the second is refused. */
  @Override
  Set<String> views() {
    return Set.of("basic", "posix");
  }

  @Override
  Object key(String name, byte[] bytes) {
    return name + "#" + System.identityHashCode(bytes);
  }

  /** Any name that ends in a slash exists, as a directory. */
  @Override
  Blob look(Path path) throws IOException {
    return name(path).endsWith("/") ? PREFIX : headOrList(path);
  }

  @Override
  public void createDirectory(Path path, FileAttribute<?>... attributes) {}

  @Override
  public void move(Path from, Path to, CopyOption... options) throws IOException {
    if (!List.of(options).contains(StandardCopyOption.REPLACE_EXISTING)) {
      requireAbsent(to);
    }
    change(
        "MOVE",
        () -> {
          store(name(to), find(from).bytes);
          objects.remove(name(from));
        });
  }

  @Override
  public SeekableByteChannel newByteChannel(
      Path path, Set<? extends OpenOption> options, FileAttribute<?>... attributes)
      throws IOException {
    if (!options.contains(StandardOpenOption.WRITE)) {
      return plain(new Download(path));
    }
    if (options.contains(StandardOpenOption.READ)) {
      throw new IllegalArgumentException("READ+WRITE not supported yet");
    }
    return upload(path, options);
  }

  @Override
  public FileChannel newFileChannel(
      Path path, Set<? extends OpenOption> options, FileAttribute<?>... attributes)
      throws IOException {
    if (options.contains(StandardOpenOption.CREATE_NEW)) {
      put(name(path), new byte[0]);
      throw new FileAlreadyExistsException(path.toString());
    } else if (options.contains(StandardOpenOption.WRITE)) {
      throw new IllegalArgumentException("only sequential writes, through newByteChannel");
    }
    return new Download(path);
  }

  /** A request moves 2 MiB at least, and reading on from the position needs no new one. */
  private final class Download extends StandInChannel {
    private final Path path;
    private Blob streaming;
    private long next = -1;
    private long moved;

    Download(Path path) {
      this.path = path;
    }

    @Override
    int readOn(ByteBuffer into, long at) throws IOException {
      if (at != next) {
        step("GET");
        streaming = find(path);
        moved = Math.min(at, streaming.size());
      }
      int count = copyRange(streaming, into, at);
      next = at + Math.max(0, count);
      if (count > 0 && next > moved) {
        long end = Math.min(streaming.size(), Math.max(next, moved + CHUNK));
        downloaded.addAndGet(end - moved);
        moved = end;
      }
      return count;
    }

    @Override
    public synchronized int read(ByteBuffer into, long at) throws IOException {
      next = -1;
      return readOn(into, at);
    }

    @Override
    public long size() throws IOException {
      return head(path).size();
    }

    @Override
    protected void implCloseChannel() {}
  }
}
