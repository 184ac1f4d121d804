package io.github.tarfs.internal.commit;

import io.github.tarfs.internal.storage.Buffers;
import io.github.tarfs.internal.storage.Source;
import io.github.tarfs.internal.storage.Store;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.concurrent.locks.StampedLock;
import org.jspecify.annotations.Nullable;

/**
 * New members on their way into the archive. They can be read, amended and taken back. One thread
 * writes at a time; any may read the bytes that a {@link FileContent} has been told of.
 */
final class Staging extends TarOutput implements Source {
  /** Where flushed bytes are kept. */
  interface Space {
    int read(long position, ByteBuffer into) throws IOException;

    void write(long position, ByteBuffer from) throws IOException;

    /** Tells whether a file's next bytes may go straight into place. See {@link SelfCopy}. */
    default boolean accepts(FileContent body, long position, ByteBuffer next) throws IOException {
      return true;
    }

    /** Fails if a file's next bytes can only have been read from this very space. */
    default void refuseSelfCopy(long position, ByteBuffer next) throws IOException {}

    static Space of(Store store) {
      return new Space() {
        @Override
        public int read(long position, ByteBuffer into) throws IOException {
          return store.read(position, into);
        }

        @Override
        public void write(long position, ByteBuffer from) throws IOException {
          store.write(position, from);
        }
      };
    }
  }

  private final StampedLock lock = new StampedLock();
  private final Space store;
  private @Nullable Source committed;

  Staging(Space store, long start) {
    super(start);
    this.store = store;
  }

  Space space() {
    return store;
  }

  @Override
  void flush() throws IOException {
    store.write(start, ByteBuffer.wrap(buffer, 0, fill));
    long stamp = lock.writeLock();
    start += fill;
    fill = 0;
    lock.unlockWrite(stamp);
  }

  /** Writes over staged bytes, after them, or both. A gap is filled with zeros. */
  void write(long position, ByteBuffer from) throws IOException {
    if (position < start) {
      store.write(position, Buffers.take(from, (int) Math.min(from.remaining(), start - position)));
    }
    long at = Math.max(position, start);
    if (at < position() && from.hasRemaining()) {
      from.get(buffer, (int) (at - start), (int) Math.min(from.remaining(), position() - at));
    }
    zerosTo(position);
    put(from);
  }

  /** Takes back all from {@code position} on. */
  void rewind(long position) {
    long stamp = lock.writeLock();
    start = Math.min(start, position);
    fill = (int) (position - start);
    lock.unlockWrite(stamp);
  }

  /** From now on reads flushed bytes from the archive, which has come to hold them. */
  void readFrom(Source archive) {
    long stamp = lock.writeLock();
    committed = archive;
    lock.unlockWrite(stamp);
  }

  @Override
  public long size() {
    return position();
  }

  @Override
  public int read(long position, ByteBuffer into) throws IOException {
    long stamp = lock.readLock();
    try {
      if (position < start) {
        ByteBuffer part =
            into.slice(into.position(), (int) Math.min(into.remaining(), start - position));
        int count = committed != null ? committed.read(position, part) : store.read(position, part);
        into.position(into.position() + part.position());
        return count;
      }
      int count = (int) Math.min(into.remaining(), position() - position);
      into.put(buffer, (int) (position - start), count);
      return count;
    } finally {
      lock.unlockRead(stamp);
    }
  }

  @Override
  public void close() {}
}
