package io.github.tarfs.internal.bytes;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.AsynchronousFileChannel;
import java.nio.channels.FileLock;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.FileSystems;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.nio.file.attribute.FileAttribute;
import java.util.List;
import java.util.Set;
import java.util.concurrent.AbstractExecutorService;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * A file of the default file system.
 *
 * <p>One interrupt closes a {@code FileChannel} for every thread, and drops the process's lock with
 * it. An {@link AsynchronousFileChannel} ignores interrupts, and on Unix it is a plain {@code
 * pread} or {@code pwrite} handed to an executor, which here is the calling thread.
 */
public final class LocalFile implements Store {
  /** Windows runs a completion-port loop on the executor, so there it needs real threads. */
  private static final @Nullable ExecutorService EXECUTOR =
      FileSystems.getDefault().supportedFileAttributeViews().contains("unix")
          ? new CallingThread()
          : null;

  /** The JDK copies a heap buffer through a cached native one of the same size. */
  private static final int MOST_PER_HEAP_CALL = 1 << 18;

  private final AsynchronousFileChannel channel;

  private LocalFile(AsynchronousFileChannel channel) {
    this.channel = channel;
  }

  public static LocalFile open(
      Path file, Set<? extends OpenOption> options, FileAttribute<?>... attributes)
      throws IOException {
    return new LocalFile(AsynchronousFileChannel.open(file, options, EXECUTOR, attributes));
  }

  @Override
  public long size() throws IOException {
    return channel.size();
  }

  @Override
  public int read(long position, ByteBuffer into) throws IOException {
    if (!into.isDirect() && into.remaining() > MOST_PER_HEAP_CALL) {
      return Buffers.readAtMost(this, position, into, MOST_PER_HEAP_CALL);
    }
    return await(channel.read(into, position));
  }

  @Override
  public void write(long position, ByteBuffer from) throws IOException {
    long at = position;
    while (from.hasRemaining()) {
      int most = from.isDirect() ? Integer.MAX_VALUE : MOST_PER_HEAP_CALL;
      ByteBuffer part = from.slice(from.position(), Math.min(from.remaining(), most));
      int count = await(channel.write(part, at));
      from.position(from.position() + count);
      at += count;
    }
  }

  @Override
  public void truncate(long size) throws IOException {
    channel.truncate(size);
  }

  @Override
  public void force() throws IOException {
    channel.force(false);
  }

  /** Locks one byte for as long as this file is open; null if anyone else holds it. */
  public @Nullable FileLock tryLock(long position) throws IOException {
    try {
      return channel.tryLock(position, 1, false);
    } catch (OverlappingFileLockException e) {
      return null;
    }
  }

  @Override
  public void close() throws IOException {
    channel.close();
  }

  /** Waits through any interrupt, and keeps it for the caller. */
  private static <T> T await(Future<T> result) throws IOException {
    boolean interrupted = false;
    try {
      while (true) {
        try {
          return result.get();
        } catch (InterruptedException e) {
          interrupted = true;
        } catch (ExecutionException e) {
          throw e.getCause() instanceof IOException cause ? cause : new IOException(e.getCause());
        }
      }
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  private static final class CallingThread extends AbstractExecutorService {
    @Override
    public void execute(Runnable task) {
      task.run();
    }

    @Override
    public void shutdown() {}

    @Override
    public List<Runnable> shutdownNow() {
      return List.of();
    }

    @Override
    public boolean isShutdown() {
      return false;
    }

    @Override
    public boolean isTerminated() {
      return false;
    }

    @Override
    public boolean awaitTermination(long timeout, TimeUnit unit) {
      return false;
    }
  }
}
