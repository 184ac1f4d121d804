package io.github.tarfs.internal.location;

import io.github.tarfs.internal.bytes.MemoryStore;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.AccessMode;
import java.nio.file.CopyOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.FileAttribute;
import java.util.Arrays;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.locks.LockSupport;

/** The traits of aws-java-nio-spi-for-s3. */
final class AwsBucket extends Bucket {
  static final int PIECE = 5 << 20;
  private static final int PIECES_AHEAD = 49;

  @Override
  public String getScheme() {
    return "aws-stand-in";
  }

  @Override
  boolean keepsLastSlash() {
    return true;
  }

  /** The ETag, which is equal for equal content. */
  @Override
  Object key(String name, byte[] bytes) {
    return "etag-" + Arrays.hashCode(bytes);
  }

  /** A name is a directory's if, and only if, it ends in a slash. */
  @Override
  Blob look(Path path) throws IOException {
    return name(path).endsWith("/") ? PREFIX : head(path);
  }

  @Override
  public void checkAccess(Path path, AccessMode... modes) throws IOException {
    if (look(path).isDirectory() && path.getNameCount() > 0 && list(path).isEmpty()) {
      throw new NoSuchFileException(path.toString());
    }
  }

  /** Does nothing, and does not say so. */
  @Override
  void setTimes() {}

  /** The real one cuts the source's key at its last slash. */
  @Override
  public void copy(Path from, Path to, CopyOption... options) throws IOException {
    if (name(from).lastIndexOf('/') == 0) {
      throw new StringIndexOutOfBoundsException("begin 0, end -1");
    }
    super.copy(from, to, options);
  }

  @Override
  public void move(Path from, Path to, CopyOption... options) throws IOException {
    copy(from, to, options);
    delete(from);
  }

  @Override
  public SeekableByteChannel newByteChannel(
      Path path, Set<? extends OpenOption> options, FileAttribute<?>... attributes)
      throws IOException {
    return newFileChannel(path, options);
  }

  @Override
  public FileChannel newFileChannel(
      Path path, Set<? extends OpenOption> options, FileAttribute<?>... attributes)
      throws IOException {
    if (!options.contains(StandardOpenOption.WRITE)) {
      return new Download(path);
    }
    WorkingCopy copy = new WorkingCopy(path);
    if (options.contains(StandardOpenOption.CREATE_NEW)) {
      requireAbsent(path);
    } else if (!options.contains(StandardOpenOption.CREATE) || objects.containsKey(name(path))) {
      ByteBuffer whole = ByteBuffer.allocate((int) head(path).size());
      get(path, whole, 0);
      if (!options.contains(StandardOpenOption.TRUNCATE_EXISTING)) {
        copy.write(whole.flip(), 0);
      }
    }
    return copy;
  }

  private final class Download extends StandInChannel {
    private final Path path;

    /** The version of the object that each fetched piece is from. */
    private final NavigableMap<Long, Blob> pieces = new TreeMap<>();

    Download(Path path) {
      this.path = path;
    }

    @Override
    int readOn(ByteBuffer into, long at) throws IOException {
      long piece = at / PIECE;
      Blob blob = fetch(piece);
      int limit = into.limit();
      into.limit((int) Math.min(limit, into.position() + (piece + 1) * PIECE - at));
      int count = copyRange(blob, into, at);
      into.limit(limit);
      pieces.headMap(piece).clear();
      if (count > 0 && at + count - piece * PIECE > PIECE / 2) {
        for (long next = piece + 1;
            next <= piece + PIECES_AHEAD && next * PIECE < blob.size();
            next++) {
          fetch(next);
        }
      }
      return count;
    }

    private Blob fetch(long piece) throws IOException {
      if (!pieces.containsKey(piece)) {
        pieces.put(piece, getRange(path, piece * PIECE, PIECE));
      }
      return pieces.get(piece);
    }

    /** A seek and then a read, with room between them for another thread. */
    @Override
    public int read(ByteBuffer into, long at) throws IOException {
      position(at);
      LockSupport.parkNanos(1000);
      return read(into);
    }

    @Override
    public long size() throws IOException {
      return head(path).size();
    }

    @Override
    protected void implCloseChannel() {}
  }

  /** Uploads all of itself at each force and close, changed or not. */
  private final class WorkingCopy extends StandInChannel {
    private final Path path;
    private final MemoryStore bytes = new MemoryStore();

    WorkingCopy(Path path) {
      this.path = path;
    }

    @Override
    public int read(ByteBuffer into, long at) {
      return bytes.read(at, into);
    }

    @Override
    public int write(ByteBuffer from, long at) {
      int count = from.remaining();
      bytes.write(at, from);
      return count;
    }

    @Override
    public long size() {
      return bytes.size();
    }

    @Override
    public void force(boolean metadata) throws IOException {
      put(name(path), bytes.readBytes(0, (int) size()));
    }

    @Override
    protected void implCloseChannel() throws IOException {
      force(true);
    }
  }
}
