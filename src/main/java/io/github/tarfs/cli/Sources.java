package io.github.tarfs.cli;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;

/** Files to pack that share a start. The members are their names in the archive. */
record Sources(Path from, List<Path> members) {
  /**
   * Splits each name as GNU tar does: the root, and all up to the last "..", are no part of the
   * stored name. Names with the same start are copied together, which keeps their hard links,
   * unless that would change an {@code ordered} list.
   */
  static List<Sources> of(
      Path base, List<String> names, boolean ordered, Consumer<String> warnings) {
    List<Sources> groups = new ArrayList<>();
    Map<Path, Sources> latest = new HashMap<>();
    for (String argument : names) {
      Path path = Host.path(Selection.nonEmpty(argument));
      Path dropped = Objects.requireNonNullElse(path.getRoot(), Path.of(""));
      Path stored = Path.of("");
      for (Path name : path) {
        stored = name.toString().equals(".") ? stored : stored.resolve(name);
        if (name.toString().equals("..")) {
          dropped = dropped.resolve(stored);
          stored = Path.of("");
        }
      }
      Path from = base.resolve(dropped);
      Sources group = latest.get(from);
      if (group == null && !dropped.toString().isEmpty()) {
        warnings.accept(
            "names are stored without the leading '"
                + Host.name(dropped).replaceFirst("/?$", "/")
                + "'");
      }
      if (group == null || (ordered && !groups.get(groups.size() - 1).from.equals(from))) {
        group = new Sources(from, new ArrayList<>());
        groups.add(group);
        latest.put(from, group);
      }
      // The dots at either end matter to --exclude and to a link.
      stored =
          path.startsWith(".") && dropped.toString().isEmpty()
              ? Path.of(".").resolve(stored)
              : stored;
      group.members.add(path.endsWith(".") ? stored.resolve(".") : stored);
    }
    return groups;
  }
}
