package io.github.tarfs.internal.transfer;

import io.github.tarfs.TreeOptions;
import io.github.tarfs.entry.EntryType;
import io.github.tarfs.entry.TarEntry;
import io.github.tarfs.testing.RawTar;
import java.nio.file.FileSystem;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A small archive and options, drawn so that names repeat, change their type and meet often. */
final class DrawnCase {
  private static final List<String> LINKS =
      List.of("nowhere", "nowhere", "..", "../b", "a/../..", "b/../c", ".");
  private static final List<String> PATTERNS = List.of("b", "a/b", "./a", "./b/a", "*/c", "[ab]/A");

  final byte[] archive;
  final boolean foldsCase;
  final int strip;
  final boolean stripsDot;
  final TreeOptions.Overwrite overwrite;
  final List<String> members = new ArrayList<>();
  final List<String> excludes = new ArrayList<>();
  final boolean filters;
  final String prefix;
  final boolean maps;
  final boolean hardDereference;
  final boolean times;
  final boolean ownersByName;
  final boolean sanitize;
  final List<String> described = new ArrayList<>();

  DrawnCase(long seed) {
    Random random = new Random(new Random(seed).nextLong());
    foldsCase = random.nextInt(4) == 0;
    strip = random.nextBoolean() ? 0 : 1 + random.nextInt(4) / 3;
    stripsDot = random.nextInt(4) > 0;
    overwrite = List.of(TreeOptions.Overwrite.values()).get(Math.max(0, random.nextInt(6) - 3));
    filters = random.nextInt(4) == 0;
    if (random.nextInt(4) == 0) {
      excludes.add(pick(random, PATTERNS));
    }
    List<String> names = new ArrayList<>();
    archive = archive(random, names);
    for (int i = random.nextInt(8) - 5; i > 0; i--) {
      members.add(pick(random, names).replaceFirst(random.nextBoolean() ? "/[^/]*$" : "$", ""));
    }
    boolean changes = random.nextBoolean();
    prefix = changes ? pick(random, List.of("", "a", "p/q")) : "";
    maps = changes && random.nextBoolean();
    hardDereference = changes && random.nextBoolean();
    times = !changes || random.nextInt(4) > 0;
    ownersByName = changes && random.nextInt(4) == 0;
    sanitize = changes && random.nextBoolean();
  }

  private static String pick(Random random, List<String> choices) {
    return choices.get(random.nextInt(choices.size()));
  }

  private byte[] archive(Random random, List<String> names) {
    RawTar raw = new RawTar();
    int dotsInFour = List.of(0, 2, 4).get(random.nextInt(3));
    boolean repeats = random.nextBoolean();
    String types = pick(random, List.of("000255", "0000111255556", "000011125555"));
    List<String> linkable = new ArrayList<>();
    List<String> leaves = new ArrayList<>();
    if (dotsInFour > 0 && random.nextBoolean()) {
      add(raw, '5', "./", "", 0);
    }
    for (int i = 1, count = 2 + random.nextInt(14); i <= count; i++) {
      String name =
          random
              .ints(1 + random.nextInt(3), 0, 4)
              .mapToObj(letter -> "aAbc".substring(letter, letter + 1))
              .collect(Collectors.joining("/"));
      char type = types.charAt(random.nextInt(types.length()));
      boolean supersedes =
          names.contains(name)
              || leaves.stream().anyMatch(leaf -> name.startsWith(leaf + "/"))
              || (type != '5' && names.stream().anyMatch(other -> other.startsWith(name + "/")));
      if ((supersedes && !repeats) || (type == '1' && linkable.isEmpty() && !names.isEmpty())) {
        continue;
      }
      String stored = (random.nextInt(4) < dotsInFour ? "./" : "") + name;
      String link =
          type == '1' && !linkable.isEmpty() ? pick(random, linkable) : pick(random, LINKS);
      add(raw, type, stored, type == '1' || type == '2' ? link : "", i);
      names.add(name);
      if (type != '5') {
        leaves.add(name);
        linkable.add(stored);
      }
    }
    return raw.end().bytes();
  }

  private void add(RawTar raw, char type, String name, String link, int number) {
    described.add(type + " " + name + (link.isEmpty() ? "" : " -> " + link));
    raw.member(
        type,
        name,
        type == '0' ? "x".repeat(number) : "",
        block -> {
          RawTar.put(block, 100, "%07o".formatted(0700 + 4 * number + (number == 5 ? 2 : 0)));
          RawTar.put(block, 136, "%011o".formatted(1_000_000_000 + 10 * number));
          RawTar.put(block, 157, link);
          RawTar.put(block, 265, number % 2 == 0 ? "daemon" : "no such user");
        });
  }

  TreeOptions options(FileSystem source) {
    TreeOptions options =
        TreeOptions.defaults()
            .withStripComponents(strip)
            .withStripStoredDot(stripsDot)
            .withOverwrite(overwrite)
            .withPrefix(prefix)
            .withHardDereference(hardDereference)
            .withTimes(times)
            .withOwnersByName(ownersByName)
            .withSanitize(sanitize);
    options = maps ? options.withMapper(DrawnCase::map) : options;
    options = excludes.isEmpty() ? options : options.withExcludes(excludes);
    if (!members.isEmpty()) {
      options = options.withMembers(members.stream().map(source::getPath).toList());
    }
    return filters
        ? options.withFilter(
            (path, file) -> file.isDirectory() ? !path.endsWith("a/c") : file.size() % 3 != 1)
        : options;
  }

  boolean changesEntries() {
    return !prefix.isEmpty() || maps || hardDereference || !times || sanitize;
  }

  private static TarEntry map(TarEntry entry) {
    return entry.name().matches(".*b/(a/|c)")
        ? null
        : entry.toBuilder().mode(entry.mode() ^ 0050).build();
  }

  /** A name of the archive, as a member or as a directory above one, and where it goes. */
  record Use(String source, String target, boolean directory, boolean stays) {
    boolean meets(Use other, boolean foldsCase) {
      return !source.equals(other.source)
          && (foldsCase ? target.equalsIgnoreCase(other.target) : target.equals(other.target));
    }
  }

  List<Use> uses(List<TarEntry> stored) {
    List<Use> uses = new ArrayList<>();
    for (TarEntry member : stored) {
      boolean dotted = member.name().startsWith("./");
      List<String> names = List.of(member.name().substring(dotted ? 2 : 0).split("/"));
      int dropped = strip - (dotted && stripsDot && strip > 0 ? 1 : 0);
      for (int end = dropped + 1; end <= names.size(); end++) {
        uses.add(
            new Use(
                String.join("/", names.subList(0, end)),
                String.join("/", names.subList(dropped, end)),
                end < names.size() || member.type() == EntryType.DIRECTORY,
                !member.isSuperseded()));
      }
    }
    return uses;
  }

  /** The difference that the manual names: what is superseded later has had its effect. */
  boolean supersededMeetsAnother(List<TarEntry> stored) {
    List<Use> uses = uses(stored);
    boolean namesMayMeetUnseen = (strip > 0 || foldsCase) && isNamedThroughLink(stored);
    return uses.stream()
        .anyMatch(
            use ->
                !use.stays
                    && (namesMayMeetUnseen
                        || uses.stream().anyMatch(other -> use.meets(other, foldsCase))));
  }

  /** Tells whether some member lies below a symbolic link, and so may land under another name. */
  static boolean isNamedThroughLink(List<TarEntry> stored) {
    Set<String> links = new HashSet<>();
    for (TarEntry member : stored) {
      String name = undotted(member.name());
      if (links.stream().anyMatch(link -> name.startsWith(link + "/"))) {
        return true;
      } else if (member.type() == EntryType.SYMBOLIC_LINK
          || (member.type() == EntryType.HARD_LINK
              && links.contains(undotted(member.linkName())))) {
        links.add(name);
      }
    }
    return false;
  }

  /**
   * GNU tar makes such links last, and finds them by an inode number that may be another's by then.
   */
  static boolean linksToSupersededLink(List<TarEntry> stored) {
    Set<String> gone = new HashSet<>();
    for (TarEntry member : stored) {
      if (member.type() == EntryType.SYMBOLIC_LINK && member.isSuperseded()) {
        gone.add(undotted(member.name()));
      } else if (member.type() == EntryType.HARD_LINK
          && gone.contains(undotted(member.linkName()))) {
        return true;
      }
    }
    return false;
  }

  private static String undotted(String name) {
    return name.startsWith("./") ? name.substring(2) : name;
  }

  /** The other one: one pass follows no link on the way to a member. */
  boolean choosesThroughLink(FileSystem tar) {
    return members.stream()
        .flatMap(
            member ->
                Stream.iterate(tar.getPath(member).getParent(), Objects::nonNull, Path::getParent))
        .anyMatch(Files::isSymbolicLink);
  }

  @Override
  public String toString() {
    return "%s, strip %d%s, members %s, excludes %s, %s%s%s"
        .formatted(
            described,
            strip,
            stripsDot ? " with the dot" : "",
            members,
            excludes,
            overwrite + " into '" + prefix + "'",
            (filters ? ", filtered" : "")
                + (maps ? ", mapped" : "")
                + (hardDereference ? ", no hard links" : "")
                + (times ? "" : ", touched")
                + (ownersByName ? ", by name" : "")
                + (sanitize ? ", sanitized" : ""),
            foldsCase ? ", folding case" : "");
  }
}
