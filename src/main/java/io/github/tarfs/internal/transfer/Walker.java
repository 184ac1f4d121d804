package io.github.tarfs.internal.transfer;

import io.github.tarfs.internal.format.Keys;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Finds the entries to copy, depth first and by name. */
final class Walker {
  /** Takes the entries, each after its parent. */
  interface Visitor {
    /** Returns whether to go on with its children. */
    boolean directory(SourceDirectory folder) throws IOException;

    void other(SourceDirectory parent, Entry entry) throws IOException;
  }

  private record Level(SourceDirectory folder, Iterator<Path> children) {}

  private final TreeSource source;
  private final ProtectedFiles protectedFiles;
  private final int stripComponents;
  private final CopyProgress progress;
  private final Visitor visitor;

  /** The order of the names' bytes, if that must hold exactly and on any provider. */
  private final @Nullable Comparator<Path> byBytes;

  Walker(
      TreeSource source,
      ProtectedFiles protectedFiles,
      int stripComponents,
      CopyProgress progress,
      Visitor visitor,
      boolean exactOrder) {
    this.byBytes =
        exactOrder
            ? Comparator.comparing(path -> Keys.of(source.name(path)), Arrays::compareUnsigned)
            : null;
    this.source = source;
    this.protectedFiles = protectedFiles;
    this.stripComponents = stripComponents;
    this.progress = progress;
    this.visitor = visitor;
  }

  /** The names of each member, sorted, without the members that lie in others. */
  static List<List<Path>> distinct(List<Path> members) {
    List<List<Path>> sorted = new ArrayList<>();
    for (Path member : members) {
      List<Path> names = new ArrayList<>();
      member.forEach(names::add);
      names.removeIf(name -> name.toString().isEmpty() || name.toString().equals("."));
      sorted.add(names);
    }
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
      SourceDirectory parent = top;
      for (Path name : names.subList(0, names.size() - 1)) {
        Path path = parent.entry.path().resolve(name);
        SourceDirectory way = ways.get(path);
        if (way == null) {
          way = new SourceDirectory(parent, source.read(path, true), true);
          ways.put(path, way);
          visitor.directory(way);
        }
        parent = way;
      }
      descend(parent, List.of(parent.entry.path().resolve(names.get(names.size() - 1))));
    }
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
      Entry entry = select(level.children.next(), level.folder.depth < stripComponents);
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

  private List<Path> list(Path directory) throws IOException {
    List<Path> children = TreeSource.list(directory);
    if (byBytes != null) {
      children.sort(byBytes);
    }
    return children;
  }

  private List<Path> childrenOf(Entry directory) throws IOException {
    try {
      return list(directory.path());
    } catch (NoSuchFileException e) {
      progress.skip(directory.path(), SkippedEntryException.vanished());
      return List.of();
    }
  }

  private @Nullable Entry select(Path path, boolean stripped) throws IOException {
    progress.checkCancelled();
    Entry entry;
    try {
      entry = source.read(path, false);
    } catch (NoSuchFileException e) {
      progress.skip(path, SkippedEntryException.vanished());
      return null;
    }
    if ((stripped && !entry.isDirectory()) || !progress.accepts(source, entry)) {
      return null;
    } else if (protectedFiles.contains(entry)) {
      progress.skip(
          path,
          new SkippedEntryException(SkipReason.SELF, "left out: the copy is being written to it"));
      return null;
    }
    return entry;
  }
}
