package io.github.tarfs.internal.storage;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.AccessMode;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.ReentrantLock;
import org.apache.commons.io.IOUtils;

/**
 * A reader of a local file that shares one descriptor with all others in the process. On Unix,
 * closing any descriptor of a file drops the process's lock on it. A writer is always a reader too,
 * so the shared descriptor outlasts every lock.
 */
final class SharedReader implements Source {
  private static final ReentrantLock LOCK = new ReentrantLock();
  private static final Map<String, Descriptor> OPEN = new HashMap<>();

  private static final class Descriptor {
    final LocalFile file;
    int users;

    Descriptor(LocalFile file) {
      this.file = file;
    }
  }

  private final Descriptor descriptor;
  private final FileStamp stamp;
  private final AtomicBoolean closed = new AtomicBoolean();

  private SharedReader(Descriptor descriptor, FileStamp stamp) {
    this.descriptor = descriptor;
    this.stamp = stamp;
    descriptor.users++;
  }

  static SharedReader open(Path path) throws IOException {
    path.getFileSystem().provider().checkAccess(path, AccessMode.READ);
    LOCK.lock();
    try {
      while (true) {
        FileStamp stamp = FileStamp.of(path);
        Descriptor known = OPEN.get(stamp.key());
        if (known != null) {
          return new SharedReader(known, stamp);
        }
        Descriptor opened = new Descriptor(LocalLocation.openToRead(path));
        if (isStillThere(path, stamp, opened.file)) {
          if (!stamp.key().isEmpty()) {
            OPEN.put(stamp.key(), opened);
          }
          return new SharedReader(opened, stamp);
        }
      }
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
      IOUtils.close(same ? null : file);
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

  @Override
  public void close() throws IOException {
    LOCK.lock();
    try {
      if (!closed.getAndSet(true) && --descriptor.users == 0) {
        OPEN.remove(stamp.key());
        descriptor.file.close();
      }
    } finally {
      LOCK.unlock();
    }
  }
}
