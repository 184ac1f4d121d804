package io.github.tarfs.internal.location;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.AccessMode;
import java.nio.file.CopyOption;
import java.nio.file.DirectoryStream;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.BasicFileAttributeView;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileAttribute;
import java.nio.file.attribute.FileAttributeView;
import java.nio.file.attribute.FileTime;
import java.util.List;
import java.util.NavigableMap;
import java.util.Set;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;

/** Objects in memory, under names with slashes and in no directories. Each step is a request. */
public abstract class Bucket extends StandIn {
  static final Blob PREFIX = new Blob(null, null, null);

  final AtomicLong downloaded = new AtomicLong();
  final AtomicLong uploaded = new AtomicLong();
  final NavigableMap<String, Blob> objects = new ConcurrentSkipListMap<>();
  private long generation;

  /** An object, or without bytes a prefix. */
  static final class Blob implements BasicFileAttributes {
    final byte[] bytes;
    private final Object key;
    private final FileTime time;

    Blob(byte[] bytes, Object key, FileTime time) {
      this.bytes = bytes;
      this.key = key;
      this.time = time;
    }

    @Override
    public FileTime lastModifiedTime() {
      return time;
    }

    @Override
    public FileTime lastAccessTime() {
      return time;
    }

    @Override
    public FileTime creationTime() {
      return time;
    }

    @Override
    public boolean isRegularFile() {
      return bytes != null;
    }

    @Override
    public boolean isDirectory() {
      return bytes == null;
    }

    @Override
    public boolean isSymbolicLink() {
      return false;
    }

    @Override
    public boolean isOther() {
      return false;
    }

    @Override
    public long size() {
      return bytes == null ? 0 : bytes.length;
    }

    @Override
    public Object fileKey() {
      return key;
    }
  }

  /** The file key of an object that is being stored. */
  abstract Object key(String name, byte[] bytes);

  static String name(Path path) {
    return StandInPath.text(path.toAbsolutePath().normalize());
  }

  static String prefix(Path path) {
    return name(path).replaceAll("/$", "") + "/";
  }

  /** Stores an object with no request. */
  public final synchronized void store(String name, byte[] bytes) {
    objects.put(
        name,
        new Blob(
            bytes,
            key(name, bytes),
            FileTime.from(1_700_000_000 + generation++, TimeUnit.SECONDS)));
  }

  final void put(String name, byte[] bytes) throws IOException {
    change(
        "PUT",
        () -> {
          uploaded.addAndGet(bytes.length);
          store(name, bytes);
        });
  }

  final Blob find(Path path) throws NoSuchFileException {
    Blob blob = objects.get(name(path));
    if (blob == null) {
      throw new NoSuchFileException(path.toString());
    }
    return blob;
  }

  final Blob head(Path path) throws IOException {
    step("HEAD");
    return find(path);
  }

  /** The names below a prefix, each up to its next slash. An object that marks it is among them. */
  final List<String> list(Path directory) throws IOException {
    step("LIST");
    String prefix = prefix(directory);
    return objects.subMap(prefix, prefix + Character.MAX_VALUE).keySet().stream()
        .map(name -> prefix + name.substring(prefix.length()).replaceAll("/.*", "/"))
        .distinct()
        .toList();
  }

  /** An object or, failing that, a prefix that some object has. */
  final Blob headOrList(Path path) throws IOException {
    try {
      return head(path);
    } catch (NoSuchFileException e) {
      if (path.getNameCount() > 0 && list(path).isEmpty()) {
        throw e;
      }
      return PREFIX;
    }
  }

  abstract Blob look(Path path) throws IOException;

  static int copyRange(Blob blob, ByteBuffer into, long at) {
    if (at >= blob.size()) {
      return -1;
    }
    int count = (int) Math.min(into.remaining(), blob.size() - at);
    into.put(blob.bytes, (int) at, count);
    return count;
  }

  /** One ranged request, for whatever version the object has by now. */
  final int get(Path path, ByteBuffer into, long at) throws IOException {
    step("GET");
    int count = copyRange(find(path), into, at);
    downloaded.addAndGet(Math.max(0, count));
    return count;
  }

  /** The same for a provider that keeps the range, and reads from that. */
  final Blob getRange(Path path, long at, int length) throws IOException {
    step("GET");
    Blob blob = find(path);
    downloaded.addAndGet(Math.max(0, Math.min(length, blob.size() - at)));
    return blob;
  }

  static SeekableByteChannel plain(FileChannel channel) {
    return proxy(SeekableByteChannel.class, channel, (method, real) -> real.get());
  }

  final void requireAbsent(Path path) throws IOException {
    step("HEAD");
    if (objects.containsKey(name(path))) {
      throw new FileAlreadyExistsException(path.toString());
    }
  }

  /** Takes bytes in sequence. Closing it stores them, even after a write has failed. */
  final SeekableByteChannel upload(Path path, Set<? extends OpenOption> options)
      throws IOException {
    if (options.contains(StandardOpenOption.CREATE_NEW)) {
      requireAbsent(path);
    }
    ByteArrayOutputStream sent = new ByteArrayOutputStream();
    return plain(
        new StandInChannel() {
          @Override
          int writeOn(ByteBuffer from, long at) throws IOException {
            step("PART");
            return Channels.newChannel(sent).write(from);
          }

          @Override
          public FileChannel position(long at) {
            throw new UnsupportedOperationException();
          }

          @Override
          public long size() {
            return sent.size();
          }

          @Override
          protected void implCloseChannel() throws IOException {
            put(name(path), sent.toByteArray());
          }
        });
  }

  @Override
  Set<String> views() {
    return Set.of("basic");
  }

  @Override
  public DirectoryStream<Path> newDirectoryStream(
      Path directory, DirectoryStream.Filter<? super Path> filter) throws IOException {
    return listing(list(directory).stream().map(this::path).toList(), filter);
  }

  @Override
  public void createDirectory(Path path, FileAttribute<?>... attributes) throws IOException {
    put(prefix(path), new byte[0]);
  }

  @Override
  public void delete(Path path) throws IOException {
    change("DELETE", () -> objects.remove(name(path)));
  }

  @Override
  public void copy(Path from, Path to, CopyOption... options) throws IOException {
    if (!List.of(options).contains(StandardCopyOption.REPLACE_EXISTING)) {
      requireAbsent(to);
    }
    change("COPY", () -> store(name(to), find(from).bytes));
  }

  @Override
  public boolean isSameFile(Path one, Path other) {
    return name(one).equals(name(other));
  }

  @Override
  public void checkAccess(Path path, AccessMode... modes) throws IOException {
    look(path);
  }

  @Override
  public <A extends BasicFileAttributes> A readAttributes(
      Path path, Class<A> type, LinkOption... options) throws IOException {
    if (type != BasicFileAttributes.class) {
      throw new UnsupportedOperationException(type.getSimpleName());
    }
    return type.cast(look(path));
  }

  void setTimes() {
    throw new UnsupportedOperationException("objects cannot be changed");
  }

  @Override
  public <V extends FileAttributeView> V getFileAttributeView(
      Path path, Class<V> type, LinkOption... options) {
    if (type != BasicFileAttributeView.class) {
      throw new UnsupportedOperationException(type.getSimpleName());
    }
    return type.cast(
        new BasicFileAttributeView() {
          @Override
          public String name() {
            return "basic";
          }

          @Override
          public BasicFileAttributes readAttributes() throws IOException {
            return look(path);
          }

          @Override
          public void setTimes(FileTime modified, FileTime accessed, FileTime created) {
            Bucket.this.setTimes();
          }
        });
  }
}
