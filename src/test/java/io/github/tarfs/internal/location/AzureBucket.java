package io.github.tarfs.internal.location;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.AccessMode;
import java.nio.file.CopyOption;
import java.nio.file.LinkOption;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.FileAttribute;
import java.util.Set;

/** The traits of azure-storage-blob-nio, which has no file channels. */
final class AzureBucket extends Bucket {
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
          @Override
          int readOn(ByteBuffer into, long at) throws IOException {
            return get(path, into, at);
          }

          @Override
          public long size() throws IOException {
            return head(path).size();
          }

          @Override
          protected void implCloseChannel() {}
        });
  }
}
