package io.github.tarfs.internal.bytes;

import static io.github.tarfs.internal.base.Causes.withCause;
import static java.nio.file.StandardOpenOption.DELETE_ON_CLOSE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import io.github.tarfs.internal.base.Option;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.nio.file.FileStore;
import java.nio.file.FileSystemException;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A file of temporary space, whose errors say where that is and how to choose another place. */
public final class TemporaryFile implements Store {
  /** How many bytes must stay free on the disk for each that is kept only to save time. */
  private static final int FREE_PER_KEPT = 3;

  public final Path directory;
  private final Store file;
  private volatile @Nullable FileStore disk;

  public TemporaryFile(Path directory, Store file) {
    this.directory = directory;
    this.file = file;
  }

  static Store in(Path directory) throws IOException {
    try {
      Path path = Files.createTempFile(directory, "tarfs", ".tmp");
      boolean local = path.getFileSystem().equals(FileSystems.getDefault());
      return new TemporaryFile(
          directory,
          local
              ? LocalFile.open(path, Set.of(READ, WRITE, DELETE_ON_CLOSE))
              : ChannelStore.temporary(path));
    } catch (IOException e) {
      throw failure(directory, "create", e);
    }
  }

  public static IOException failure(Path directory, String action, IOException cause) {
    if (cause instanceof ClosedChannelException) {
      return cause;
    }
    String detail =
        cause instanceof FileSystemException named ? named.getReason() : cause.getMessage();
    String reason =
        "cannot "
            + action
            + " a temporary file here"
            + (detail == null ? "" : ": " + detail)
            + " (see "
            + Option.TEMP_DIRECTORY
            + ")";
    return withCause(new FileSystemException(directory.toString(), null, reason), cause);
  }

  @Override
  public boolean canSpare(long size, int more) throws IOException {
    FileStore known = disk;
    if (known == null) {
      known = Files.getFileStore(directory);
      disk = known;
    }
    return (known.getUsableSpace() - more) / FREE_PER_KEPT >= size + more;
  }

  @Override
  public long size() throws IOException {
    return file.size();
  }

  @Override
  public int read(long position, ByteBuffer into) throws IOException {
    try {
      return file.read(position, into);
    } catch (IOException e) {
      throw failure(directory, "read", e);
    }
  }

  @Override
  public void write(long position, ByteBuffer from) throws IOException {
    try {
      file.write(position, from);
    } catch (IOException e) {
      throw failure(directory, "write", e);
    }
  }

  @Override
  public void truncate(long size) throws IOException {
    try {
      file.truncate(size);
    } catch (IOException e) {
      throw failure(directory, "write", e);
    }
  }

  @Override
  public void force() {} // it is not meant to survive

  @Override
  public void close() throws IOException {
    file.close();
  }
}
