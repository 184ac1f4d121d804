package io.github.tarfs.internal.index;

import io.github.tarfs.internal.base.Option;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** All that a scan learns of an archive. A later scan can go on where the last one ended. */
public final class Index {
  private static final int MOST_WARNINGS = 1000;

  final Arena arena = new Arena();
  public final long seed;
  private final NameTree tree;
  private final MemberTable members;

  /** Pairs of a data member and a node that was given it by, or for, a hard link. */
  final Pages links = new Pages();

  /** Pairs of offsets: the start and end of each global pax header. */
  final Pages globals = new Pages();

  /** A checksum of each member's headers, kept only for an index that is to be saved. */
  public final Pages fingerprints = new Pages();

  public final List<String> warnings = new ArrayList<>();
  public long droppedWarnings;

  /** Members and implied directories so far. */
  public long entries;

  /** Whether the members are those of several archives, so that their order is no archive's. */
  public boolean merged;

  /** Where the last member, or global header, ends. */
  public long end;

  private final Map<Integer, Set<Integer>> linkedNodes = new HashMap<>();
  private long linksRead;
  private final Map<Integer, List<Integer>> liveNames = new HashMap<>();
  private int namesValidAt;

  public Index(long seed) {
    this(seed, null);
  }

  private Index(long seed, @Nullable MemberTable shared) {
    this.seed = seed;
    this.tree = new NameTree(arena, seed);
    this.members = shared != null ? shared : new MemberTable(arena);
  }

  /** What it takes to read this archive's members once they have been copied to {@code table}. */
  public Index over(MemberTable table) {
    Index rest = new Index(seed, table);
    for (int i = 0; i < globalCount(); i++) {
      rest.addGlobal(globalStart(i), globalEnd(i));
    }
    return rest;
  }

  public NameTree tree() {
    return tree;
  }

  public MemberTable members() {
    return members;
  }

  public long entries() {
    return entries;
  }

  public long end() {
    return end;
  }

  /** The sections that a saved index holds, in its order. */
  public List<Pages> sections() {
    return List.of(arena.pages, members.rows, members.times, links, globals, fingerprints);
  }

  /** Tells whether a page that was saved says the same as that of one of the {@link #sections}. */
  public boolean agrees(Pages section, int number, byte[] saved) {
    byte[] own = new byte[Pages.PAGE];
    section.copyPage(number, own);
    return Arrays.equals(saved, 0, Pages.PAGE, own, 0, Pages.PAGE)
        || (section == members.rows && MemberTable.agree(saved, own));
  }

  public int fingerprint(int member) {
    return fingerprints.getInt((long) member * Integer.BYTES);
  }

  public void warn(String message) {
    if (warnings.size() == MOST_WARNINGS) {
      droppedWarnings++;
    } else if (warnings.isEmpty() || !warnings.get(warnings.size() - 1).equals(message)) {
      warnings.add(message);
    }
  }

  /** The warnings about members. */
  public List<String> warnings() {
    List<String> all = new ArrayList<>();
    for (String warning : warnings) {
      all.add(Option.fill(warning));
    }
    if (droppedWarnings > 0) {
      all.add("and " + droppedWarnings + " more warnings about members");
    }
    return all;
  }

  void addLink(int holder, int node) {
    long at = links.grow(2 * Integer.BYTES);
    links.putInt(at, holder);
    links.putInt(at + Integer.BYTES, node);
  }

  /** The nodes in the tree that show a {@linkplain MemberTable#LINKED linked} member's data. */
  public synchronized List<Integer> namesOf(int holder) {
    for (; linksRead < links.length(); linksRead += 2 * Integer.BYTES) {
      linkedNodes
          .computeIfAbsent(links.getInt(linksRead), key -> new LinkedHashSet<>())
          .add(links.getInt(linksRead + Integer.BYTES));
    }
    if (namesValidAt != members.count()) {
      namesValidAt = members.count();
      liveNames.clear();
    }
    return liveNames.computeIfAbsent(holder, this::findNames);
  }

  private List<Integer> findNames(int holder) {
    return linkedNodes.getOrDefault(holder, Set.of()).stream()
        .filter(node -> !tree.isDirectory(node) && members.holder(tree.member(node)) == holder)
        .filter(tree::isReachable)
        .toList();
  }

  /** The members that have a name in the tree. */
  public BitSet visibleMembers() {
    BitSet visible = new BitSet();
    int node = NameTree.ROOT;
    while (node != NameTree.NONE) {
      if (tree.member(node) != NameTree.IMPLIED) {
        visible.set(tree.member(node));
      }
      int next = tree.isDirectory(node) ? tree.firstChild(node) : NameTree.NONE;
      for (; next == NameTree.NONE && node != NameTree.NONE; node = tree.parent(node)) {
        next = tree.nextSibling(node);
      }
      node = next;
    }
    return visible;
  }

  public int globalCount() {
    return (int) (globals.length() / (2 * Long.BYTES));
  }

  public long globalStart(int number) {
    return globals.getLong(2L * Long.BYTES * number);
  }

  public long globalEnd(int number) {
    return globals.getLong(2L * Long.BYTES * number + Long.BYTES);
  }

  public void addGlobal(long from, long to) {
    long at = globals.grow(2 * Long.BYTES);
    globals.putLong(at, from);
    globals.putLong(at + Long.BYTES, to);
  }
}
