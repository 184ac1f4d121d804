package io.github.tarfs.cli;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;

/** A command line meant for GNU tar, and the tarfs command that does the same. */
final class TarCommandLine {
  private static final Map<String, Character> LETTERS =
      Map.ofEntries(
          Map.entry("--create", 'c'),
          Map.entry("--extract", 'x'),
          Map.entry("--get", 'x'),
          Map.entry("--list", 't'),
          Map.entry("--append", 'r'),
          Map.entry("--update", 'u'),
          Map.entry("--delete", 'D'),
          Map.entry("--file", 'f'),
          Map.entry("--directory", 'C'),
          Map.entry("--files-from", 'T'),
          Map.entry("--gzip", 'z'),
          Map.entry("--gunzip", 'z'),
          Map.entry("--bzip2", 'j'),
          Map.entry("--xz", 'J'),
          Map.entry("--zstd", 'Z'),
          Map.entry("--verbose", 'v'),
          Map.entry("--preserve-permissions", 'p'),
          Map.entry("--same-permissions", 'p'),
          Map.entry("--auto-compress", 'a'),
          Map.entry("--to-stdout", 'O'),
          Map.entry("--keep-old-files", 'k'),
          Map.entry("--sparse", 'S'));
  private static final List<String> WITH_VALUE =
      List.of(
          "--exclude",
          "--strip-components",
          "--format",
          "--header",
          "--owner",
          "--group",
          "--mtime");

  /** What tarfs does unasked. */
  private static final List<String> DEFAULTS =
      List.of("--wildcards", "--no-same-owner", "--sort=name", "--overwrite", "--anchored");

  private final Deque<String> rest;
  private final StringBuilder letters = new StringBuilder();
  private final List<String> flags = new ArrayList<>();
  private final List<String> operands = new ArrayList<>();
  private String archive = "-";
  private boolean changesDirectory;

  private TarCommandLine(String[] args) {
    rest = new ArrayDeque<>(List.of(args));
  }

  /** The command to run, quoted for a shell, or null if these are no arguments for tar. */
  static @Nullable String translate(String[] args) {
    if (!args[0].startsWith("-")
        && !args[0].matches("(?=[^cxtru]*[cxtru][^cxtru]*$)[cxtruzjJZavfpkhOCTSmi]+")) {
      return null;
    }
    TarCommandLine line = new TarCommandLine(args);
    line.takeLetters(line.rest.element().startsWith("-") ? "" : line.rest.remove());
    while (!line.rest.isEmpty()) {
      line.take(line.rest.remove());
    }
    return line.command();
  }

  private void take(String argument) {
    String[] parts = argument.split("=", 2);
    Character letter = LETTERS.get(parts[0]);
    if (letter != null) {
      if (parts.length > 1) {
        rest.push(parts[1]);
      }
      takeLetters(letter.toString());
    } else if (argument.equals("--same-owner")) {
      flags.add("--owners");
    } else if (argument.startsWith("--")) {
      if (!DEFAULTS.contains(argument)) {
        flags.add(argument);
      }
      if (WITH_VALUE.contains(argument) && !rest.isEmpty()) {
        flags.add(rest.remove());
      }
    } else if (argument.startsWith("-") && argument.length() > 1) {
      takeLetters(argument.substring(1));
    } else {
      operands.add(argument);
    }
  }

  private void takeLetters(String bundle) {
    letters.append(bundle);
    for (int i = 0; i < bundle.length(); i++) {
      char letter = bundle.charAt(i);
      if (letter == 'f') {
        archive = rest.isEmpty() ? "ARCHIVE" : rest.remove();
      } else if ((letter == 'C' || letter == 'T') && !rest.isEmpty()) {
        changesDirectory |= letter == 'C' && (!operands.isEmpty() || flags.contains("-C"));
        flags.addAll(List.of("-" + letter, rest.remove()));
      }
    }
  }

  private boolean has(char letter) {
    return letters.indexOf(String.valueOf(letter)) >= 0;
  }

  private @Nullable String command() {
    List<String> words = new ArrayList<>(List.of("tarfs"));
    boolean writes = has('c') || has('r') || has('u');
    boolean recurses = !flags.remove("--no-recursion");
    if (writes && changesDirectory) {
      return "tarfs "
          + (has('c') ? "create" : "add")
          + " "
          + quoted(archive)
          + " -C DIR PATH...  # and tarfs add for each further -C, since one applies to all paths";
    } else if (has('t')) {
      words.addAll(List.of("ls", has('v') ? "-lR" : "-R"));
    } else if (has('D')) {
      words.addAll(List.of("rm", "-r"));
    } else if (has('x') && has('O')) {
      words.add("cat");
    } else if (writes || has('x')) {
      words.add(has('x') ? "extract" : has('c') ? "create" : "add");
      addIf(has('v'), words, "-v");
      addIf(has('m') && !writes, words, "--touch");
      addIf(has('p') && !writes, words, "-p");
      addIf(has('k') && !writes, words, "--overwrite", "keep");
      addIf(has('h') && writes, words, "--dereference");
      addIf(flags.stream().anyMatch(flag -> flag.startsWith("--exclude")), words, "--no-anchored");
    } else {
      return null;
    }
    addIf(has('i') && !writes, words, "-i");
    addIf(writes && has('z') && !archive.matches(".*\\.t?gz"), words, "--compression", "gzip");
    addIf(writes && has('j') && !archive.matches(".*\\.t?bz2"), words, "--compression", "bzip2");
    addIf(writes && has('J') && !archive.matches(".*\\.t?xz"), words, "--compression", "xz");
    addIf(writes && has('Z') && !archive.matches(".*\\.t?zst"), words, "--compression", "zstd");
    words.add(archive);
    List<String> lacking = takeUnknownFlags(words.get(1));
    words.addAll(flags);
    words.addAll(operands);
    return words.stream().map(TarCommandLine::quoted).collect(Collectors.joining(" "))
        + (has('T') && recurses
            ? "  # takes only what is listed, so list what is below a directory too"
            : "")
        + (lacking.isEmpty()
            ? ""
            : "  # tarfs " + words.get(1) + " has no " + String.join(", ", lacking));
  }

  private List<String> takeUnknownFlags(String command) {
    CommandLine.Model.CommandSpec known =
        new CommandLine(Objects.requireNonNull(Commands.named(command))).getCommandSpec();
    List<String> unknown = new ArrayList<>();
    for (int at = 0; at < flags.size(); ) {
      String flag = flags.get(at);
      String name = flag.split("=", 2)[0];
      int end =
          Math.min(flags.size(), at + (WITH_VALUE.contains(flag) || flag.matches("-[CT]") ? 2 : 1));
      if (known.optionsMap().containsKey(name)) {
        at = end;
      } else {
        unknown.add(name);
        flags.subList(at, end).clear();
      }
    }
    return unknown;
  }

  private static void addIf(boolean wanted, List<String> words, String... more) {
    if (wanted) {
      words.addAll(List.of(more));
    }
  }

  private static String quoted(String word) {
    return word.matches("[\\w@%+=:,./-]+") ? word : "'" + word.replace("'", "'\\''") + "'";
  }
}
