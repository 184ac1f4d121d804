package io.github.tarfs.internal.transfer;

import io.github.tarfs.internal.transfer.ends.Entry;
import io.github.tarfs.internal.transfer.ends.SkippedEntryException;
import io.github.tarfs.internal.transfer.ends.TreeSource;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Decides which entries a copy takes, and how many names it strips from each. Both engines ask it
 * about each entry that they meet, after its parent.
 */
final class Selector {
  /** A name on the way to a chosen member, or such a member. */
  static final class Choice {
    /** Everything below a chosen member. */
    private static final Choice ALL = new Choice(Path.of(""));

    static {
      ALL.chosen = true;
    }

    /** As the caller gave it, which in one pass may be a path of any file system. */
    final Path name;

    private Map<String, Choice> below = Map.of();
    private boolean chosen;

    /** Given as {@code name/.}, which for a symbolic link means what is in its directory. */
    private boolean contents;

    /** Given as {@code ./name}, which GNU tar's patterns would see. */
    private boolean dotted;

    private Choice(Path name) {
      this.name = name;
    }

    boolean isOnTheWay() {
      return !below.isEmpty();
    }
  }

  private final TreeSource source;
  private final Path base;
  private final Settings.Selection selection;
  private final Choice top = new Choice(Path.of(""));
  private final @Nullable Excludes excludes;

  /** Whether the names are those of members, which may have a stored dot. */
  private final boolean stored;

  /** What stands before an entry's relative name in its path. */
  private final String start;

  /** What GNU tar would see there instead, if that is no "./". */
  private final String lead;

  private final boolean inArchive;
  private List<Path> members;

  Selector(TreeSource source, Path base, boolean inArchive, Settings.Selection selection) {
    this.source = source;
    this.base = base;
    this.selection = selection;
    this.inArchive = inArchive;
    stored = inArchive && base.toAbsolutePath().normalize().getNameCount() == 0;
    List<String> patterns = selection.excludes();
    excludes = patterns == null ? null : new Excludes(patterns, inArchive && !stored);
    String child = base.resolve("x").toString();
    start = child.substring(0, child.length() - 1);
    String typed = base.getNameCount() == 0 ? "/" : "";
    for (Path above = base; above != null && above.endsWith(".."); above = above.getParent()) {
      typed += "../";
    }
    lead = inArchive ? "" : typed;
    members = Objects.requireNonNullElse(selection.members(), List.of(Path.of("")));
  }

  /** Tells whether the source has to say of each entry if it is stored with a dot. */
  static boolean needsDots(Settings.Selection selection) {
    return selection.excludes() != null || (selection.stripStoredDot() && selection.strip() > 0);
  }

  /** Fails for a member that is missing; or reports it, if the source says to go on without it. */
  void requireMembers(TreeSource reader, Report report, boolean mayLack) throws IOException {
    List<Path> found = new ArrayList<>();
    for (Path member : selection.members() == null ? List.<Path>of() : members) {
      Path path = base;
      for (Path name : member) {
        path = name.toString().equals(".") ? path : resolve(path, name);
      }
      try {
        reader.read(member.endsWith(".") && !selection.exact() ? path.resolve(".") : path, false);
        found.add(member);
      } catch (SkippedEntryException why) {
        report.skip(path, why);
      } catch (NoSuchFileException e) {
        if (!mayLack) {
          throw e;
        }
        report.skip(path, SkippedEntryException.vanished());
      }
    }
    members = selection.members() == null ? members : found;
  }

  static Path resolve(Path directory, Path name) {
    return name.getFileSystem().equals(directory.getFileSystem())
        ? directory.resolve(name)
        : directory.resolve(name.toString());
  }

  /** The directory that the copy starts in. */
  SourceDirectory top(Supplier<Entry> entry) {
    for (Path member : members) {
      List<Choice> way = wayTo(member);
      Choice last = way.isEmpty() ? top : way.get(way.size() - 1);
      if (member.endsWith(".") && !way.isEmpty() && !selection.exact()) {
        last.contents = true;
      } else {
        last.chosen = true;
      }
      (way.isEmpty() ? top : way.get(0)).dotted |= way.isEmpty() || member.startsWith(".");
    }
    return new SourceDirectory(null, top, false, entry);
  }

  private List<Choice> wayTo(Path member) {
    List<Choice> way = new ArrayList<>();
    Choice choice = top;
    for (Path name : member) {
      if (!name.toString().isEmpty() && !name.toString().equals(".")) {
        choice.below = choice.below.isEmpty() ? new HashMap<>() : choice.below;
        choice = choice.below.computeIfAbsent(source.name(name), key -> new Choice(name));
        way.add(choice);
      }
    }
    return way;
  }

  /** The names of each member, in the order given and with no member twice. */
  Collection<List<Choice>> listed() {
    Set<List<Choice>> ways = new LinkedHashSet<>();
    members.forEach(member -> ways.add(wayTo(member)));
    ways.remove(List.<Choice>of());
    return ways;
  }

  /** Tells whether all is copied under its own name, so that the top stands for the target. */
  boolean takesTop() {
    return selection.members() == null && selection.strip() == 0;
  }

  /** Tells whether each directory that the filter accepts is copied, and under its own name. */
  boolean takesAllDirectories() {
    return takesTop() && excludes == null;
  }

  /** The names to look for in a directory, or null if it has to be listed. */
  @Nullable Collection<Choice> wantedIn(SourceDirectory folder) {
    return isWhole(folder.choice) ? null : folder.choice.below.values();
  }

  private boolean isWhole(Choice choice) {
    return (choice.chosen || choice.contents) && !selection.exact();
  }

  private @Nullable Choice choiceOf(SourceDirectory parent, String name) {
    return isWhole(parent.choice) ? Choice.ALL : parent.choice.below.get(name);
  }

  /** Tells whether a symbolic link of this name stands for the directory that it leads to. */
  boolean follows(SourceDirectory parent, String name) {
    Choice choice = choiceOf(parent, name);
    return choice != null && !choice.chosen;
  }

  /**
   * Judges a directory, and returns null if nothing in it is wanted. {@code again} gives the entry
   * whenever it is needed later.
   */
  @Nullable SourceDirectory enter(
      SourceDirectory parent, Entry entry, boolean onTheWay, Supplier<Entry> again)
      throws IOException {
    Choice choice = choiceOf(parent, entry.name());
    if (choice == null) {
      return null;
    }
    boolean chosen = !onTheWay && (choice.chosen || choice.contents);
    // Members with and without a dot can lie in one directory, and a pattern may match only some.
    boolean rejected =
        chosen && ((isExcluded(entry, false) && isExcluded(entry, true)) || !passesFilter(entry));
    return rejected && !selection.exact()
        ? null
        : new SourceDirectory(parent, choice, rejected || !chosen, again);
  }

  /** Tells whether a directory is to be copied even if nothing in it is. */
  boolean takesItself(SourceDirectory folder, Entry entry) {
    if (folder.passedThrough) {
      return false;
    }
    return entry.isImplied()
        ? !countsDots() && !isExcluded(entry, false) && !isExcluded(entry, true)
        : !isExcluded(entry, entry.isDotted());
  }

  /** Tells whether nobody has chosen or described a directory, so that it is to stay implied. */
  boolean isUnnamed(SourceDirectory folder, Entry entry) {
    return folder.passedThrough ? !folder.choice.contents : entry.isImplied() && !selection.exact();
  }

  /** Judges an entry that is no directory. */
  boolean takes(SourceDirectory parent, Entry entry) throws IOException {
    Choice choice = choiceOf(parent, entry.name());
    return choice != null
        && choice.chosen
        && !isStripped(parent.depth + 1, countsDot(entry))
        && accepts(entry);
  }

  /** Tells whether the patterns and the filter let an entry through, wherever it lies. */
  boolean accepts(Entry entry) throws IOException {
    return !isExcluded(entry, entry.isDotted()) && passesFilter(entry);
  }

  boolean countsDots() {
    return stored && selection.stripStoredDot() && selection.strip() > 0;
  }

  boolean countsDot(Entry entry) {
    return entry.isDotted() && countsDots();
  }

  /** Tells whether nothing is left of a path of so many names. */
  boolean isStripped(int depth, boolean withDot) {
    return depth + (withDot ? 1 : 0) <= selection.strip();
  }

  private boolean passesFilter(Entry entry) throws IOException {
    Settings.Filter filter = selection.filter();
    if (filter == null) {
      return true;
    }
    BasicFileAttributes attributes;
    try {
      attributes = source.attributes(entry);
    } catch (NoSuchFileException e) {
      return true; // The copy finds it gone too, and reports that.
    }
    return filter.accept(entry.path(), attributes);
  }

  /** Patterns see a name as GNU tar would: as it is stored, or as it would have been typed. */
  private boolean isExcluded(Entry entry, boolean storedWithDot) {
    if (excludes == null) {
      return false;
    }
    String path = entry.path().toString();
    String name =
        (path.startsWith(start) ? path.substring(start.length()) : path)
            .replace(base.getFileSystem().getSeparator(), "/");
    Choice first = top.dotted ? top : top.below.get(name.split("/", 2)[0]);
    boolean dot = inArchive ? stored && storedWithDot : first != null && first.dotted;
    return excludes.match((dot && lead.isEmpty() ? "./" : lead) + name);
  }
}
