package io.github.tarfs.cli;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import io.github.tarfs.TarFileAttributes;
import io.github.tarfs.entry.EntryType;
import io.github.tarfs.entry.TarEntry;
import io.github.tarfs.internal.base.NameCharset;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    header = "List entries.",
    footer = {
      "  tarfs ls a.tar                    the top directory",
      "  tarfs ls -lR a.tar src            all below src, in detail",
      "  tarfs ls a.tar 'src/**/*.java'    what matches",
      "  tarfs ls --json -R a.tar | jq -r '.[].path'"
    })
final class LsCommand extends ReadingCommand {
  @Parameters(index = "1..*", paramLabel = "PATH", description = "Entries to list, or globs.")
  List<String> paths = new ArrayList<>();

  @Option(
      names = {"-l", "--long"},
      order = 1,
      description = "Show mode, owner, size and time.")
  boolean detailed;

  @Option(
      names = {"-H", "--human"},
      order = 2,
      description = "Like -l, with sizes such as 1.5 MiB.")
  boolean human;

  @Option(
      names = {"-R", "-r", "--recursive"},
      order = 3,
      description = "List all that is below.")
  boolean recursive;

  @Option(
      names = {"-g", "--glob"},
      paramLabel = "GLOB",
      order = 4,
      description = "List only what matches, at any depth.")
  List<String> globs = new ArrayList<>();

  @Option(
      names = {"-a", "--all-versions"},
      order = 5,
      description = "List the members as stored: numbered, in order, superseded ones too.")
  boolean allVersions;

  @Option(names = "--json", order = 6, description = "Print a JSON array.")
  boolean json;

  @Option(
      names = {"-0", "--null"},
      order = 7,
      description = "Print exact names, each ended by NUL.")
  boolean exact;

  @Override
  int run(Shell shell) throws IOException {
    if ((json ? 1 : 0) + (exact ? 1 : 0) + (detailed || human ? 1 : 0) > 1) {
      throw new IllegalArgumentException("choose one of --long, --json and --null");
    }
    try (ArchiveArgument operand = read(shell, ArchiveArgument.Wanted.toResolve(paths))) {
      shell.progress.stop();
      Printer printer = new Printer(shell.out, operand.archive());
      if (allVersions) {
        listMembers(operand, printer);
      } else {
        listTree(operand, printer);
      }
      printer.end();
    }
    return Status.DONE;
  }

  private void listTree(ArchiveArgument operand, Printer printer) throws IOException {
    boolean inside = !paths.isEmpty() || opens(operand.path(), printer);
    Path base = inside ? operand.path() : operand.archive().getPath("");
    boolean deep = recursive || !globs.isEmpty();
    Selection.Visitor print =
        (entry, attributes) -> {
          printer.entry(Selection.below(base, entry).toString(), entry, attributes.isDirectory());
          return deep;
        };
    Set<Path> named = new HashSet<>(List.of(operand.path()));
    for (String path : paths) {
      named.add(base.resolve(Selection.relative(path)));
    }
    Path done = null;
    for (Path entry : Selection.of(operand.path(), paths)) {
      BasicFileAttributes attributes = Selection.attributes(entry);
      if (named.contains(entry) && opens(entry, printer)) {
        Selection.walk(entry, print);
      } else if ((done == null || !entry.startsWith(done))
          && print.visit(entry, attributes)
          && attributes.isDirectory()) {
        Selection.walk(entry, print);
        done = entry;
      }
    }
  }

  /** As with ls, a link to a directory is entered unless there is room to describe the link. */
  private static boolean opens(Path entry, Printer printer) {
    return printer.describes()
        ? Files.isDirectory(entry, NOFOLLOW_LINKS)
        : Files.isDirectory(entry);
  }

  private void listMembers(ArchiveArgument operand, Printer printer) throws IOException {
    List<Path> chosen = new ArrayList<>();
    if (!paths.isEmpty() || !operand.isRoot()) {
      for (Path entry : Selection.of(operand.path(), paths)) {
        chosen.add(entry.toAbsolutePath().normalize());
      }
    }
    Set<Path> wanted = Set.copyOf(chosen);
    List<TarEntry> members = operand.archive().members();
    int width = Integer.toString(members.size()).length();
    for (int i = 0; i < members.size(); i++) {
      TarEntry member = members.get(i);
      if (wanted.isEmpty()
          || isWithin(operand.archive().getPath("/", member.name()).normalize(), wanted)) {
        printer.member(i + 1, width, member);
      }
    }
  }

  private static boolean isWithin(Path path, Set<Path> wanted) {
    for (Path above = path; above != null; above = above.getParent()) {
      if (wanted.contains(above)) {
        return true;
      }
    }
    return false;
  }

  /** Prints what passes the globs, in the chosen form. */
  private final class Printer {
    private final Output out;
    private final boolean colour;
    private final Predicate<String> matches;
    private final @Nullable JsonArray array;
    private final @Nullable LongListing table;

    Printer(Output out, FileSystem archive) {
      this.out = out;
      this.colour = out.hasColour();
      this.matches = Selection.anyOf(archive, globs);
      this.array = json ? new JsonArray(out) : null;
      this.table = detailed || human ? new LongListing(out, human) : null;
    }

    boolean describes() {
      return array != null || table != null;
    }

    void entry(String name, Path entry, boolean directory) throws IOException {
      if (!globs.isEmpty() && !matches.test(name)) {
        return;
      }
      if (!describes()) {
        plain("", directory && !exact ? name + "/" : name, directory);
        return;
      }
      Row row = Row.of(name, Files.readAttributes(entry, TarFileAttributes.class, NOFOLLOW_LINKS));
      if (array != null) {
        array.add(row.fields());
      } else if (table != null) {
        table.add("", row, shown(directory ? name + "/" : name, directory));
      }
    }

    void member(int number, int width, TarEntry member) throws IOException {
      if (!globs.isEmpty()
          && !matches.test(Selection.relative(member.name()).replaceFirst("/+$", ""))) {
        return;
      }
      boolean directory = member.type() == EntryType.DIRECTORY;
      String digits = Integer.toString(number);
      String prefix =
          " ".repeat(width - digits.length())
              + digits
              + (member.isSuperseded() ? " old " : "     ");
      if (array != null) {
        Map<String, Object> fields = new Row(member).fields();
        fields.put("member", number);
        fields.put("superseded", member.isSuperseded());
        fields.put("headerOffset", member.headerOffset());
        fields.put("dataOffset", member.dataOffset());
        array.add(fields);
      } else if (table != null) {
        table.add(prefix, new Row(member), shown(member.name(), directory));
      } else {
        plain(prefix, member.name(), directory);
      }
    }

    private void plain(String prefix, String name, boolean directory) throws IOException {
      if (exact && !out.isTerminal()) {
        out.write(NameCharset.UTF8.bytesOf(name + '\0'));
      } else {
        out.line(prefix + shown(name, directory));
      }
    }

    private String shown(String name, boolean directory) {
      return colour && directory ? "\033[1;34m" + Text.name(name) + "\033[0m" : Text.name(name);
    }

    void end() throws IOException {
      if (array != null) {
        array.end();
      } else if (table != null) {
        table.flush();
      }
    }
  }
}
