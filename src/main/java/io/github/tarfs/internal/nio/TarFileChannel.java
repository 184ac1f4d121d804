package io.github.tarfs.internal.nio;

import io.github.tarfs.internal.bytes.MemoryMapper;
import io.github.tarfs.internal.location.MappedCopy;
import io.github.tarfs.internal.volume.OpenFile;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.ByteBuffer;
import java.nio.MappedByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.FileChannel;
import java.nio.channels.FileChannel.MapMode;
import java.nio.channels.FileLock;
import java.nio.channels.ReadableByteChannel;
import java.nio.channels.WritableByteChannel;
import java.util.Objects;
import java.util.concurrent.locks.ReentrantLock;
import org.apache.commons.io.function.IOSupplier;

/**
 * A channel to a file. If it is interruptible, an interrupted thread's read or write fails before
 * it starts, and unlike the JDK's channels this one then stays open for everyone else. {@link
 * ArenaChannel} is its only subclass.
 */
class TarFileChannel extends FileChannel {
  private static final int TRANSFER_BUFFER = 128 << 10;

  private final FileSystemCore core;
  private final OpenFile file;
  private final OpenMode mode;
  private final boolean interruptible;
  private final ReentrantLock positionLock = new ReentrantLock();
  private volatile long position;

  TarFileChannel(FileSystemCore core, OpenFile file, OpenMode mode, boolean interruptible) {
    this.interruptible = interruptible;
    this.core = core;
    this.file = file;
    this.mode = mode;
  }

  private void requireReadable() throws IOException {
    file.requireOpen();
    mode.requireReads();
    requireUninterrupted();
  }

  private void requireWritable() throws IOException {
    file.requireOpen();
    mode.requireWrites();
    requireUninterrupted();
  }

  private void requireUninterrupted() throws InterruptedIOException {
    if (interruptible && Thread.currentThread().isInterrupted()) {
      throw new InterruptedIOException("the thread is interrupted");
    }
  }

  static void requireNotNegative(long value, String what) {
    if (value < 0) {
      throw new IllegalArgumentException("Negative " + what);
    }
  }

  private <T> T atPosition(IOSupplier<T> operation) throws IOException {
    core.volume.waits.lock(positionLock);
    try {
      return operation.get();
    } finally {
      positionLock.unlock();
    }
  }

  @Override
  public int read(ByteBuffer into, long at) throws IOException {
    requireNotNegative(at, "position");
    if (into.isReadOnly()) {
      throw new IllegalArgumentException("Read-only buffer");
    }
    requireReadable();
    return file.read(at, into);
  }

  @Override
  public int read(ByteBuffer into) throws IOException {
    return atPosition(
        () -> {
          long at = position;
          int count = read(into, at);
          position = at + Math.max(0, count);
          return count;
        });
  }

  @Override
  public long read(ByteBuffer[] buffers, int offset, int length) throws IOException {
    Objects.checkFromIndexSize(offset, length, buffers.length);
    requireReadable();
    return atPosition(
        () -> {
          long total = 0;
          for (int i = offset; i < offset + length; i++) {
            int count = read(buffers[i]);
            if (count < 0) {
              return total > 0 ? total : -1;
            }
            total += count;
          }
          return total;
        });
  }

  @Override
  public int write(ByteBuffer from, long at) throws IOException {
    requireNotNegative(at, "position");
    int count = from.remaining();
    requireWritable();
    file.write(mode.appends() ? OpenFile.AT_END : at, from);
    return count;
  }

  @Override
  public int write(ByteBuffer from) throws IOException {
    return atPosition(
        () -> {
          long at = position;
          int count = write(from, at);
          position = at + count;
          return count;
        });
  }

  @Override
  public long write(ByteBuffer[] buffers, int offset, int length) throws IOException {
    Objects.checkFromIndexSize(offset, length, buffers.length);
    requireWritable();
    // In one step, so that no other writer's bytes come in between.
    return atPosition(
        () ->
            file.inOneStep(
                () -> {
                  long total = 0;
                  for (int i = offset; i < offset + length; i++) {
                    total += write(buffers[i]);
                  }
                  return total;
                }));
  }

  @Override
  public long position() throws IOException {
    file.requireOpen();
    return mode.appends() ? file.size() : position;
  }

  @Override
  public FileChannel position(long newPosition) throws IOException {
    file.requireOpen();
    requireNotNegative(newPosition, "position");
    return atPosition(
        () -> {
          position = newPosition;
          return this;
        });
  }

  @Override
  public long size() throws IOException {
    return file.size();
  }

  @Override
  public FileChannel truncate(long size) throws IOException {
    file.requireOpen();
    requireNotNegative(size, "size");
    requireWritable();
    return atPosition(
        () -> {
          file.truncate(size);
          position = Math.min(position, size);
          return this;
        });
  }

  /** Does nothing: only a commit makes changes last, and it takes all of them. */
  @Override
  public void force(boolean metaData) throws IOException {
    file.requireOpen();
  }

  @Override
  public long transferTo(long at, long count, WritableByteChannel target) throws IOException {
    requireTransfer(at, count, target.isOpen());
    requireReadable();
    long wanted = Math.max(0, Math.min(count, size() - at));
    if (wanted == 0 && target instanceof FileChannel) {
      target.write(ByteBuffer.allocate(0)); // throws if it is not open for writing
    }
    ByteBuffer buffer = ByteBuffer.allocate((int) Math.min(wanted, TRANSFER_BUFFER));
    long done = 0;
    while (done < wanted && read(limited(buffer, wanted - done), at + done) > 0) {
      done += target.write(buffer.flip());
      if (buffer.hasRemaining()) {
        break; // a non-blocking target is full
      }
    }
    return done;
  }

  @Override
  public long transferFrom(ReadableByteChannel source, long at, long count) throws IOException {
    requireTransfer(at, count, source.isOpen());
    requireWritable();
    // Since Java 21, a transfer to beyond the end grows the file.
    if (at > size() && Runtime.version().feature() < 21) {
      return 0;
    }
    // The source may be this very file, which grows as it is written.
    long wanted =
        source instanceof TarFileChannel other && other.core.equals(core) && other.mode.reads()
            ? Math.max(0, Math.min(count, other.size() - other.position()))
            : count;
    ByteBuffer buffer = ByteBuffer.allocate((int) Math.min(wanted, TRANSFER_BUFFER));
    long done = 0;
    while (done < wanted && source.read(limited(buffer, wanted - done)) > 0) {
      done += write(buffer.flip(), at + done);
    }
    return done;
  }

  private static void requireTransfer(long at, long count, boolean otherIsOpen) throws IOException {
    requireNotNegative(at, "position");
    requireNotNegative(count, "count");
    if (!otherIsOpen) {
      throw new ClosedChannelException();
    }
  }

  private static ByteBuffer limited(ByteBuffer buffer, long most) {
    return buffer.clear().limit((int) Math.min(buffer.capacity(), most));
  }

  @Override
  public MappedByteBuffer map(MapMode mapMode, long at, long size) throws IOException {
    if (size > Integer.MAX_VALUE) {
      throw new IllegalArgumentException("Size exceeds Integer.MAX_VALUE");
    }
    return mapWith(FileChannel::map, mapMode, at, size);
  }

  final <T> T mapWith(MemoryMapper<T> mapper, MapMode mapMode, long at, long size)
      throws IOException {
    file.requireOpen();
    requireNotNegative(at, "position");
    requireNotNegative(size, "size");
    if (at + size < 0) {
      throw new IllegalArgumentException("Position + size overflow");
    } else if (!mapMode.equals(MapMode.READ_ONLY)) {
      mode.requireWrites();
    }
    requireReadable();
    if (!mapMode.equals(MapMode.READ_ONLY) && !mapMode.equals(MapMode.PRIVATE)) {
      throw new UnsupportedOperationException(
          "a file in a tar archive can be mapped READ_ONLY or PRIVATE, but not " + mapMode);
    }
    if (at + size > size()) {
      if (!mode.writes()) {
        throw new IOException("Channel not open for writing - cannot extend file to required size");
      }
      file.extend(at + size);
    }
    MemoryMapper.Request<T> request = new MemoryMapper.Request<>(mapper, mapMode, size);
    T inPlace = file.mapInPlace(at, request);
    return inPlace != null ? inPlace : MappedCopy.map(file, at, request, core.tempSpace);
  }

  @Override
  public FileLock lock(long at, long size, boolean shared) throws IOException {
    if (shared) {
      requireReadable();
    } else {
      requireWritable();
    }
    return core.locks.lock(this, file.key(), at, size, shared);
  }

  @Override
  public FileLock tryLock(long at, long size, boolean shared) throws IOException {
    return lock(at, size, shared);
  }

  @Override
  protected void implCloseChannel() throws IOException {
    core.channels.remove(this);
    core.locks.releaseAll(this);
    file.close();
  }
}
