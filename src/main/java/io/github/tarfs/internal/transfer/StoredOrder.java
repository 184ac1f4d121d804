package io.github.tarfs.internal.transfer;

import io.github.tarfs.internal.base.Keys;
import io.github.tarfs.internal.transfer.ends.Entry;
import io.github.tarfs.internal.transfer.ends.SkippedEntryException;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The entries of an archive, collected so that they can be counted first and then copied in the
 * order they are stored, which is the order in which one pass meets them. Of a file only the name
 * is kept; the index has the rest.
 */
final class StoredOrder implements Walker.Visitor {
  /** An entry to visit. */
  private static class Step {
    final Branch parent;
    final int member;

    Step(@Nullable Branch parent, int member) {
      this.parent = parent != null ? parent : (Branch) this;
      this.member = member;
    }

    /** The first member that it is or holds. */
    int first() {
      return member;
    }
  }

  private static final class Leaf extends Step {
    final byte[] name;

    Leaf(Branch parent, Entry entry) {
      super(parent, entry.member());
      name = Keys.of(entry.name());
    }
  }

  private static final class Branch extends Step {
    final SourceDirectory folder;
    final List<Step> children = new ArrayList<>(0);
    int first = Entry.NO_MEMBER;

    Branch(@Nullable Branch parent, SourceDirectory folder) {
      super(parent, folder.entry().member());
      this.folder = folder;
    }

    @Override
    int first() {
      return first;
    }
  }

  private final Copy copy;
  private final Branch top;
  private Branch current;
  private long bytes;

  /** The directory whose contents stripping puts into the target, until there is a second. */
  private @Nullable Branch root;

  private boolean severalRoots;

  /** Hashes of the directories' paths without case, to notice two that a target may merge. */
  private final Set<Integer> foldedPaths = new HashSet<>();

  private boolean mayMerge;

  StoredOrder(Copy copy, SourceDirectory top) {
    this.copy = copy;
    this.top = new Branch(null, top);
    current = this.top;
  }

  @Override
  public boolean directory(SourceDirectory folder) {
    current = new Branch(climbTo(Objects.requireNonNull(folder.parent)), folder);
    add(current, current, folder.entry());
    mayMerge |= !foldedPaths.add(Spellings.fold(folder.path().toString()).hashCode());
    return true;
  }

  @Override
  public void other(SourceDirectory parent, Entry entry) {
    add(new Leaf(climbTo(parent), entry), current, entry);
    bytes = Report.sum(bytes, entry.contentSize());
  }

  private Branch climbTo(SourceDirectory folder) {
    while (current.folder != folder) {
      current = current.parent;
    }
    return current;
  }

  private void add(Step step, Branch holder, Entry entry) {
    step.parent.children.add(step);
    for (Branch branch = holder; step.member < branch.first; branch = branch.parent) {
      branch.first = step.member;
    }
    boolean withDot = copy.selector.countsDot(entry);
    if (copy.settings.selection().strip() > 0
        && !entry.isImplied()
        && !copy.selector.isStripped(step.parent.folder.depth + 1, withDot)) {
      Branch own = step.parent;
      while (!copy.selector.isStripped(own.folder.depth, withDot)) {
        own = own.parent;
      }
      severalRoots |= root != null && root != own;
      root = own;
    }
  }

  /**
   * Visits the entries. Into an archive each directory's entries stay together, unless stripping
   * mixes directories, where the stored order decides which of two entries gets a name.
   */
  void replay(Walker.Visitor visitor, boolean intoArchive) throws IOException {
    copy.report.expect(bytes);
    boolean nested = intoArchive && !severalRoots;
    List<Step> all = new ArrayList<>();
    Deque<Step> steps = new ArrayDeque<>();
    pushChildren(top, steps, nested);
    while (!steps.isEmpty()) {
      Step step = steps.pop();
      all.add(step);
      if (step instanceof Branch branch) {
        pushChildren(branch, steps, nested);
      }
    }
    if (!nested && !mayMerge && copy.selector.takesAllDirectories()) {
      // None has to wait for something to go into it, so they all come first.
      all.sort(
          Comparator.comparingLong(step -> step.first() + (step instanceof Leaf ? 1L << 31 : 0)));
    } else if (!nested) {
      all.sort(Comparator.comparingInt(step -> step.member));
    }
    for (Step step : all) {
      copy.report.checkCancelled();
      if (step instanceof Branch branch) {
        visitor.directory(branch.folder);
      } else {
        visit((Leaf) step, visitor);
      }
    }
  }

  private static void pushChildren(Branch branch, Deque<Step> steps, boolean nested) {
    if (nested) {
      branch.children.sort(Comparator.comparingInt(Step::first));
    }
    for (int i = branch.children.size() - 1; i >= 0; i--) {
      steps.push(branch.children.get(i));
    }
    branch.children.clear();
  }

  private void visit(Leaf leaf, Walker.Visitor visitor) throws IOException {
    SourceDirectory parent = leaf.parent.folder;
    Path path = parent.path().resolve(Keys.text(leaf.name));
    try {
      Entry entry = Copy.ifStillThere(() -> copy.source.read(path, false));
      if (entry.isDirectory()) {
        throw SkippedEntryException.vanished();
      }
      visitor.other(parent, entry);
    } catch (SkippedEntryException why) {
      copy.report.skip(path, why);
    }
  }
}
