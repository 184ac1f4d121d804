package io.github.tarfs.internal.transfer;

import io.github.tarfs.internal.base.Keys;
import io.github.tarfs.internal.transfer.ends.Entry;
import io.github.tarfs.internal.transfer.ends.ObjectPaths;
import io.github.tarfs.internal.transfer.ends.SkipReason;
import io.github.tarfs.internal.transfer.ends.SkippedEntryException;
import io.github.tarfs.internal.transfer.ends.TreeSource;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashSet;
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

  private final TreeSource source;
  private final ProtectedFiles protectedFiles;
  private final Settings settings;
  private final CopyProgress progress;
  private final Visitor visitor;

  /** The order of the names' bytes, if that must hold exactly and on any provider. */
  private final @Nullable Comparator<Path> byBytes;

  Walker(
      TreeSource source,
      ProtectedFiles protectedFiles,
      Settings settings,
      CopyProgress progress,
      Visitor visitor,
      boolean exactOrder) {
    this.byBytes =
        exactOrder
            ? Comparator.comparing(path -> Keys.of(source.name(path)), Arrays::compareUnsigned)
            : null;
    this.source = source;
    this.protectedFiles = protectedFiles;
    this.settings = settings;
    this.progress = progress;
    this.visitor = visitor;
  }

  /** The names of each member, with no member twice. */
  static List<List<Path>> names(List<Path> members) {
    Set<List<Path>> all = new LinkedHashSet<>();
    for (Path member : members) {
      List<Path> names = new ArrayList<>();
      member.forEach(names::add);
      names.removeIf(name -> name.toString().isEmpty() || name.toString().equals("."));
      all.add(names);
    }
    return new ArrayList<>(all);
  }

  /** The names of each member, sorted, without the members that lie in others. */
  static List<List<Path>> distinct(List<Path> members) {
    List<List<Path>> sorted = names(members);
    sorted.sort((a, b) -> Arrays.compare(a.toArray(Path[]::new), b.toArray(Path[]::new)));
    List<List<Path>> kept = new ArrayList<>();
    List<Path> last = null;
    for (List<Path> names : sorted) {
      if (last == null
          || names.size() < last.size()
          || !names.subList(0, last.size()).equals(last)) {
        kept.add(names);
        last = names;
      }
    }
    return kept;
  }

  /** Walks members as {@link #distinct} gives them. */
  void walk(SourceDirectory top, List<List<Path>> members) throws IOException {
    Map<Path, SourceDirectory> ways = new HashMap<>();
    List<List<Path>> ordered = new ArrayList<>(members);
    if (byBytes != null) {
      ordered.sort(
          (a, b) -> Arrays.compare(a.toArray(Path[]::new), b.toArray(Path[]::new), byBytes));
    }
    for (List<Path> names : ordered) {
      if (names.isEmpty()) {
        descend(top, list(top.entry.path()));
        continue;
      }
      SourceDirectory parent = wayTo(top, names, ways, Set.of());
      if (parent != null) {
        descend(parent, List.of(parent.entry.path().resolve(names.get(names.size() - 1))));
      }
    }
  }

  /**
   * Visits these members and nothing else, in this order. Directories above them are passed
   * through.
   */
  void visitExactly(SourceDirectory top, List<List<Path>> members) throws IOException {
    Map<Path, SourceDirectory> entered = new HashMap<>();
    Set<Path> others = new HashSet<>();
    for (List<Path> names : members) {
      SourceDirectory parent = names.isEmpty() ? null : wayTo(top, names, entered, others);
      if (parent == null) {
        continue;
      }
      Entry entry = select(parent, parent.entry.path().resolve(names.get(names.size() - 1)));
      if (entry != null && entry.isDirectory()) {
        SourceDirectory folder = new SourceDirectory(parent, entry, false);
        entered.put(entry.path(), folder);
        visitor.directory(folder);
      } else if (entry != null && entered.containsKey(entry.path())) {
        skip(
            entry.path(),
            new SkippedEntryException(
                SkipReason.UNSAFE_NAME,
                "this link has been copied as a directory, for the entries below it"));
      } else if (entry != null) {
        others.add(entry.path());
        visitor.other(parent, entry);
      }
    }
  }

  private @Nullable SourceDirectory wayTo(
      SourceDirectory top, List<Path> names, Map<Path, SourceDirectory> entered, Set<Path> others)
      throws IOException {
    SourceDirectory parent = top;
    for (Path name : names.subList(0, names.size() - 1)) {
      Path path = parent.entry.path().resolve(name);
      SourceDirectory way = entered.get(path);
      if (way == null) {
        try {
          if (others.contains(path)) {
            throw new SkippedEntryException(
                SkipReason.UNSAFE_NAME, "this has been copied as a link, so nothing below it is");
          }
          way = new SourceDirectory(parent, source.read(path, true), true);
        } catch (SkippedEntryException why) {
          skip(path, why);
          return null;
        } catch (NoSuchFileException e) {
          skip(path, SkippedEntryException.vanished());
          return null;
        }
        entered.put(path, way);
        visitor.directory(way);
      }
      parent = way;
    }
    return parent;
  }

  /** Walks some children of a folder. There is no recursion, since a tree can be very deep. */
  void descend(SourceDirectory start, List<Path> children) throws IOException {
    Deque<Level> levels = new ArrayDeque<>();
    levels.push(new Level(start, children.iterator()));
    while (!levels.isEmpty()) {
      Level level = levels.element();
      if (!level.children.hasNext()) {
        levels.pop();
        continue;
      }
      Entry entry = select(level.folder, level.children.next());
      if (entry != null && !entry.isDirectory()) {
        visitor.other(level.folder, entry);
      } else if (entry != null) {
        SourceDirectory folder = new SourceDirectory(level.folder, entry, false);
        if (visitor.directory(folder)) {
          levels.push(new Level(folder, childrenOf(entry).iterator()));
        }
      }
    }
  }

  private void skip(Path path, SkippedEntryException why) throws IOException {
    visitor.drain(); // so that the reports keep their order
    progress.skip(path, why);
  }

  private List<Path> list(Path directory) throws IOException {
    List<Path> children = source.children(directory);
    if (byBytes != null) {
      children.sort(byBytes);
    }
    return children;
  }

  private List<Path> childrenOf(Entry directory) throws IOException {
    try {
      return list(directory.path());
    } catch (NoSuchFileException e) {
      skip(directory.path(), SkippedEntryException.vanished());
      return List.of();
    } catch (SkippedEntryException why) {
      skip(directory.path(), why);
      return List.of();
    }
  }

  /** Only a link that is followed can lead back to a directory that is being walked. */
  private static boolean isAbove(Entry directory, SourceDirectory parent) throws IOException {
    for (SourceDirectory above = parent; above != null; above = above.parent) {
      if (directory.key() != null
          ? directory.key().equals(above.entry.key())
          : ObjectPaths.isSameFile(directory.path(), above.entry.path())) {
        return true;
      }
    }
    return false;
  }

  private @Nullable Entry select(SourceDirectory parent, Path path) throws IOException {
    progress.checkCancelled();
    boolean stripped = parent.depth < settings.stripComponents();
    Entry entry;
    try {
      entry = source.read(path, false);
      if (settings.dereference() && entry.isDirectory() && isAbove(entry, parent)) {
        throw new SkippedEntryException(
            SkipReason.UNSUPPORTED_LINK, "it leads back to a directory above it");
      }
    } catch (NoSuchFileException e) {
      skip(path, SkippedEntryException.vanished());
      return null;
    } catch (SkippedEntryException why) {
      skip(path, why);
      return null;
    }
    if ((stripped && !entry.isDirectory()) || !progress.accepts(source, entry)) {
      return null;
    } else if (protectedFiles.contains(entry)) {
      skip(
          path,
          new SkippedEntryException(SkipReason.SELF, "left out: the copy is being written to it"));
      return null;
    }
    return entry;
  }
}
