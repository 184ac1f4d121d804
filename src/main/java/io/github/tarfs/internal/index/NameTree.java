package io.github.tarfs.internal.index;

import io.github.tarfs.internal.base.Keys;

/**
 * The committed tree, with no object per name. A node is a record that holds its own name. A
 * directory chains its children in archive order, and a large one also has a hash table of them.
 */
public final class NameTree {
  /** No node. */
  public static final int NONE = 0;

  /** The member of a directory that the archive only implies. */
  public static final int IMPLIED = -1;

  public static final int ROOT = 1;

  // A node. TARGET is a member's number, or a directory record negated.
  private static final int PARENT = 0;
  private static final int TARGET = 1;
  private static final int NEXT = 2;
  private static final int TAG = 3;
  private static final int NAME = 4;

  // A directory record.
  private static final int MEMBER = 0;
  private static final int FIRST = 1;
  private static final int LAST = 2;
  private static final int COUNT = 3;
  private static final int TABLE = 4;
  private static final int TABLE_BITS = 5;
  private static final int DIRECTORY_WORDS = 6;

  /** A tag is the name's length, under the first bits of its hash. */
  private static final int LENGTH_MASK = (1 << 17) - 1;

  /** A tag that no name has. */
  private static final int HIDDEN = 0;

  private static final int MOST_WITHOUT_TABLE = 8;
  private static final int LEAST_TABLE_BITS = 5;

  private final Arena arena;

  /** Random, so that no archive can be built to make names collide. */
  private final long seed;

  /** An outgrown table of each size, for the next directory that needs one. */
  private final int[] spareTables = new int[Integer.SIZE];

  NameTree(Arena arena, long seed) {
    this.arena = arena;
    this.seed = seed;
  }

  public void createRoot() {
    setDirectory(arena.allocate(NAME), IMPLIED);
  }

  public boolean isDirectory(int node) {
    return arena.get(node, TARGET) < 0;
  }

  /** The member that put this name here, or {@link #IMPLIED}. */
  public int member(int node) {
    int target = arena.get(node, TARGET);
    return target >= 0 ? target : arena.get(-target, MEMBER);
  }

  public int parent(int node) {
    return arena.get(node, PARENT);
  }

  public int firstChild(int directory) {
    return arena.get(record(directory), FIRST);
  }

  public int nextSibling(int node) {
    return arena.get(node, NEXT);
  }

  public int childCount(int directory) {
    return arena.get(record(directory), COUNT);
  }

  private int record(int directory) {
    return -arena.get(directory, TARGET);
  }

  public int nameLength(int node) {
    return arena.get(node, TAG) & LENGTH_MASK;
  }

  /** Copies the node's name to the last bytes of {@code into}, from {@code at}. */
  public void copyName(int node, byte[] into, int at) {
    arena.pages.get(Arena.position(node, NAME), into, at, into.length);
  }

  public byte[] name(int node) {
    byte[] name = new byte[nameLength(node)];
    copyName(node, name, 0);
    return name;
  }

  /** Tells whether the node is still in the tree: no directory above it was replaced. */
  public boolean isReachable(int node) {
    for (int at = node; at != ROOT; at = parent(at)) {
      byte[] name = name(at);
      if (!isDirectory(parent(at)) || child(parent(at), name, 0, name.length) != at) {
        return false;
      }
    }
    return true;
  }

  /** The child of that name, or {@link #NONE}. */
  public int child(int directory, byte[] name, int from, int to) {
    return to - from > LENGTH_MASK
        ? NONE
        : find(record(directory), hash(name, from, to), name, from, to);
  }

  private int find(int record, long hash, byte[] name, int from, int to) {
    int tag = tag(hash, to - from);
    int table = arena.get(record, TABLE);
    if (table == NONE) {
      int node = arena.get(record, FIRST);
      for (int i = 0; node != NONE && i <= MOST_WITHOUT_TABLE; i++, node = nextSibling(node)) {
        if (matches(node, tag, name, from, to)) {
          return node;
        }
      }
      return NONE;
    }
    int bits = arena.get(record, TABLE_BITS);
    int mask = (1 << bits) - 1;
    // The bounds on both loops are for a reader that races with a commit, and then tries again.
    for (int i = 0; i <= mask; i++) {
      int node = arena.get(table, (home(hash, bits) + i) & mask);
      if (node == NONE || matches(node, tag, name, from, to)) {
        return node;
      }
    }
    return NONE;
  }

  private boolean matches(int node, int tag, byte[] name, int from, int to) {
    return arena.get(node, TAG) == tag
        && arena.pages.holds(Arena.position(node, NAME), name, from, to);
  }

  /** The child of that name; or, negated, a new one that the caller must give a target. */
  int childOrNew(int directory, byte[] name, int from, int to) {
    int record = record(directory);
    long hash = hash(name, from, to);
    int node = find(record, hash, name, from, to);
    if (node != NONE) {
      return node;
    }
    node = arena.allocate(NAME + Arena.wordsFor(to - from));
    arena.set(node, PARENT, directory);
    arena.set(node, TAG, tag(hash, to - from));
    arena.pages.put(Arena.position(node, NAME), name, from, to);
    int count = arena.get(record, COUNT) + 1;
    if (count == 1) {
      arena.set(record, FIRST, node);
    } else {
      arena.set(arena.get(record, LAST), NEXT, node);
    }
    arena.set(record, LAST, node);
    arena.set(record, COUNT, count);
    if (count > MOST_WITHOUT_TABLE) {
      int bits = arena.get(record, TABLE_BITS);
      if (count > (5L << bits) / 8) {
        rebuildTable(record, Math.max(LEAST_TABLE_BITS, bits + 1));
      } else {
        insert(arena.get(record, TABLE), bits, hash, node);
      }
    }
    return -node;
  }

  /**
   * Takes a node's name away, so that no lookup finds it. It stays among its directory's children
   * until {@link #removeHidden}, since to unchain each at once would take quadratic time.
   */
  public void hide(int node) {
    arena.set(node, TAG, HIDDEN);
  }

  public void removeHidden(int directory) {
    int record = record(directory);
    int count = 0;
    int last = NONE;
    int node = firstChild(directory);
    arena.set(record, FIRST, NONE);
    for (int next; node != NONE; node = next) {
      next = nextSibling(node);
      arena.set(node, NEXT, NONE);
      if (arena.get(node, TAG) != HIDDEN) {
        if (count++ == 0) {
          arena.set(record, FIRST, node);
        } else {
          arena.set(last, NEXT, node);
        }
        last = node;
      }
    }
    arena.set(record, LAST, last);
    arena.set(record, COUNT, count);
    if (count > MOST_WITHOUT_TABLE) {
      rebuildTable(record, arena.get(record, TABLE_BITS));
    } else {
      arena.set(record, TABLE, NONE);
      arena.set(record, TABLE_BITS, 0);
    }
  }

  private void rebuildTable(int record, int bits) {
    int table = spareTables[bits];
    if (table == NONE) {
      table = arena.allocate(1L << bits);
    } else {
      spareTables[bits] = NONE;
      for (int i = 0; i < 1 << bits; i++) {
        arena.set(table, i, NONE);
      }
    }
    for (int node = arena.get(record, FIRST); node != NONE; node = nextSibling(node)) {
      if (arena.get(node, TAG) != HIDDEN) {
        insert(table, bits, leadingHash(node, bits), node);
      }
    }
    spareTables[arena.get(record, TABLE_BITS)] = arena.get(record, TABLE);
    arena.set(record, TABLE, table);
    arena.set(record, TABLE_BITS, bits);
  }

  /** A number that starts with so many bits of the node's hash. Its tag mostly has enough. */
  private long leadingHash(int node, int bits) {
    if (bits <= Integer.numberOfLeadingZeros(LENGTH_MASK)) {
      return (long) arena.get(node, TAG) << Integer.SIZE;
    }
    byte[] name = name(node);
    return hash(name, 0, name.length);
  }

  /** The slot at which the search for a hash begins. */
  private static int home(long hash, int bits) {
    return (int) (hash >>> (Long.SIZE - bits));
  }

  private void insert(int table, int bits, long hash, int node) {
    int mask = (1 << bits) - 1;
    int slot = home(hash, bits);
    while (arena.get(table, slot) != NONE) {
      slot = (slot + 1) & mask;
    }
    arena.set(table, slot, node);
  }

  /** Makes the node a file, link or device. If it was a directory, its children are gone. */
  void setLeaf(int node, int member) {
    arena.set(node, TARGET, member);
  }

  /** Makes the node a directory. If it was one, it keeps its children. */
  void setDirectory(int node, int member) {
    if (!isDirectory(node)) {
      arena.set(node, TARGET, -arena.allocate(DIRECTORY_WORDS));
    }
    arena.set(record(node), MEMBER, member);
  }

  private static int tag(long hash, int length) {
    return ((int) (hash >>> Integer.SIZE) & ~LENGTH_MASK) | length;
  }

  private long hash(byte[] name, int from, int to) {
    long hash = seed + (to - from);
    int i = from;
    for (; i + Long.BYTES <= to; i += Long.BYTES) {
      long low = Integer.toUnsignedLong(Keys.word(name, i, to));
      hash = mix(hash ^ low ^ (long) Keys.word(name, i + Integer.BYTES, to) << Integer.SIZE);
    }
    long rest = 0;
    for (; i < to; i++) {
      rest = rest << 8 | (name[i] & 0xff);
    }
    return mix(mix(hash ^ rest));
  }

  /** Folds the two halves of a 128-bit product, by the golden ratio. */
  private static long mix(long value) {
    long factor = 0x9e3779b97f4a7c15L;
    return value * factor ^ Math.multiplyHigh(value, factor);
  }
}
