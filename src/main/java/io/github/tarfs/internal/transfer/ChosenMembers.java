package io.github.tarfs.internal.transfer;

import io.github.tarfs.internal.tree.Errors;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** The members that a pass is to extract, and which of them it has met. */
final class ChosenMembers {
  enum Choice {
    NO,
    /** A directory with a chosen member below it. */
    ON_THE_WAY,
    YES
  }

  private final Set<Path> chosen = new HashSet<>();
  private final Set<Path> ways = new HashSet<>();
  private final Set<Path> unmet = new LinkedHashSet<>();
  private final boolean exact;
  final Choice ofRoot;

  /** The members may be paths of any file system. */
  ChosenMembers(Path root, Settings settings) {
    List<Path> members = settings.members();
    exact = settings.exactMembers();
    for (Path member : members == null ? List.<Path>of() : members) {
      Path path = root;
      for (Path name : member) {
        ways.add(path);
        path = path.resolve(name.toString()).normalize();
      }
      chosen.add(path);
      unmet.add(path);
    }
    ofRoot = members == null ? Choice.YES : of(Choice.ON_THE_WAY, root);
  }

  /** The choice for a path whose directory has {@code parent}. */
  Choice of(Choice parent, Path path) {
    if (!unmet.isEmpty()) {
      unmet.remove(path);
    }
    if (parent != Choice.ON_THE_WAY && !exact) {
      return parent;
    }
    return chosen.contains(path)
        ? Choice.YES
        : ways.contains(path) || path.getNameCount() == 0 ? Choice.ON_THE_WAY : Choice.NO;
  }

  void requireAllMet() throws NoSuchFileException {
    if (!unmet.isEmpty()) {
      throw new NoSuchFileException(Errors.shown(unmet.iterator().next()));
    }
  }
}
