package io.github.tarfs.internal.nio;

import static java.nio.file.StandardOpenOption.APPEND;
import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.AsynchronousFileChannel;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.CompletionHandler;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.channels.NonReadableChannelException;
import java.nio.channels.NonWritableChannelException;
import java.nio.channels.OverlappingFileLockException;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Test;

/** Asynchronous file channels. */
class AsynchronousContractTest extends Contract {
  /** Completes the future that is attached. */
  private static final class Completing<V> implements CompletionHandler<V, CompletableFuture<V>> {
    @Override
    public void completed(V result, CompletableFuture<V> future) {
      future.complete(result);
    }

    @Override
    public void failed(Throwable failure, CompletableFuture<V> future) {
      future.completeExceptionally(failure);
    }
  }

  @Test
  void readsAndWritesByFuture() throws Exception {
    try (AsynchronousFileChannel channel = AsynchronousFileChannel.open(file, READ, WRITE)) {
      ByteBuffer read = ByteBuffer.allocate(9);
      assertEquals(3, channel.write(bytes("abc"), 9).get());
      assertEquals(4, channel.read(read, 8).get());
      assertEquals("8abc", text(read));
      assertEquals(-1, channel.read(read, 12).get());
      assertEquals(11, channel.truncate(11).size());
      channel.force(true);
    }
    assertHolds("012345678ab", file);
  }

  @Test
  void aHandlerRunsOnTheGivenExecutor() throws Exception {
    ExecutorService executor = Executors.newSingleThreadExecutor();
    try (AsynchronousFileChannel channel =
        AsynchronousFileChannel.open(missing, Set.of(CREATE_NEW, READ, WRITE), executor)) {
      CompletableFuture<Integer> written = new CompletableFuture<>();
      CompletableFuture<Thread> handledBy = written.thenApply(count -> Thread.currentThread());
      channel.write(bytes("abc"), 0, written, new Completing<>());
      assertSame(executor.submit(Thread::currentThread).get(), handledBy.get());
      CompletableFuture<Integer> read = new CompletableFuture<>();
      channel.read(ByteBuffer.allocate(9), 1, read, new Completing<>());
      assertEquals(List.of(3, 2), List.of(written.get(), read.get()));
    } finally {
      executor.shutdown();
    }
  }

  @Test
  void misuseIsThrownAndClosureIsDelivered() throws IOException {
    ByteBuffer buffer = ByteBuffer.allocate(1);
    AsynchronousFileChannel reader = AsynchronousFileChannel.open(file);
    try (reader;
        AsynchronousFileChannel writer = AsynchronousFileChannel.open(file, WRITE)) {
      assertThrows(IllegalArgumentException.class, () -> reader.read(buffer, -1));
      assertThrows(NonWritableChannelException.class, () -> reader.write(buffer, 0));
      assertThrows(NonReadableChannelException.class, () -> writer.read(buffer, 0));
    }
    CompletableFuture<Integer> handled = new CompletableFuture<>();
    reader.read(buffer, 0, handled, new Completing<>());
    for (Future<Integer> late : List.of(handled, reader.read(buffer, 0))) {
      assertInstanceOf(
          ClosedChannelException.class,
          assertThrows(ExecutionException.class, late::get).getCause());
    }
    unless(Difference.JIMFS_OPEN_OPTIONS);
    assertThrows(
        UnsupportedOperationException.class, () -> AsynchronousFileChannel.open(file, APPEND));
  }

  @Test
  void locksMeetThoseOfOtherChannels() throws Exception {
    unless(Difference.JIMFS_LOCKS);
    try (FileChannel other = FileChannel.open(file, WRITE)) {
      FileLock lock;
      try (AsynchronousFileChannel channel = AsynchronousFileChannel.open(file, WRITE)) {
        lock = channel.lock(0, 5, false).get();
        assertSame(channel, lock.acquiredBy());
        assertThrows(OverlappingFileLockException.class, other::tryLock);
      }
      assertFalse(lock.isValid());
      assertTrue(other.tryLock().isValid());
    }
  }
}
