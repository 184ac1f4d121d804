package io.github.tarfs.internal.transfer;

import io.github.tarfs.internal.base.LocalNames;
import io.github.tarfs.internal.transfer.ends.TreeSource;
import io.github.tarfs.internal.transfer.host.Platform;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/**
 * The names in a directory of the target, to tell a name that is taken from one that the file
 * system only takes for another: another case, or a short name on Windows. Only a listing shows
 * that everywhere. Hashes of the names are enough.
 */
final class Spellings {
  private final TreeSource view;
  private final Path directory;
  private int[] listed = {};
  private final Set<Integer> added = new HashSet<>();

  Spellings(TreeSource view, Path directory) throws IOException {
    this.view = view;
    this.directory = directory;
    list();
  }

  private void list() throws IOException {
    List<Path> children = view.children(directory);
    listed = new int[2 * children.size()];
    for (int i = 0; i < children.size(); i++) {
      String name = view.name(children.get(i));
      listed[2 * i] = exact(name);
      listed[2 * i + 1] = folded(name);
    }
    Arrays.sort(listed);
    added.clear();
  }

  static String fold(String name) {
    return LocalNames.isAscii(name)
        ? name.toLowerCase(Locale.ROOT)
        : Platform.composed(name).toUpperCase(Locale.ROOT).toLowerCase(Locale.ROOT);
  }

  private static int exact(String name) {
    return Platform.composed(name).hashCode();
  }

  private static int folded(String name) {
    return ~fold(name).hashCode();
  }

  private boolean has(int hash) {
    return Arrays.binarySearch(listed, hash) >= 0 || added.contains(hash);
  }

  /** Notes a name that the copy has made. */
  void add(String name) {
    if (!has(exact(name))) {
      added.add(exact(name));
      added.add(folded(name));
    }
  }

  /** Tells whether the entry that this name leads to goes by another. */
  boolean isAlias(String name) throws IOException {
    if (has(exact(name))
        || (!has(folded(name)) && LocalNames.isAscii(name) && !name.contains("~"))) {
      return false;
    }
    list(); // another job may have made this very name since
    return !has(exact(name));
  }

  /** The name of the entry that an alias leads to, as far as case and composition explain it. */
  String behind(String alias) throws IOException {
    String folded = fold(alias);
    for (Path child : view.children(directory)) {
      if (fold(view.name(child)).equals(folded)) {
        return view.name(child);
      }
    }
    return alias;
  }
}
