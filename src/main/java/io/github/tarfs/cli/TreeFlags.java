package io.github.tarfs.cli;

import io.github.tarfs.TreeOptions;
import io.github.tarfs.TreeResult;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import org.apache.commons.io.function.Uncheck;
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
      names = "--strip-components",
      paramLabel = "N",
      order = 21,
      description = "Drop the first N names of each path.")
  int strip;

  @Option(
      names = "--overwrite",
      paramLabel = "POLICY",
      order = 22,
      description = "What to do with a file in the way: replace (default), keep or fail.")
  TreeOptions.Overwrite overwrite = TreeOptions.Overwrite.REPLACE;

  @Option(names = "--xattrs", order = 23, description = "Keep extended attributes.")
  boolean xattrs;

  @Option(
      names = {"-v", "--verbose"},
      order = 24,
      description = "Print each name.")
  boolean verbose;

  private long entriesBefore;
  private long bytesBefore;
  private int status = Status.DONE;

  /** The options for copying from {@code from} to or from a place. */
  TreeOptions options(Path from, ArchiveArgument place, Shell shell, boolean outputIsTaken) {
    TreeOptions options =
        TreeOptions.defaults()
            .withStripComponents(strip)
            .withOverwrite(overwrite)
            .withExtendedAttributes(xattrs)
            .withCancellation(shell.interruption::isRequested)
            .withProgress(new Listener(from, shell, outputIsTaken));
    if (excluded.isEmpty()) {
      return options;
    }
    Predicate<String> matches = Selection.anyOf(place.archive(), excluded);
    return options.withFilter(
        (source, attributes) -> source.equals(from) || !matches.test(name(from, source)));
  }

  private static String name(Path from, Path source) {
    boolean below = from.toString().isEmpty() || (source.startsWith(from) && !source.equals(from));
    return Host.name(below ? Selection.below(from, source) : source);
  }

  /** Says what a copy left out. */
  void report(TreeResult result, Subcommand command, Shell shell) {
    entriesBefore += result.entries();
    bytesBefore += result.bytes();
    for (TreeResult.Skipped skipped : result.skipped()) {
      if (skipped.reason() != TreeResult.Reason.EXISTS) {
        command.warn(shell, Text.name(Host.name(skipped.source())) + ": " + skipped.message());
        status = skipped.reason() == TreeResult.Reason.SELF ? status : Status.NOTED;
      }
    }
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
    public void update(Path source, long entries, long bytes, long totalBytes) {
      shell.progress.update(entriesBefore + entries, bytesBefore + bytes, totalBytes);
      if (verbose && entries > named) {
        named = entries;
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
