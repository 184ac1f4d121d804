package io.github.tarfs.internal.commit;

import java.util.Map;
import java.util.TreeMap;

/** Which scratch block, if any, holds each block of a file. */
final class BlockMap {
  static final int NONE = 0;

  private static final int GROUP = 256;

  private final TreeMap<Long, int[]> groups = new TreeMap<>();

  int get(long index) {
    int[] group = groups.get(index / GROUP);
    return group == null ? NONE : group[(int) (index % GROUP)];
  }

  void put(long index, int block) {
    groups.computeIfAbsent(index / GROUP, key -> new int[GROUP])[(int) (index % GROUP)] = block;
  }

  /** The first index from {@code from} on that has a block, or -1. */
  long next(long from) {
    for (Map.Entry<Long, int[]> group : groups.tailMap(from / GROUP).entrySet()) {
      long first = group.getKey() * GROUP;
      for (int i = (int) Math.max(0, from - first); i < GROUP; i++) {
        if (group.getValue()[i] != NONE) {
          return first + i;
        }
      }
    }
    return -1;
  }

  /** Frees the blocks from {@code from} on, last first, so that they are taken again in order. */
  void freeFrom(long from, ScratchSpace scratch) {
    for (Map.Entry<Long, int[]> group :
        groups.tailMap(from / GROUP, true).descendingMap().entrySet()) {
      int[] blocks = group.getValue();
      for (int i = GROUP - 1; i >= 0 && group.getKey() * GROUP + i >= from; i--) {
        if (blocks[i] != NONE) {
          scratch.free(blocks[i]);
          blocks[i] = NONE;
        }
      }
    }
    groups.tailMap(from / GROUP, false).clear();
  }
}
