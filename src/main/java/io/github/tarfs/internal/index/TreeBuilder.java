package io.github.tarfs.internal.index;

import static io.github.tarfs.internal.index.NameTree.IMPLIED;
import static io.github.tarfs.internal.index.NameTree.NONE;
import static io.github.tarfs.internal.index.NameTree.ROOT;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.entry.TarFormatException;
import io.github.tarfs.internal.base.Fault;
import io.github.tarfs.internal.base.Keys;
import io.github.tarfs.internal.format.Limits;
import io.github.tarfs.internal.format.MemberReader;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Puts each member where extraction would leave it. */
public final class TreeBuilder {
  private final Index index;
  private final NameTree tree;
  private final MemberTable members;
  private final Consumer<String> warnings;

  /** The last name added, whose directory the next one nearly always shares. */
  private byte @Nullable [] lastName;

  private int lastLeafStart;
  private int lastDirectory;

  private int linkedNode;

  /** The members before this one are another archive's, whose data no link replaces. */
  public int firstChangeable;

  /** For each link whose data is now that of a file, the member that first held that file. */
  private final Map<Integer, Integer> firstHolders = new HashMap<>();

  /** Tells {@code warnings} what is odd about the member being added. */
  public TreeBuilder(Index index, Consumer<String> warnings) {
    this.index = index;
    this.tree = index.tree();
    this.members = index.members();
    this.warnings = warnings;
  }

  /** The node that the last member named as its target, if it is a hard link that has one. */
  public int linkedNode() {
    return linkedNode;
  }

  /**
   * Adds the member that the reader has just read, and returns its node, or NONE if it has none.
   */
  public int add(MemberReader reader) throws TarFormatException {
    CleanName name = nameOf(reader);
    return add(members.add(reader), name, linkNameOf(reader), NONE);
  }

  public static CleanName nameOf(MemberReader reader) throws TarFormatException {
    CleanName name = CleanName.of(reader.name());
    if (name.components() > Limits.PATH_COMPONENTS) {
      throw reader.damage(
          reader.headerOffset(), new Fault(Fault.Kind.DAMAGED, Limits.PATH_TOO_DEEP));
    }
    return name;
  }

  /** Tells whether a member can be added without a warning, and by its name alone. */
  public static boolean isPlain(MemberReader reader, CleanName name) {
    return name.length() > 0 && !name.hadDotDot() && linkNameOf(reader) == null;
  }

  /** The target of a hard link, also of one that carries data; null for other members. */
  static @Nullable String linkNameOf(MemberReader reader) {
    return reader.type() == EntryType.HARD_LINK || reader.isLinkWithData()
        ? reader.fields().linkName()
        : null;
  }

  /**
   * Adds a member of the table.
   *
   * @param linkName as {@link #linkNameOf} gives it
   * @param formerTarget the node to link to if that name is gone, or NONE
   */
  public int add(int member, CleanName name, @Nullable String linkName, int formerTarget) {
    linkedNode = NONE;
    EntryType type = members.type(member);
    index.entries++;
    if (type == EntryType.LABEL) {
      return NONE;
    }
    if (name.hadDotDot()) {
      members.mark(member, MemberTable.DOT_DOT);
    }
    boolean linked = false;
    int sharer = NONE;
    if (linkName != null) {
      Resolver lookup = Resolver.followingLinks(index);
      int found = findTarget(linkName, lookup);
      int target =
          found != NONE || formerTarget == NONE || tree.isDirectory(formerTarget)
              ? found
              : formerTarget;
      if (type == EntryType.HARD_LINK) {
        linked = resolveHardLink(member, linkName, target, lookup.passedLink());
      } else {
        members.mark(member, MemberTable.REROUTED);
        sharer = target;
      }
    }
    int formerHolder = sharer == NONE ? member : members.holder(tree.member(sharer));
    if (name.length() == 0 && type != EntryType.DIRECTORY) {
      warnings.accept("it has no name and is left out of the tree");
      return NONE;
    }
    int node = name.length() == 0 ? ROOT : nodeFor(name, member);
    if (node == NONE || (name.hadDotDot() && node > 0 && !mayDisplace(node))) {
      warnings.accept("its name holds '..' and leads to a name already taken; it is left out");
      return NONE;
    }
    if (name.hadDotDot()) {
      warnings.accept("its name holds '..'; it is listed as /" + name.shown());
    }
    if (linked && node == linkedNode && members.holder(member) > tree.member(node)) {
      return NONE; // a link to its own name must not hide that the name is older than its data
    }
    if (formerHolder != member
        && formerHolder >= firstChangeable
        && members.type(formerHolder) == EntryType.FILE) {
      replaceData(formerHolder, member);
      index.addLink(member, sharer);
      linked = true;
    }
    if (node > 0) {
      forgetWay(); // the replaced node may be on the remembered way
    }
    node = Math.abs(node);
    if (type == EntryType.DIRECTORY) {
      tree.setDirectory(node, member);
    } else {
      tree.setLeaf(node, member);
    }
    if (linked) {
      index.addLink(members.holder(member), node);
    }
    return node;
  }

  /** Call when a directory or link has left the tree. */
  public void forgetWay() {
    lastName = null;
  }

  /** Gives all names of a file the data that a link to it carries, as libarchive does. */
  private void replaceData(int formerHolder, int link) {
    int first = Objects.requireNonNullElse(firstHolders.remove(formerHolder), formerHolder);
    members.turnIntoLink(formerHolder, first);
    members.turnIntoLink(first, link);
    firstHolders.put(link, first);
  }

  /** Files each name under its last holder. Doing so at each link would take quadratic time. */
  public void finish() {
    long end = firstHolders.isEmpty() ? 0 : index.links.length();
    for (long at = 0; at < end; at += 2 * Integer.BYTES) {
      int former = index.links.getInt(at);
      if (members.holder(former) != former) {
        index.addLink(members.holder(former), index.links.getInt(at + Integer.BYTES));
      }
    }
  }

  /** A member with {@code ..} in its name may replace only another such. */
  private boolean mayDisplace(int node) {
    return !tree.isDirectory(node) && members.is(tree.member(node), MemberTable.DOT_DOT);
  }

  /** The node for the name, negated if new; or NONE if its way is barred. */
  private int nodeFor(CleanName name, int member) {
    byte[] bytes = name.bytes();
    int leaf = name.leafStart();
    if (lastName == null || !Arrays.equals(bytes, 0, leaf, lastName, 0, lastLeafStart)) {
      lastName = null;
      Resolver lookup = Resolver.followingLinks(index);
      lastDirectory = makeDirectories(name, lookup);
      if (lastDirectory == NONE) {
        return NONE;
      }
      // Where a link leads can change with any later member, so that way is not remembered.
      if (lookup.passedLink()) {
        members.mark(member, MemberTable.REROUTED);
      } else {
        lastName = bytes;
        lastLeafStart = leaf;
      }
    }
    return tree.childOrNew(lastDirectory, bytes, leaf, name.length());
  }

  private int makeDirectories(CleanName name, Resolver lookup) {
    int directory = ROOT;
    for (int at = 0, end; at < name.leafStart(); at = end + 1) {
      end = Keys.indexOf(name.bytes(), at, '/');
      int node = tree.childOrNew(directory, name.bytes(), at, end);
      directory = node > 0 ? lookup.asDirectory(node) : NONE;
      if (directory == NONE) {
        if (node > 0 && name.hadDotDot() && !mayDisplace(node)) {
          return NONE;
        }
        directory = Math.abs(node);
        tree.setDirectory(directory, IMPLIED);
        index.entries++;
      }
    }
    return directory;
  }

  /** The node that a link name leads to now, or NONE if that is a directory or missing. */
  public int findTarget(String linkName) {
    return findTarget(linkName, Resolver.followingLinks(index));
  }

  private int findTarget(String linkName, Resolver lookup) {
    int node = lookup.find(CleanName.of(Keys.of(linkName)));
    return node == NONE || tree.isDirectory(node) ? NONE : node;
  }

  /** Gives a hard link the content its target has now, and tells whether there is a target. */
  private boolean resolveHardLink(int link, String stored, int node, boolean rerouted) {
    int holder = node == NONE ? link : members.holder(tree.member(node));
    if (members.type(holder) == EntryType.HARD_LINK) {
      warnings.accept("it is a hard link to '" + Keys.printable(stored) + "', which is missing");
      return false;
    }
    members.setHolder(link, holder);
    linkedNode = node;
    index.addLink(holder, node);
    if (!rerouted && tree.member(node) == holder) {
      members.mark(link, MemberTable.DIRECT_LINK);
    }
    return true;
  }
}
