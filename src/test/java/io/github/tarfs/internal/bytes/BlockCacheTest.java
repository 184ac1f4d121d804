package io.github.tarfs.internal.bytes;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.FutureTask;
import java.util.concurrent.Semaphore;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class BlockCacheTest {
  private static final int PIECE = 64 << 10;

  @TempDir Path temp;

  /** Zeros, but for a mark at the start of each piece. */
  private static final class Counted implements Source {
    final Semaphore mayRead = new Semaphore(Integer.MAX_VALUE);
    long fetched;

    @Override
    public long size() {
      return 1L << 40;
    }

    @Override
    public int read(long position, ByteBuffer into) {
      mayRead.acquireUninterruptibly();
      int count = into.remaining();
      for (int at = Math.floorMod(-position, PIECE); at < count; at += PIECE) {
        into.put(into.position() + at, mark(position + at));
      }
      into.position(into.limit());
      fetched += count;
      return count;
    }

    @Override
    public void close() {}
  }

  private final Counted source = new Counted();

  private static byte mark(long position) {
    return (byte) (1 + position / PIECE % 251);
  }

  /** The readers take turns, and each has {@code length} bytes that follow the last one's. */
  private static void read(Source cache, int readers, long length) throws IOException {
    ByteBuffer piece = ByteBuffer.allocate(PIECE);
    for (long at = 0; at < length; at += PIECE) {
      for (long position = at; position < readers * length; position += length) {
        cache.readFully(position, piece.clear());
        assertEquals(mark(position), piece.get(0));
      }
    }
  }

  @Test
  void readersDoNotPushOutEachOthersBlocks() throws IOException {
    try (Source cache = BlockCache.ofFixed(source)) {
      read(cache, 8, 24 << 20);
    }
    assertTrue(source.fetched <= 1.1 * ((8 * 24) << 20), () -> "fetched " + source.fetched);
  }

  @Test
  void whatLeavesTheHeapIsKeptUpToTheLimitAndUntilTheClose() throws IOException {
    List<Store> stores = new ArrayList<>();
    TempSpace space =
        () -> {
          stores.add(new TempSpace.Directory(temp).newStore());
          return stores.get(0);
        };
    try (Source cache = BlockCache.ofFixed(source, space, 30 << 20)) {
      read(cache, 1, 1 << 20);
      assertEquals(List.of(), stores);
      read(cache, 1, 40 << 20);
      long once = source.fetched;
      read(cache, 1, 40 << 20);
      assertEquals(once, source.fetched);
      read(cache, 1, 120 << 20);
      assertEquals(1, stores.size());
      assertTrue(stores.get(0).size() <= 30 << 20);
    }
    assertThrows(ClosedChannelException.class, () -> stores.get(0).readBytes(0, 1));
  }

  @Test
  void aFullDiskOnlyEndsTheKeeping() throws IOException {
    try (Overflow overflow = new Overflow(new LimitedSpace(TempSpace.MEMORY, 10), 100)) {
      Source first = overflow.keep(new byte[] {1, 2, 3});
      assertNull(overflow.keep(new byte[8]));
      assertNull(overflow.keep(new byte[1]));
      assertNotNull(first);
      assertEquals(3, first.readBytes(2, 1)[0]);
    }
  }

  /** A commit reads through the cache too, and no interrupt may fail it. */
  @Test
  void aWaitIgnoresInterruptsIfTheSourceDoes() throws Exception {
    source.mayRead.drainPermits();
    try (Source cache = BlockCache.ofFixed(source)) {
      new Thread(new FutureTask<>(() -> cache.readBytes(0, 8))).start();
      while (!source.mayRead.hasQueuedThreads()) {
        Thread.sleep(1);
      }
      FutureTask<Boolean> second =
          new FutureTask<>(
              () -> {
                Thread.currentThread().interrupt();
                return cache.readBytes(0, 8).length == 8 && Thread.interrupted();
              });
      Thread thread = new Thread(second);
      thread.start();
      while (thread.isAlive() && thread.getState() != Thread.State.WAITING) {
        Thread.sleep(1);
      }
      source.mayRead.release();
      assertTrue(second.get());
    }
  }
}
