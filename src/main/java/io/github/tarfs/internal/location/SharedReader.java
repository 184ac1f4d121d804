package io.github.tarfs.internal.location;

import io.github.tarfs.internal.base.Closer;
import io.github.tarfs.internal.bytes.LocalFile;
import io.github.tarfs.internal.bytes.MemoryMapper;
import io.github.tarfs.internal.bytes.Source;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.AccessMode;
import java.nio.file.FileSystemException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * A reader of a local file that shares one descriptor with all others in the process. On Unix,
 * closing any descriptor of a file drops the process's lock on it. A writer is always a reader too,
 * so the shared descriptor outlasts every lock.
 */
final class SharedReader implements Source {
  private static final int MOST_TRIES = 1000;
  private static final ReentrantLock LOCK = new ReentrantLock();
  private static final Map<String, Descriptor> OPEN = new HashMap<>();

  private static final class Descriptor {
    final LocalFile file;
    int users;
    @Nullable MappingDescriptors forMapping;

    Descriptor(LocalFile file) {
      this.file = file;
    }
  }

  private final Descriptor descriptor;
  private final FileStamp stamp;
  private final Path name;
  private final AtomicBoolean closed = new AtomicBoolean();

  private SharedReader(Descriptor descriptor, FileStamp stamp, Path name) {
    this.name = name;
    this.descriptor = descriptor;
    this.stamp = stamp;
    descriptor.users++;
  }

  /** Opens the file at {@code path}, which is, or is about to be, called {@code name}. */
  static SharedReader open(Path path, Path name) throws IOException {
    path.getFileSystem().provider().checkAccess(path, AccessMode.READ);
    LOCK.lock();
    try {
      for (int tries = 0; tries < MOST_TRIES; tries++) {
        FileStamp stamp = FileStamp.of(path);
        Descriptor known = OPEN.get(stamp.key());
        if (known != null) {
          return new SharedReader(known, stamp, name);
        }
        Descriptor opened = new Descriptor(LocalLocation.openToRead(path));
        if (isStillThere(path, stamp, opened.file)) {
          if (!stamp.key().isEmpty()) {
            OPEN.put(stamp.key(), opened);
          }
          return new SharedReader(opened, stamp, name);
        }
      }
      throw new FileSystemException(
          name.toString(), null, "it is replaced as often as it is opened");
    } finally {
      LOCK.unlock();
    }
  }

  /** A file can be replaced between looking and opening. Closes {@code file} unless it was not. */
  private static boolean isStillThere(Path path, FileStamp stamp, LocalFile file)
      throws IOException {
    boolean same = false;
    try {
      same = FileStamp.of(path).key().equals(stamp.key());
      return same;
    } finally {
      Closer.closeAll(same ? null : file);
    }
  }

  /** The file as it was just before this reader opened it. */
  FileStamp stamp() {
    return stamp;
  }

  @Override
  public long size() throws IOException {
    return descriptor.file.size();
  }

  @Override
  public int read(long position, ByteBuffer into) throws IOException {
    return descriptor.file.read(position, into);
  }

  /** Windows, which has no file keys, would neither cut nor replace a file that is mapped. */
  @Override
  public <T> @Nullable T mapInPlace(long position, MemoryMapper.Request<T> request)
      throws IOException {
    MappingDescriptors forMapping;
    LOCK.lock();
    try {
      if (closed.get() || stamp.key().isEmpty()) {
        return null;
      } else if (descriptor.forMapping == null) {
        descriptor.forMapping = new MappingDescriptors(stamp.key());
      }
      forMapping = descriptor.forMapping;
    } finally {
      LOCK.unlock();
    }
    return forMapping.map(name, position, request);
  }

  @Override
  public void close() throws IOException {
    LOCK.lock();
    try {
      if (!closed.getAndSet(true) && --descriptor.users == 0) {
        OPEN.remove(stamp.key());
        Closer.closeAll(descriptor.file, descriptor.forMapping);
      }
    } finally {
      LOCK.unlock();
    }
  }
}
