package io.github.tarfs.internal.location;

import java.io.IOException;
import java.net.URI;
import java.nio.ByteBuffer;
import java.nio.channels.AsynchronousFileChannel;
import java.nio.channels.CompletionHandler;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.file.AccessDeniedException;
import java.nio.file.AccessMode;
import java.nio.file.CopyOption;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.BasicFileAttributeView;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileAttribute;
import java.nio.file.attribute.FileAttributeView;
import java.nio.file.spi.FileSystemProvider;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import org.apache.commons.io.function.IOSupplier;

/**
 * Windows's rules for sharing files, laid over a Unix disk. An open file can be renamed but not
 * moved over; a deleted one keeps its name until it is closed; locks bind every handle; there are
 * no file keys, and no channels to directories. It can be a JVM's default provider.
 */
public final class WindowsDisk extends Relay {
  private final List<Handle> handles = new ArrayList<>();
  private final List<Lock> locks = new ArrayList<>();

  /** The names of the files that go once they are closed, by their keys on the real disk. */
  private final Map<Object, Path> deletePending = new HashMap<>();

  public WindowsDisk(FileSystemProvider unix) {
    super(unix.getFileSystem(URI.create("file:///")));
  }

  @Override
  String separator() {
    return "\\";
  }

  @Override
  Set<String> views() {
    return Set.of("basic");
  }

  private Object key(Path path) {
    try {
      return Files.readAttributes(real(path), BasicFileAttributes.class).fileKey();
    } catch (IOException e) {
      return "none";
    }
  }

  private boolean isOpen(Object key) {
    return handles.stream().anyMatch(handle -> handle.key.equals(key));
  }

  private synchronized void denyIf(boolean condition, Path path) throws AccessDeniedException {
    if (condition || deletePending.containsKey(key(path))) {
      throw new AccessDeniedException(path.toString());
    }
  }

  @Override
  public synchronized FileChannel newFileChannel(
      Path path, Set<? extends OpenOption> options, FileAttribute<?>... attributes)
      throws IOException {
    if (attributes.length > 0) {
      throw new UnsupportedOperationException(attributes[0].name());
    }
    step("open");
    denyIf(Files.isDirectory(real(path)), path);
    Set<OpenOption> plain = new HashSet<>(options);
    boolean temporary = plain.remove(StandardOpenOption.DELETE_ON_CLOSE);
    Handle handle =
        new Handle(FileChannel.open(real(path), plain), key(path), temporary ? path : null);
    handles.add(handle);
    return handle;
  }

  @Override
  public AsynchronousFileChannel newAsynchronousFileChannel(
      Path path,
      Set<? extends OpenOption> options,
      ExecutorService executor,
      FileAttribute<?>... attributes)
      throws IOException {
    if (executor != null) {
      throw new AssertionError("a completion port would never give its thread back");
    }
    return new Overlapped(newFileChannel(path, options, attributes));
  }

  @Override
  public synchronized void delete(Path path) throws IOException {
    denyIf(false, path);
    if (isOpen(key(path))) {
      change("delete", () -> deletePending.put(key(path), path));
    } else {
      super.delete(path);
    }
  }

  @Override
  public synchronized void move(Path from, Path to, CopyOption... options) throws IOException {
    List<CopyOption> given = List.of(options);
    boolean atomic = given.contains(StandardCopyOption.ATOMIC_MOVE);
    denyIf(false, from);
    if (!atomic && given.contains(StandardCopyOption.REPLACE_EXISTING)) {
      deleteIfExists(to);
    }
    denyIf(atomic && isOpen(key(to)), to);
    super.move(from, to, atomic ? options : new CopyOption[0]);
  }

  @Override
  public void createSymbolicLink(Path link, Path target, FileAttribute<?>... attributes)
      throws IOException {
    throw new FileSystemException(
        link.toString(), null, "A required privilege is not held by the client");
  }

  @Override
  public void checkAccess(Path path, AccessMode... modes) throws IOException {
    denyIf(false, path);
    super.checkAccess(path, modes);
  }

  @Override
  public <V extends FileAttributeView> V getFileAttributeView(
      Path path, Class<V> type, LinkOption... options) {
    return type == BasicFileAttributeView.class
        ? super.getFileAttributeView(path, type, options)
        : null;
  }

  @Override
  public <A extends BasicFileAttributes> A readAttributes(
      Path path, Class<A> type, LinkOption... options) throws IOException {
    if (type != BasicFileAttributes.class) {
      throw new UnsupportedOperationException();
    }
    denyIf(false, path);
    return proxy(
        type,
        super.readAttributes(path, type, options),
        (method, real) -> method.equals("fileKey") ? null : real.get());
  }

  private final class Handle extends Relayed {
    final Object key;
    private final Path toDelete;

    Handle(FileChannel file, Object key, Path toDelete) {
      super(file, false);
      this.key = key;
      this.toDelete = toDelete;
    }

    private void requireUnlocked(long at, long size) throws IOException {
      synchronized (WindowsDisk.this) {
        if (locks.stream()
            .anyMatch(lock -> !lock.owner.equals(this) && lock.covers(key, at, size))) {
          throw new IOException("another process has locked a portion of the file");
        }
      }
    }

    @Override
    public int read(ByteBuffer into, long at) throws IOException {
      requireUnlocked(at, into.remaining());
      return super.read(into, at);
    }

    @Override
    public int write(ByteBuffer from, long at) throws IOException {
      requireUnlocked(at, from.remaining());
      return super.write(from, at);
    }

    @Override
    public FileLock tryLock(long at, long size, boolean shared) throws IOException {
      synchronized (WindowsDisk.this) {
        step("lock");
        if (locks.stream().anyMatch(lock -> lock.covers(key, at, size))) {
          return null;
        }
        Lock lock = new Lock(this, at, size);
        locks.add(lock);
        return lock;
      }
    }

    @Override
    protected void implCloseChannel() throws IOException {
      super.implCloseChannel();
      synchronized (WindowsDisk.this) {
        handles.remove(this);
        locks.removeIf(lock -> lock.owner.equals(this));
        if (toDelete != null) {
          deletePending.put(key, toDelete);
        }
        if (deletePending.containsKey(key) && !WindowsDisk.this.isOpen(key)) {
          Files.delete(real(deletePending.remove(key)));
        }
      }
    }
  }

  private final class Lock extends FileLock {
    final Handle owner;

    Lock(Handle owner, long at, long size) {
      super(owner, at, size, false);
      this.owner = owner;
    }

    boolean covers(Object key, long at, long size) {
      return owner.key.equals(key) && overlaps(at, size);
    }

    @Override
    public boolean isValid() {
      synchronized (WindowsDisk.this) {
        return locks.contains(this);
      }
    }

    @Override
    public void release() {
      synchronized (WindowsDisk.this) {
        locks.remove(this);
      }
    }
  }

  static final class Overlapped extends AsynchronousFileChannel {
    private final FileChannel file;

    Overlapped(FileChannel file) {
      this.file = file;
    }

    private static Future<Integer> outcome(IOSupplier<Integer> call) {
      try {
        return CompletableFuture.completedFuture(call.get());
      } catch (IOException e) {
        return CompletableFuture.failedFuture(e);
      }
    }

    @Override
    public Future<Integer> read(ByteBuffer into, long at) {
      return outcome(() -> file.read(into, at));
    }

    @Override
    public Future<Integer> write(ByteBuffer from, long at) {
      return outcome(() -> file.write(from, at));
    }

    @Override
    public long size() throws IOException {
      return file.size();
    }

    @Override
    public AsynchronousFileChannel truncate(long size) throws IOException {
      file.truncate(size);
      return this;
    }

    @Override
    public void force(boolean metadata) throws IOException {
      file.force(metadata);
    }

    @Override
    public FileLock tryLock(long at, long size, boolean shared) throws IOException {
      return file.tryLock(at, size, shared);
    }

    @Override
    public boolean isOpen() {
      return file.isOpen();
    }

    @Override
    public void close() throws IOException {
      file.close();
    }

    @Override
    public Future<FileLock> lock(long at, long size, boolean shared) {
      throw new UnsupportedOperationException();
    }

    @Override
    public <A> void lock(
        long at,
        long size,
        boolean shared,
        A attachment,
        CompletionHandler<FileLock, ? super A> handler) {
      throw new UnsupportedOperationException();
    }

    @Override
    public <A> void read(
        ByteBuffer into, long at, A attachment, CompletionHandler<Integer, ? super A> handler) {
      throw new UnsupportedOperationException();
    }

    @Override
    public <A> void write(
        ByteBuffer from, long at, A attachment, CompletionHandler<Integer, ? super A> handler) {
      throw new UnsupportedOperationException();
    }
  }
}
