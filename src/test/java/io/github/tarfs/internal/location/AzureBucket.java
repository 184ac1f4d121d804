package io.github.tarfs.internal.location;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.AccessMode;
import java.nio.file.CopyOption;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileAttribute;
import java.util.List;
import java.util.Set;
import org.apache.commons.io.function.IOSupplier;

/** The traits of azure-storage-blob-nio, which has no file channels. */
final class AzureBucket extends Bucket {
  static final int CHUNK = 4 << 20;

  @Override
  public String getScheme() {
    return "azure-stand-in";
  }

  @Override
  Object key(String name, byte[] bytes) {
    return name;
  }

  @Override
  Blob look(Path path) throws IOException {
    return headOrList(path);
  }

  @Override
  public <A extends BasicFileAttributes> A readAttributes(
      Path path, Class<A> type, LinkOption... options) throws IOException {
    return untyped(() -> super.readAttributes(path, type, options));
  }

  /** Only a check of access and a delete tell that a blob is missing. */
  private static <T> T untyped(IOSupplier<T> call) throws IOException {
    try {
      return call.get();
    } catch (NoSuchFileException e) {
      throw new IOException("BlobNotFound: " + e.getFile());
    }
  }

  @Override
  public OutputStream newOutputStream(Path path, OpenOption... options) throws IOException {
    if (options.length > 0 && !List.of(options).contains(StandardOpenOption.WRITE)) {
      throw new IllegalArgumentException("the options must name WRITE");
    }
    return super.newOutputStream(path, options);
  }

  @Override
  Path realPath(Path path, LinkOption... options) {
    throw new UnsupportedOperationException();
  }

  @Override
  public boolean isSameFile(Path one, Path other) {
    throw new UnsupportedOperationException();
  }

  @Override
  public void move(Path from, Path to, CopyOption... options) {
    throw new UnsupportedOperationException();
  }

  @Override
  public void delete(Path path) throws IOException {
    boolean directory = look(path).isDirectory();
    change("DELETE", () -> objects.remove(directory ? prefix(path) : name(path)));
  }

  @Override
  public void checkAccess(Path path, AccessMode... modes) throws IOException {
    if (modes.length > 0) {
      throw new AccessDeniedException(path.toString());
    }
    look(path);
  }

  @Override
  public SeekableByteChannel newByteChannel(
      Path path, Set<? extends OpenOption> options, FileAttribute<?>... attributes)
      throws IOException {
    if (options.contains(StandardOpenOption.WRITE)) {
      if (options.contains(StandardOpenOption.READ)
          || !(options.contains(StandardOpenOption.CREATE_NEW)
              || options.contains(StandardOpenOption.TRUNCATE_EXISTING))) {
        throw new IllegalArgumentException("writing must create or truncate");
      }
      return upload(path, options);
    }
    return plain(
        new StandInChannel() {
          private Blob fetched;
          private long start;

          @Override
          int readOn(ByteBuffer into, long at) throws IOException {
            if (fetched == null || at < start || at >= start + CHUNK) {
              fetched = untyped(() -> getRange(path, at, CHUNK));
              start = at;
            }
            int limit = into.limit();
            into.limit((int) Math.min(limit, into.position() + start + CHUNK - at));
            int count = copyRange(fetched, into, at);
            into.limit(limit);
            return count;
          }

          @Override
          public long size() throws IOException {
            return untyped(() -> head(path)).size();
          }

          @Override
          protected void implCloseChannel() {}
        });
  }
}
