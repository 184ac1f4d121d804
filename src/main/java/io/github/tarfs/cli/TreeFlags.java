package io.github.tarfs.cli;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TreeOptions;
import io.github.tarfs.TreeResult;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.apache.commons.io.function.Uncheck;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** What {@code add} and {@code extract} share: their options, progress and report. */
final class TreeFlags {
  @Option(
      names = "--exclude",
      paramLabel = "GLOB",
      order = 20,
      description = "Leave out what matches, and all below it.")
  List<String> excluded = new ArrayList<>();

  @Option(
      names = "--no-anchored",
      order = 21,
      description = "Match --exclude as GNU tar does: from any name on, with * crossing slashes.")
  boolean unanchored;

  @Option(
      names = "--strip-components",
      paramLabel = "N",
      order = 22,
      description = "Drop the first N names of each path.")
  int strip;

  @Option(
      names = "--overwrite",
      paramLabel = "POLICY",
      order = 23,
      description = "What to do with a file in the way: replace (default), keep or fail.")
  TreeOptions.Overwrite overwrite = TreeOptions.Overwrite.REPLACE;

  @Option(names = "--xattrs", order = 24, description = "Keep extended attributes.")
  boolean xattrs;

  @Option(
      names = {"-v", "--verbose"},
      order = 27,
      description = "Print each name.")
  boolean verbose;

  @Option(
      names = {"-T", "--files-from"},
      paramLabel = "FILE",
      order = 25,
      description = "Take exactly the entries that FILE lists, one a line; - is standard input.")
  @Nullable String filesFrom;

  @Option(names = "--null", order = 26, description = "The names in that list end with NUL.")
  boolean nullEnded;

  @Mixin EntryFlags entries = new EntryFlags();

  private long entriesBefore;
  private long bytesBefore;
  private int status = Status.DONE;

  /** The text that {@code --files-from} gives, or null without that flag. */
  @Nullable String list(List<String> paths, Shell shell) throws IOException {
    if (filesFrom == null) {
      if (nullEnded) {
        throw new IllegalArgumentException("--null goes with --files-from");
      }
      return null;
    } else if (!paths.isEmpty()) {
      throw new IllegalArgumentException("give either a PATH or --files-from");
    }
    String text =
        SavedText.decode(
            filesFrom.equals(ArchiveArgument.STANDARD_STREAM)
                ? shell.standardInput().readAllBytes()
                : Files.readAllBytes(shell.path(filesFrom)),
            nullEnded);
    if (!nullEnded && text.indexOf(0) >= 0) {
      throw new IllegalArgumentException("the list holds NUL bytes; give --null");
    }
    return text;
  }

  /** The names in that text, given where each would be found. */
  List<String> names(String list, Function<String, Path> finder) {
    return SavedText.names(
        list,
        nullEnded,
        name -> {
          try {
            return Files.exists(finder.apply(name), NOFOLLOW_LINKS);
          } catch (InvalidPathException e) {
            return false;
          }
        });
  }

  /** The options for a copy whose entries are named by their paths below {@code from}. */
  TreeOptions options(Path from, Shell shell, boolean outputIsTaken) {
    TreeOptions options =
        entries
            .addTo(TreeOptions.defaults())
            .withStripComponents(strip)
            .withStripStoredDot(true)
            .withOverwrite(overwrite)
            .withExtendedAttributes(xattrs)
            .withCancellation(shell.interruption::isRequested)
            .withProgress(new Listener(from, shell, outputIsTaken));
    options = unanchored ? options.withExcludes(excluded) : options;
    List<String> globs = unanchored ? List.of() : excluded;

    if (globs.isEmpty()) {
      return options;
    }
    Predicate<String> any = Selection.anyOf(globs);
    // A walk never gets below what it leaves out, but a list does.
    Predicate<String> matches =
        filesFrom == null
            ? any
            : name ->
                IntStream.rangeClosed(1, name.length())
                    .anyMatch(
                        end ->
                            (end == name.length() || name.charAt(end) == '/')
                                && any.test(name.substring(0, end)));
    return options.withFilter(
        (source, attributes) -> source.equals(from) || !matches.test(name(from, source)));
  }

  private static String name(Path from, Path source) {
    if (!source.getFileSystem().equals(from.getFileSystem())) {
      return Selection.relative(source.toString()); // a member of a pass
    }
    boolean below = from.toString().isEmpty() || (source.startsWith(from) && !source.equals(from));
    return Host.name(below ? Selection.below(from, source) : source);
  }

  /** Says what a copy left out. */
  void report(TreeResult result, Subcommand command, Shell shell) {
    entriesBefore += result.entries();
    bytesBefore += result.bytes();
    for (TreeResult.Skipped skipped : result.skipped()) {
      if (skipped.reason() != TreeResult.Reason.EXISTS) {
        command.warn(shell, Text.name(shown(skipped.source())) + ": " + skipped.message());
        status = skipped.reason() == TreeResult.Reason.SELF ? status : Status.NOTED;
      }
    }
  }

  private static String shown(Path source) {
    return source.getFileSystem() instanceof TarFileSystem
        ? Selection.relative(source.toString())
        : Host.name(source);
  }

  int status() {
    return status;
  }

  private final class Listener implements TreeOptions.Progress {
    private final Path from;
    private final Shell shell;
    private final boolean outputIsTaken;
    private long named;

    Listener(Path from, Shell shell, boolean outputIsTaken) {
      this.from = from;
      this.shell = shell;
      this.outputIsTaken = outputIsTaken;
    }

    @Override
    public void update(Path source, long count, long bytes, long totalBytes) {
      shell.progress.update(entriesBefore + count, bytesBefore + bytes, totalBytes);
      if (verbose && count > named) {
        named = count;
        String name = Text.name(name(from, source));
        if (outputIsTaken) {
          shell.showError(name + "\n");
        } else {
          Uncheck.run(() -> shell.out.report(name));
        }
      }
    }
  }
}
