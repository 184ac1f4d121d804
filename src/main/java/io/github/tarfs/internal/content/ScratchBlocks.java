package io.github.tarfs.internal.content;

import io.github.tarfs.internal.base.Scale;
import io.github.tarfs.internal.bytes.SpillStore;
import io.github.tarfs.internal.bytes.Store;
import io.github.tarfs.internal.bytes.TempSpace;
import java.io.Closeable;
import java.io.IOException;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * Numbered blocks for content that cannot go straight into place. All files share one store, so any
 * number of them take bounded memory and one descriptor.
 */
public final class ScratchBlocks implements Closeable {
  public static final int BLOCK = 4096;

  private final int mostExcessFree = Scale.of(2 << 20) / BLOCK;

  private final TempSpace space;
  private final Set<FileContent> holders = new HashSet<>();
  private volatile Store store;
  private int allocated;
  private int[] free = new int[0];
  private int freeCount;

  public ScratchBlocks(TempSpace space) {
    this.space = space;
    this.store = new SpillStore(space);
  }

  Store store() {
    return store;
  }

  /** Where a block lies in the store. Numbers start at 1. */
  static long position(int block) {
    return (block - 1L) * BLOCK;
  }

  int allocate() throws IOException {
    if (freeCount > 0) {
      return free[--freeCount];
    }
    if (allocated == Integer.MAX_VALUE) {
      throw new IOException("uncommitted content exceeds the limit of 8 TiB of temporary space");
    }
    return ++allocated;
  }

  void free(int block) {
    if (freeCount == free.length) {
      free = Arrays.copyOf(free, Math.max(16, 2 * freeCount));
    }
    free[freeCount++] = block;
  }

  void hold(FileContent content) {
    holders.add(content);
  }

  void letGo(FileContent content) {
    holders.remove(content);
  }

  /** The contents that have blocks here. */
  public List<FileContent> holders() {
    return List.copyOf(holders);
  }

  /** Gives memory and temporary space back, once most of it is free. */
  public void shrink() throws IOException {
    if (holders.isEmpty() && allocated > 0) {
      Store used = store;
      store = new SpillStore(space);
      allocated = 0;
      freeCount = 0;
      free = new int[0];
      used.close();
    } else if (freeCount > allocated / 2 + mostExcessFree) {
      int needed = allocated - freeCount;
      free = Arrays.stream(free, 0, freeCount).filter(block -> block <= needed).toArray();
      freeCount = free.length;
      for (FileContent content : holders) {
        content.moveBlocksAbove(needed);
      }
      allocated = needed;
      store.truncate(position(needed + 1));
    }
  }

  @Override
  public void close() throws IOException {
    store.close();
  }
}
