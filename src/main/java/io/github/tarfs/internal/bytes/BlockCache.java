package io.github.tarfs.internal.bytes;

import io.github.tarfs.internal.base.Closer;
import io.github.tarfs.internal.base.Waits;
import java.io.IOException;
import java.lang.ref.SoftReference;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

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

  /** However many readers share the cache, each may read this far ahead. */
  private static final int LEAST_SHARE = 256 << 10;

  /** A scan that skips less than this does better to read on than to ask for each header. */
  private static final int LONGEST_SKIP = 1 << 20;

  /** How many of the latest blocks can be carried on from, and so how many readers are noticed. */
  private static final int RUNS = 8;

  private final Source source;
  private final boolean changing;
  private final Overflow overflow;

  /** The blocks on the heap, the least recently used first. */
  private final Set<Block> used = new LinkedHashSet<>();

  /** The blocks that were fetched ahead for a reader who has not yet got through them. */
  private final Set<Block> ahead = new HashSet<>();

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
    private volatile SoftReference<byte[]> bytes = new SoftReference<>(null);

    private volatile @Nullable Source kept;

    Block(long start, int length, long run) {
      this.start = start;
      this.length = length;
      this.run = run;
    }

    long end() {
      return start + length;
    }

    private @Nullable Source fetched() {
      byte[] onHeap = bytes.get();
      return onHeap != null ? new ArraySource(onHeap) : kept;
    }

    Source content() throws IOException {
      Source content = fetched();
      if (content != null) {
        return content;
      }
      waits().lock(loading);
      try {
        content = fetched();
        return content != null ? content : fetch();
      } finally {
        loading.unlock();
      }
    }

    private Source fetch() throws IOException {
      byte[] room = new byte[length];
      int count = source.readUpTo(start, ByteBuffer.wrap(room));
      byte[] loaded = count == length ? room : Arrays.copyOf(room, count);
      bytes = new SoftReference<>(loaded);
      admit(this);
      for (Block oldest; (oldest = takeSurplus()) != null; ) {
        oldest.leaveHeap();
      }
      return new ArraySource(loaded);
    }

    private void leaveHeap() {
      byte[] onHeap = bytes.get();
      kept = onHeap == null ? null : overflow.keep(onHeap);
      if (kept != null) {
        bytes.clear();
      } else {
        forget(this);
      }
    }
  }

  private BlockCache(Source source, boolean changing, TempSpace space, long mostKept) {
    this.source = source;
    this.changing = changing;
    this.overflow = new Overflow(space, mostKept);
  }

  /** Takes over a source whose bytes never change: it fails rather than give others. */
  public static BlockCache ofFixed(Source source) {
    return ofFixed(source, TempSpace.MEMORY, 0);
  }

  /** The same, but up to {@code mostKept} bytes that leave the heap move to {@code space}. */
  public static BlockCache ofFixed(Source source, TempSpace space, long mostKept) {
    return new BlockCache(source, false, space, mostKept);
  }

  /** Takes over a source that can be written in place. */
  public static BlockCache ofChanging(Source source) {
    return new BlockCache(source, true, TempSpace.MEMORY, 0);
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
    return block.content().read(position - block.start, into);
  }

  private synchronized Block blockFor(long position, int wanted, long left) {
    Map.Entry<Long, Block> floor = blocks.floorEntry(position);
    Block block = floor == null ? null : floor.getValue();
    if (block == null || position >= block.end()) {
      block = plan(block, position, wanted, left);
      blocks.put(position, block);
    } else if (used.remove(block)) {
      used.add(block);
    }
    if (position + wanted >= block.end()) {
      ahead.remove(block);
    }
    block.lastUse = ++uses;
    block.lastRead = position;
    return block;
  }

  /** A new block at {@code position}; {@code before} is the nearest one below it. */
  private Block plan(@Nullable Block before, long position, int wanted, long left) {
    long run = 0;
    boolean readsAhead = false;
    if (before != null && carriesOn(before, position, wanted)) {
      ahead.remove(before);
      run = before.run;
      // One long skip may be chance, as when a lookup follows the read of a file's start.
      readsAhead = run != before.length || position - before.end() <= SMALL_READ;
    }
    // Readers share half of the room, or one's block would push another's out before it is read.
    long share = Math.max(LEAST_SHARE, CAPACITY / 2 / (ahead.size() + 1));
    long length =
        readsAhead
            ? Math.min(share, Math.max(run, LEAST_RUN - run))
            : Math.max(LEAST_FETCH, Math.min(SMALL_READ, 4L * wanted));
    Long next = blocks.higherKey(position);
    length =
        Math.min(
            Math.max(length, wanted),
            Math.min(CAPACITY / 2, next == null ? left : Math.min(left, next - position)));
    Block block = new Block(position, (int) length, run + length);
    if (readsAhead) {
      ahead.add(block);
    }
    return block;
  }

  private synchronized void admit(Block block) {
    if (block.equals(blocks.get(block.start)) && used.add(block)) {
      held += block.length;
    }
  }

  /** The next block that has to leave the heap, if any. */
  private synchronized @Nullable Block takeSurplus() {
    if (held <= CAPACITY) {
      return null;
    }
    Block oldest = used.iterator().next();
    used.remove(oldest);
    ahead.remove(oldest);
    held -= oldest.length;
    return oldest;
  }

  private synchronized void forget(Block block) {
    blocks.remove(block.start, block);
  }

  private boolean carriesOn(Block before, long position, int wanted) {
    return position - before.end() <= Math.min(SMALL_READ, before.run / 4)
        || (wanted <= SMALL_READ
            && uses - before.lastUse < RUNS
            && position - before.lastRead <= LONGEST_SKIP);
  }

  @Override
  public Waits waits() {
    return source.waits();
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
    ahead.clear();
    held = 0;
  }

  @Override
  public void close() throws IOException {
    clear();
    Closer.closeAll(source, overflow);
  }
}
