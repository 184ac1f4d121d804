package io.github.tarfs.internal.transfer;

import io.github.tarfs.internal.base.Keys;
import io.github.tarfs.internal.transfer.ends.Entry;
import io.github.tarfs.internal.transfer.ends.SkippedEntryException;
import io.github.tarfs.internal.transfer.ends.TreeSource;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The entries of an archive, collected so that they can be counted first and then read in the order
 * they are stored. Of a file only the name is kept; the index has the rest.
 */
final class StoredOrder implements Walker.Visitor {
  /** An entry to visit. A directory has the offset of the first thing in it. */
  private static class Step {
    final Branch parent;
    long offset;

    Step(@Nullable Branch parent, long offset) {
      this.parent = parent != null ? parent : (Branch) this;
      this.offset = offset;
    }
  }

  private static final class Leaf extends Step {
    final byte[] name;

    Leaf(Branch parent, Entry entry) {
      super(parent, entry.offset());
      name = Keys.of(entry.name());
    }
  }

  private static final class Branch extends Step {
    final SourceDirectory folder;
    final List<Step> children = new ArrayList<>(0);

    Branch(@Nullable Branch parent, SourceDirectory folder) {
      super(parent, Long.MAX_VALUE);
      this.folder = folder;
    }
  }

  private static final Comparator<Step> ARCHIVE_ORDER =
      Comparator.comparingLong(step -> step.offset);

  private final TreeSource source;
  private final CopyProgress progress;
  private final Branch top;
  private Branch current;
  private long bytes;

  StoredOrder(TreeSource source, SourceDirectory top, CopyProgress progress) {
    this.source = source;
    this.progress = progress;
    this.top = new Branch(null, top);
    current = this.top;
  }

  /** The size of all files, each name of one counted. */
  long bytes() {
    return bytes;
  }

  @Override
  public boolean directory(SourceDirectory folder) {
    Branch branch = new Branch(climbTo(Objects.requireNonNull(folder.parent)), folder);
    branch.parent.children.add(branch);
    current = branch;
    long offset = folder.entry.offset();
    lower(branch, offset < 0 ? Long.MAX_VALUE : offset);
    return true;
  }

  @Override
  public void other(SourceDirectory parent, Entry entry) {
    Branch branch = climbTo(parent);
    branch.children.add(new Leaf(branch, entry));
    lower(branch, entry.offset());
    bytes = CopyProgress.sum(bytes, entry.contentSize());
  }

  private Branch climbTo(SourceDirectory folder) {
    while (current.folder != folder) {
      current = current.parent;
    }
    return current;
  }

  private static void lower(Branch from, long offset) {
    for (Branch branch = from; offset < branch.offset; branch = branch.parent) {
      branch.offset = offset;
    }
  }

  /**
   * Visits the entries. If {@code nested}, each directory's entries stay together, as an archive
   * needs them. Otherwise all directories come first, and then the rest strictly as it is stored.
   */
  void replay(Walker.Visitor visitor, boolean nested) throws IOException {
    List<Leaf> later = new ArrayList<>();
    Deque<Step> steps = new ArrayDeque<>();
    pushChildren(top, steps);
    while (!steps.isEmpty()) {
      Step step = steps.pop();
      if (step instanceof Branch branch) {
        progress.checkCancelled();
        if (visitor.directory(branch.folder)) {
          pushChildren(branch, steps);
        }
      } else if (nested) {
        visit((Leaf) step, visitor);
      } else {
        later.add((Leaf) step);
      }
    }
    later.sort(ARCHIVE_ORDER);
    for (Leaf leaf : later) {
      visit(leaf, visitor);
    }
  }

  private static void pushChildren(Branch branch, Deque<Step> steps) {
    branch.children.sort(ARCHIVE_ORDER);
    for (int i = branch.children.size() - 1; i >= 0; i--) {
      steps.push(branch.children.get(i));
    }
    branch.children.clear();
  }

  private void visit(Leaf leaf, Walker.Visitor visitor) throws IOException {
    progress.checkCancelled();
    SourceDirectory parent = leaf.parent.folder;
    Path path = parent.entry.path().resolve(Keys.text(leaf.name));
    Entry entry;
    try {
      entry = source.read(path, false);
    } catch (NoSuchFileException e) {
      entry = null;
    } catch (SkippedEntryException why) {
      progress.skip(path, why);
      return;
    }
    if (entry == null || entry.isDirectory()) {
      progress.skip(path, SkippedEntryException.vanished());
    } else {
      visitor.other(parent, entry);
    }
  }
}
