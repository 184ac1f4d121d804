package io.github.tarfs.internal.content;

import static io.github.tarfs.internal.base.Causes.withCause;
import static io.github.tarfs.internal.content.ScratchBlocks.BLOCK;

import io.github.tarfs.internal.base.Closer;
import io.github.tarfs.internal.base.GatedLock;
import io.github.tarfs.internal.base.RefCount;
import io.github.tarfs.internal.base.Scale;
import io.github.tarfs.internal.bytes.Buffers;
import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.bytes.UnreadableSource;
import io.github.tarfs.internal.format.SparseMap;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Objects;
import java.util.concurrent.locks.StampedLock;
import org.apache.commons.io.function.IORunnable;
import org.jspecify.annotations.Nullable;

/**
 * The content of a file that is being or has been written: a base, which is staged or committed
 * bytes, under the scratch blocks that replace parts of it. What neither covers reads as zeros.
 *
 * <p>Changes come under the volume's writer lock. Readers take only this content's own lock.
 */
public final class FileContent implements Source {

  /** Holes smaller than this in all are not worth a format that some readers lack. */
  private static final int LEAST_HOLES = 1 << 20;

  private final StampedLock lock = new GatedLock();
  private final ScratchBlocks scratch;
  private @Nullable Source base;
  private long baseSize;
  private @Nullable SparseMap baseMap;
  private @Nullable BlockMap blocks;
  private volatile long size;

  public int handles;
  public int writers;

  /** How many of the handles cannot read. */
  public int writeOnly;

  /** Whether a rollback has cut this content off from its file. */
  public boolean revoked;

  /** The archive that holds the base, if this content must keep that open by itself. */
  public @Nullable RefCount pin;

  public FileContent(ScratchBlocks scratch) {
    this.scratch = scratch;
  }

  @Override
  public long size() {
    return size;
  }

  /** What lies under the scratch blocks, if anything does. */
  public @Nullable Source base() {
    return base;
  }

  /** Tells whether the content is its base, with nothing written over it or added to it. */
  public boolean isJustBase() {
    return blocks == null && baseSize == size;
  }

  /** Makes the content that of {@code source}, which it closes once it no longer needs it. */
  public void rebase(Source source, @Nullable SparseMap map) throws IOException {
    reset(source, source.size(), map);
  }

  public void discard() throws IOException {
    reset(null, 0, null);
  }

  /** Lets go of the bytes but keeps the size. Reading then fails, with this cause. */
  public void lose(@Nullable Throwable cause) throws IOException {
    String reason = "the changes to this file were rolled back; open it again";
    reset(new UnreadableSource(() -> withCause(new IOException(reason), cause)), size, null);
  }

  private void reset(@Nullable Source source, long length, @Nullable SparseMap map)
      throws IOException {
    Source old = base;
    long stamp = lock.writeLock();
    try {
      base = source;
      baseSize = length;
      baseMap = map;
      size = length;
      if (blocks != null) {
        blocks.freeFrom(0, scratch);
        blocks = null;
        scratch.letGo(this);
      }
    } finally {
      lock.unlockWrite(stamp);
    }
    Closer.closeAll(old);
  }

  /** A content of its own with the same bytes, in scratch blocks. */
  public FileContent copy() throws IOException {
    FileContent copy = new FileContent(scratch);
    try {
      copy.rebase(this, sparseMap());
      copy.evict();
    } catch (Throwable e) {
      Closer.closeAfter(e, copy::discard);
      throw e;
    }
    return copy;
  }

  /** Lets {@code change} write the base itself, which is then all of the {@code newSize} bytes. */
  public void changeBase(long newSize, IORunnable change) throws IOException {
    long stamp = lock.writeLock();
    try {
      change.run();
      baseSize = newSize;
      size = newSize;
    } finally {
      lock.unlockWrite(stamp);
    }
  }

  @Override
  public int read(long position, ByteBuffer into) throws IOException {
    long stamp = lock.readLock();
    try {
      if (position >= size) {
        return -1;
      }
      long most = Math.min(into.remaining(), size - position);
      if (blocks == null) {
        return readBase(position, into, most);
      }
      long run = Math.min(most, run(blocks, position, most));
      int block = blocks.get(position / BLOCK);
      return block == BlockMap.NONE
          ? readBase(position, into, run)
          : Buffers.readAtMost(
              scratch.store(), ScratchBlocks.position(block) + position % BLOCK, into, run);
    } finally {
      lock.unlockRead(stamp);
    }
  }

  /** How far from {@code position} the blocks are all absent, or all in a row in the store. */
  private static long run(BlockMap map, long position, long wanted) {
    long index = position / BLOCK;
    int first = map.get(index);
    long length = BLOCK - position % BLOCK;
    for (int i = 1; length < wanted; i++, length += BLOCK) {
      if (map.get(index + i) != (first == BlockMap.NONE ? BlockMap.NONE : first + i)) {
        break;
      }
    }
    return length;
  }

  private int readBase(long position, ByteBuffer into, long most) throws IOException {
    if (base == null || position >= baseSize) {
      Buffers.putZeros(into, (int) most);
      return (int) most;
    }
    int count = Buffers.readAtMost(base, position, into, Math.min(most, baseSize - position));
    if (count < 0) {
      throw new EOFException("the archive was cut short while open");
    }
    return count;
  }

  public void write(long position, ByteBuffer from) throws IOException {
    long stamp = lock.writeLock();
    try {
      long end = position + from.remaining();
      BlockMap map = ownBlocks();
      for (long index = position / BLOCK; index * BLOCK < end; index++) {
        if (map.get(index) == BlockMap.NONE) {
          boolean whole = index * BLOCK >= position && (index + 1) * BLOCK <= end;
          map.put(index, whole ? scratch.allocate() : copyOfBase(index));
        }
      }
      for (long at = position; at < end; ) {
        int count = (int) Math.min(end - at, run(map, at, end - at));
        scratch
            .store()
            .write(
                ScratchBlocks.position(map.get(at / BLOCK)) + at % BLOCK,
                Buffers.take(from, count));
        at += count;
      }
      size = Math.max(size, end);
    } finally {
      lock.unlockWrite(stamp);
    }
  }

  private BlockMap ownBlocks() {
    if (blocks == null) {
      blocks = new BlockMap();
      scratch.hold(this);
    }
    return blocks;
  }

  private int copyOfBase(long index) throws IOException {
    ByteBuffer bytes = ByteBuffer.allocate(BLOCK);
    while (bytes.hasRemaining()) {
      readBase(index * BLOCK + bytes.position(), bytes, bytes.remaining());
    }
    int block = scratch.allocate();
    scratch.store().write(ScratchBlocks.position(block), bytes.flip());
    return block;
  }

  /** Sets the length. Growing adds a hole. */
  public void resize(long newSize) throws IOException {
    if (newSize == 0) {
      discard();
      return;
    }
    long stamp = lock.writeLock();
    try {
      if (newSize < size && blocks != null) {
        int last = blocks.get(newSize / BLOCK);
        int kept = (int) (newSize % BLOCK);
        if (last != BlockMap.NONE && kept > 0) {
          scratch
              .store()
              .write(ScratchBlocks.position(last) + kept, ByteBuffer.allocate(BLOCK - kept));
        }
        blocks.freeFrom((newSize + BLOCK - 1) / BLOCK, scratch);
      }
      baseSize = Math.min(baseSize, newSize);
      size = newSize;
    } finally {
      lock.unlockWrite(stamp);
    }
  }

  /** Copies the base into scratch blocks, so that its old bytes can be used again. */
  public void evict() throws IOException {
    SparseMap data = baseData();
    for (int range = 0; range < data.count(); range++) {
      for (long index = data.start(range) / BLOCK; index * BLOCK < data.end(range); index++) {
        if (blocks == null || blocks.get(index) == BlockMap.NONE) {
          int block = copyOfBase(index);
          long stamp = lock.writeLock();
          try {
            ownBlocks().put(index, block);
          } finally {
            lock.unlockWrite(stamp);
          }
        }
      }
    }
    Source old = base;
    long stamp = lock.writeLock();
    base = null;
    baseSize = 0;
    baseMap = null;
    lock.unlockWrite(stamp);
    Closer.closeAll(old);
  }

  /** Moves the scratch blocks above {@code highest} into free ones, and frees none. */
  void moveBlocksAbove(int highest) throws IOException {
    BlockMap map = Objects.requireNonNull(blocks);
    for (long index = map.next(0); index >= 0; index = map.next(index + 1)) {
      if (map.get(index) > highest) {
        byte[] bytes = scratch.store().readBytes(ScratchBlocks.position(map.get(index)), BLOCK);
        int block = scratch.allocate();
        scratch.store().write(ScratchBlocks.position(block), ByteBuffer.wrap(bytes));
        long stamp = lock.writeLock();
        map.put(index, block);
        lock.unlockWrite(stamp);
      }
    }
  }

  private SparseMap baseData() {
    SparseMap.Builder data = new SparseMap.Builder();
    if (baseMap == null) {
      data.add(0, baseSize);
    }
    for (int i = 0; baseMap != null && i < baseMap.count() && baseMap.start(i) < baseSize; i++) {
      data.add(baseMap.start(i), Math.min(baseMap.end(i), baseSize));
    }
    return data.build(baseSize);
  }

  /** Where the holes are, or null if the content is best stored whole. */
  public @Nullable SparseMap sparseMap() {
    int leastHoles = Scale.of(LEAST_HOLES);
    if (baseMap == null && baseSize > size - leastHoles) {
      return null;
    }
    SparseMap below = baseData();
    SparseMap.Builder data = new SparseMap.Builder();
    long index = blocks == null ? -1 : blocks.next(0);
    for (int range = 0; range < below.count() || index >= 0; ) {
      if (blocks == null
          || index < 0
          || (range < below.count() && below.start(range) <= index * BLOCK)) {
        data.add(below.start(range), below.end(range));
        range++;
      } else {
        data.add(index * BLOCK, Math.min(size, (index + 1) * BLOCK));
        index = blocks.next(index + 1);
      }
    }
    SparseMap map = data.build(size);
    return size - map.dataBytes() >= (baseMap != null ? 1 : leastHoles) ? map : null;
  }

  @Override
  public void close() {}
}
