package io.github.tarfs.internal.nio;

import io.github.tarfs.internal.volume.OpenFile;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.AsynchronousFileChannel;
import java.nio.channels.CompletionHandler;
import java.nio.channels.FileLock;
import java.nio.file.attribute.FileAttribute;
import java.util.Objects;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.apache.commons.io.function.IOSupplier;
import org.jspecify.annotations.Nullable;

/** A channel whose reads and writes run on an executor. It takes no notice of interrupts. */
final class TarAsynchronousChannel extends AsynchronousFileChannel {
  /** For channels that are given none. It has no thread while there is nothing to do. */
  private static final Executor SHARED =
      new ThreadPoolExecutor(
          0,
          Integer.MAX_VALUE,
          1,
          TimeUnit.SECONDS,
          new SynchronousQueue<>(),
          task -> {
            Thread thread = new Thread(task, "tarfs-async");
            thread.setDaemon(true);
            return thread;
          });

  private final FileSystemCore core;
  private final OpenFile file;
  private final OpenMode mode;
  private final Executor executor;

  private TarAsynchronousChannel(
      FileSystemCore core, OpenFile file, OpenMode mode, Executor executor) {
    this.core = core;
    this.file = file;
    this.mode = mode;
    this.executor = executor;
  }

  static AsynchronousFileChannel open(
      NioPath path, OpenMode mode, @Nullable Executor executor, FileAttribute<?>... attributes)
      throws IOException {
    if (mode.appends()) {
      throw new UnsupportedOperationException("APPEND not allowed");
    }
    FileSystemCore core = path.core();
    AsynchronousFileChannel channel =
        new TarAsynchronousChannel(
            core,
            mode.openForChannel(path, attributes),
            mode,
            executor != null ? executor : SHARED);
    core.channels.add(channel);
    return channel;
  }

  /** The executor of a closed channel may be shut down, so such a call fails on this thread. */
  private void execute(Runnable task) {
    if (isOpen()) {
      executor.execute(task);
    } else {
      task.run();
    }
  }

  private <V> Future<V> start(IOSupplier<V> operation) {
    FutureTask<V> task = new FutureTask<>(operation::get);
    execute(task);
    return task;
  }

  private <V, A> void start(
      IOSupplier<V> operation, A attachment, CompletionHandler<V, ? super A> handler) {
    execute(
        () -> {
          V result;
          try {
            result = operation.get();
          } catch (Throwable e) {
            handler.failed(e, attachment);
            return;
          }
          handler.completed(result, attachment);
        });
  }

  private IOSupplier<Integer> reading(ByteBuffer into, long at) {
    TarFileChannel.requireNotNegative(at, "position");
    mode.requireReads();
    if (into.isReadOnly()) {
      throw new IllegalArgumentException("Read-only buffer");
    }
    return () -> file.read(at, into);
  }

  private IOSupplier<Integer> writing(ByteBuffer from, long at) {
    TarFileChannel.requireNotNegative(at, "position");
    mode.requireWrites();
    int count = from.remaining();
    return () -> {
      file.write(at, from);
      return count;
    };
  }

  /** A lock never waits, so it is taken at once, and an overlap is thrown to the caller. */
  private IOSupplier<FileLock> locking(long at, long size, boolean shared) {
    try {
      FileLock lock = tryLock(at, size, shared);
      return () -> lock;
    } catch (IOException e) {
      return () -> {
        throw e;
      };
    }
  }

  @Override
  public Future<Integer> read(ByteBuffer into, long at) {
    return start(reading(into, at));
  }

  @Override
  public <A> void read(
      ByteBuffer into, long at, A attachment, CompletionHandler<Integer, ? super A> handler) {
    Objects.requireNonNull(handler);
    start(reading(into, at), attachment, handler);
  }

  @Override
  public Future<Integer> write(ByteBuffer from, long at) {
    return start(writing(from, at));
  }

  @Override
  public <A> void write(
      ByteBuffer from, long at, A attachment, CompletionHandler<Integer, ? super A> handler) {
    Objects.requireNonNull(handler);
    start(writing(from, at), attachment, handler);
  }

  @Override
  public Future<FileLock> lock(long at, long size, boolean shared) {
    // Complete already, since cancelling it would leave a lock that nobody can release.
    FutureTask<FileLock> task = new FutureTask<>(locking(at, size, shared)::get);
    task.run();
    return task;
  }

  @Override
  public <A> void lock(
      long at,
      long size,
      boolean shared,
      A attachment,
      CompletionHandler<FileLock, ? super A> handler) {
    Objects.requireNonNull(handler);
    start(locking(at, size, shared), attachment, handler);
  }

  @Override
  public FileLock tryLock(long at, long size, boolean shared) throws IOException {
    if (shared) {
      mode.requireReads();
    } else {
      mode.requireWrites();
    }
    file.requireOpen();
    return core.locks.lock(this, file.key(), at, size, shared);
  }

  @Override
  public long size() throws IOException {
    return file.size();
  }

  @Override
  public AsynchronousFileChannel truncate(long size) throws IOException {
    TarFileChannel.requireNotNegative(size, "size");
    mode.requireWrites();
    file.truncate(size);
    return this;
  }

  /** Does nothing: only a commit makes changes last, and it takes all of them. */
  @Override
  public void force(boolean metaData) throws IOException {
    file.requireOpen();
  }

  @Override
  public boolean isOpen() {
    return file.isOpen();
  }

  @Override
  public void close() throws IOException {
    core.channels.remove(this);
    try (file) {
      core.locks.releaseAll(this);
    }
  }
}
