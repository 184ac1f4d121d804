package io.github.tarfs.internal.content;

import java.util.Arrays;
import java.util.Map;
import java.util.TreeMap;

/** Which scratch block, if any, holds each block of a file. */
final class BlockMap {
  static final int NONE = 0;

  private static final int GROUP = 256;
  private static final int SMALL_GROUP = 4;

  private final TreeMap<Long, int[]> groups = new TreeMap<>();

  int get(long index) {
    int[] group = groups.get(index / GROUP);
    return group == null || index % GROUP >= group.length ? NONE : group[(int) (index % GROUP)];
  }

  void put(long index, int block) {
    int at = (int) (index % GROUP);
    int[] group = groups.get(index / GROUP);
    if (group == null || at >= group.length) {
      // Most files here have a block or two, and there can be many of them.
      int length = index < SMALL_GROUP ? SMALL_GROUP : GROUP;
      group = group == null ? new int[length] : Arrays.copyOf(group, length);
      groups.put(index / GROUP, group);
    }
    group[at] = block;
  }

  /** The first index from {@code from} on that has a block, or -1. */
  long next(long from) {
    for (Map.Entry<Long, int[]> group : groups.tailMap(from / GROUP).entrySet()) {
      long first = group.getKey() * GROUP;
      for (int i = (int) Math.max(0, from - first); i < group.getValue().length; i++) {
        if (group.getValue()[i] != NONE) {
          return first + i;
        }
      }
    }
    return -1;
  }

  /** Frees the blocks from {@code from} on, last first, so that they are taken again in order. */
  void freeFrom(long from, ScratchBlocks scratch) {
    for (Map.Entry<Long, int[]> group :
        groups.tailMap(from / GROUP, true).descendingMap().entrySet()) {
      int[] blocks = group.getValue();
      for (int i = blocks.length - 1; i >= 0 && group.getKey() * GROUP + i >= from; i--) {
        if (blocks[i] != NONE) {
          scratch.free(blocks[i]);
          blocks[i] = NONE;
        }
      }
    }
    groups.tailMap(from / GROUP, false).clear();
  }
}
