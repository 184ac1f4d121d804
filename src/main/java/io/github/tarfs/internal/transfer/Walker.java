package io.github.tarfs.internal.transfer;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.internal.base.Keys;
import io.github.tarfs.internal.location.StorageKind;
import io.github.tarfs.internal.transfer.ends.Entry;
import io.github.tarfs.internal.transfer.ends.ObjectPaths;
import io.github.tarfs.internal.transfer.ends.SkipReason;
import io.github.tarfs.internal.transfer.ends.SkippedEntryException;
import io.github.tarfs.internal.transfer.ends.TreeSource;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Finds the entries to copy, depth first and by name. */
final class Walker {
  /** Takes the entries, each after its parent. */
  interface Visitor {
    /** Returns whether to go on with its children. */
    boolean directory(SourceDirectory folder) throws IOException;

    void other(SourceDirectory parent, Entry entry) throws IOException;

    /** Completes the entries that are still on their way. */
    default void drain() throws IOException {}
  }

  private record Level(SourceDirectory folder, Iterator<Path> children) {}

  private final Copy copy;
  private final TreeSource source;
  private final Selector selector;
  private final Visitor visitor;

  /** The order of the names' bytes, if that must hold exactly and on any provider. */
  private final @Nullable Comparator<Path> byBytes;

  Walker(Copy copy, Visitor visitor, boolean exactOrder) {
    this.copy = copy;
    this.source = copy.source;
    this.selector = copy.selector;
    this.visitor = visitor;
    this.byBytes =
        exactOrder
            ? Comparator.comparing(path -> Keys.of(source.name(path)), Arrays::compareUnsigned)
            : null;
  }

  /** There is no recursion, since a tree can be very deep. */
  void walk(SourceDirectory top) throws IOException {
    Deque<Level> levels = new ArrayDeque<>();
    levels.push(new Level(top, children(top).iterator()));
    while (!levels.isEmpty()) {
      Level level = levels.element();
      if (!level.children.hasNext()) {
        levels.pop();
        continue;
      }
      Path path = level.children.next();
      try {
        SourceDirectory folder = visit(level.folder, path, false);
        if (folder != null) {
          levels.push(new Level(folder, Copy.ifStillThere(() -> children(folder)).iterator()));
        }
      } catch (SkippedEntryException why) {
        skip(path, why);
      }
    }
  }

  /** Visits the listed members and nothing else, in their order. */
  void visitListed(SourceDirectory top) throws IOException {
    Map<Selector.Choice, SourceDirectory> entered = new HashMap<>();
    Set<Selector.Choice> others = new HashSet<>();
    for (List<Selector.Choice> way : selector.listed()) {
      SourceDirectory parent = top;
      for (int i = 0; i < way.size() && parent != null; i++) {
        Selector.Choice step = way.get(i);
        Path path = Selector.resolve(parent.path(), step.name);
        boolean last = i == way.size() - 1;
        SourceDirectory known = entered.get(step);
        try {
          if (!last && others.contains(step)) {
            throw new SkippedEntryException(
                SkipReason.UNSAFE_NAME, "this has been copied as a link, so nothing below it is");
          } else if (last && known != null && !read(path, false).isDirectory()) {
            throw new SkippedEntryException(
                SkipReason.UNSAFE_NAME,
                "this link has been copied as a directory, for the entries below it");
          }
          parent = known != null && !last ? known : visit(parent, path, !last);
        } catch (SkippedEntryException why) {
          skip(path, why);
          break;
        }
        if (parent != null) {
          entered.put(step, parent);
        } else if (last && step.isOnTheWay() && StorageKind.isSymbolicLink(path)) {
          others.add(step);
        }
      }
    }
  }

  private Entry read(Path path, boolean follow) throws IOException {
    return Copy.ifStillThere(() -> source.read(path, follow));
  }

  /** Returns the entry's directory, if it is one and its children are to be visited too. */
  private @Nullable SourceDirectory visit(SourceDirectory parent, Path path, boolean onTheWay)
      throws IOException {
    copy.report.checkCancelled();
    Entry seen = read(path, false);
    boolean follows = onTheWay || selector.follows(parent, seen.name());
    boolean behindLink = follows && seen.type() == EntryType.SYMBOLIC_LINK;
    Entry entry = behindLink ? read(path, true) : seen;
    if (!entry.isDirectory()) {
      if (!onTheWay && selector.takes(parent, entry)) {
        requireNotTarget(entry);
        visitor.other(parent, entry);
      }
      return null;
    } else if (copy.settings.dereference() && !follows && isAbove(entry, parent)) {
      throw new SkippedEntryException(
          SkipReason.UNSUPPORTED_LINK, "it leads back to a directory above it");
    }
    SourceDirectory folder = selector.enter(parent, entry, behindLink || onTheWay, () -> entry);
    if (folder != null && !folder.passedThrough) {
      requireNotTarget(entry);
    }
    return folder != null && visitor.directory(folder) ? folder : null;
  }

  private void requireNotTarget(Entry entry) throws IOException {
    if (copy.targetInSource.contains(entry)) {
      throw new SkippedEntryException(SkipReason.SELF, "left out: the copy is being written to it");
    }
  }

  private void skip(Path path, SkippedEntryException why) throws IOException {
    visitor.drain(); // so that the reports keep their order
    copy.report.skip(path, why);
  }

  private List<Path> children(SourceDirectory folder) throws IOException {
    Collection<Selector.Choice> wanted = selector.wantedIn(folder);
    List<Path> children = wanted == null ? source.children(folder.path()) : new ArrayList<>();
    if (wanted != null) {
      wanted.forEach(choice -> children.add(Selector.resolve(folder.path(), choice.name)));
      Collections.sort(children);
    }
    if (byBytes != null) {
      children.sort(byBytes);
    }
    return children;
  }

  /** Only a link that is followed can lead back to a directory that is being walked. */
  private static boolean isAbove(Entry directory, SourceDirectory parent) throws IOException {
    for (SourceDirectory above = parent; above != null; above = above.parent) {
      if (directory.key() != null
          ? directory.key().equals(above.entry().key())
          : ObjectPaths.isSameFile(directory.path(), above.path())) {
        return true;
      }
    }
    return false;
  }
}
