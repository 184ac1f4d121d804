package io.github.tarfs.internal.bytes;

import java.io.IOException;
import java.lang.ref.SoftReference;
import java.nio.ByteBuffer;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.locks.ReentrantLock;

/**
 * Fewer and larger reads of a source for which each read is a round trip. A read that carries on
 * where the last ones went fetches as much again as they covered; any other fetches little.
 */
public final class BlockCache implements Source {
  private static final long CAPACITY =
      Math.max(4 << 20, Math.min(Runtime.getRuntime().maxMemory() / 8, 32 << 20));
  private static final int LEAST_FETCH = 8 << 10;

  /** A read up to this size is taken to be followed by a few more like it. */
  private static final int SMALL_READ = 64 << 10;

  /** What a run covers after its second fetch: a gzip seek point's reach, or many small files. */
  private static final int LEAST_RUN = 768 << 10;

  /** A scan that skips less than this does better to read on than to ask for each header. */
  private static final int LONGEST_SKIP = 1 << 20;

  /** How many of the latest blocks can be carried on from, and so how many readers are noticed. */
  private static final int RUNS = 8;

  private final Source source;
  private final boolean changing;

  /** The least recently used first. */
  private final Set<Block> used = new LinkedHashSet<>();

  private final TreeMap<Long, Block> blocks = new TreeMap<>();
  private long held;
  private long uses;
  private volatile long size = -1;

  private final class Block {
    final long start;
    final int length;

    /** The bytes fetched in a row up to this block's end. */
    final long run;

    long lastUse;
    long lastRead;

    private final ReentrantLock loading = new ReentrantLock();

    /** Soft, so that many open archives cannot fill the heap. */
    private SoftReference<ByteBuffer> bytes = new SoftReference<>(null);

    Block(long start, int length, long run) {
      this.start = start;
      this.length = length;
      this.run = run;
    }

    long end() {
      return start + length;
    }

    ByteBuffer load() throws IOException {
      loading.lock();
      try {
        ByteBuffer loaded = bytes.get();
        if (loaded == null) {
          loaded = ByteBuffer.allocate(length);
          source.readUpTo(start, loaded);
          bytes = new SoftReference<>(loaded.flip());
        }
        return loaded;
      } finally {
        loading.unlock();
      }
    }
  }

  private BlockCache(Source source, boolean changing) {
    this.source = source;
    this.changing = changing;
  }

  /** Takes over a source whose bytes never change: it fails rather than give others. */
  public static BlockCache ofFixed(Source source) {
    return new BlockCache(source, false);
  }

  /** Takes over a source that can be written in place. */
  public static BlockCache ofChanging(Source source) {
    return new BlockCache(source, true);
  }

  @Override
  public long size() throws IOException {
    long known = size;
    if (known < 0 || changing) {
      known = source.size();
      size = known;
    }
    return known;
  }

  @Override
  public int read(long position, ByteBuffer into) throws IOException {
    long known = size;
    long left = (position < known ? known : size()) - position;
    if (left <= 0 || !into.hasRemaining()) {
      return left <= 0 ? -1 : 0;
    }
    Block block = blockFor(position, into.remaining(), left);
    ByteBuffer bytes = block.load();
    int offset = (int) (position - block.start);
    int count = Math.min(into.remaining(), bytes.limit() - offset);
    if (count <= 0) {
      return -1;
    }
    into.put(bytes.slice(offset, count));
    return count;
  }

  private synchronized Block blockFor(long position, int wanted, long left) {
    Map.Entry<Long, Block> floor = blocks.floorEntry(position);
    Block block = floor == null ? null : floor.getValue();
    if (block == null || position >= block.end()) {
      long run = block != null && carriesOn(block, position, wanted) ? block.run : 0;
      // One long skip may be chance, as when a lookup follows the read of a file's start.
      boolean chance = block != null && run == block.length && position - block.end() > SMALL_READ;
      long length =
          run > 0 && !chance
              ? Math.max(run, LEAST_RUN - run)
              : Math.max(LEAST_FETCH, Math.min(SMALL_READ, 4L * wanted));
      Long next = blocks.higherKey(position);
      length =
          Math.min(
              Math.max(length, wanted),
              Math.min(CAPACITY / 2, next == null ? left : Math.min(left, next - position)));
      block = new Block(position, (int) length, run + length);
      blocks.put(position, block);
      held += length;
    }
    used.remove(block);
    used.add(block);
    block.lastUse = ++uses;
    block.lastRead = position;
    for (Iterator<Block> oldest = used.iterator(); held > CAPACITY; ) {
      Block dropped = oldest.next();
      oldest.remove();
      blocks.remove(dropped.start);
      held -= dropped.length;
    }
    return block;
  }

  private boolean carriesOn(Block before, long position, int wanted) {
    return position - before.end() <= Math.min(SMALL_READ, before.run / 4)
        || (wanted <= SMALL_READ
            && uses - before.lastUse < RUNS
            && position - before.lastRead <= LONGEST_SKIP);
  }

  @Override
  public void refresh() {
    if (changing) {
      clear();
    }
  }

  private synchronized void clear() {
    size = -1;
    blocks.clear();
    used.clear();
    held = 0;
  }

  @Override
  public void close() throws IOException {
    clear();
    source.close();
  }
}
