package io.github.tarfs.cli;

import io.github.tarfs.TarFiles;
import io.github.tarfs.TreeOptions;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    header = "Unpack entries. Nothing is written outside the destination.",
    footer = {
      "  tarfs extract a.tar.gz -C dest",
      "  tarfs extract a.tar docs '**/*.md'       only these",
      "  tarfs extract 'a.tar!/app-1.0' -C app    the contents of one directory",
      "  sudo tarfs extract -p backup.tar -C /    with owners, setuid bits and devices"
    })
final class ExtractCommand extends Subcommand {
  @Parameters(
      index = "1..*",
      paramLabel = "PATH",
      description = "Entries to unpack, or globs. By default, all.")
  List<String> paths = new ArrayList<>();

  @Option(
      names = {"-C", "--directory"},
      paramLabel = "DIR",
      order = 1,
      description = "Unpack into DIR, which is created if it is missing.")
  @Nullable Path directory;

  @Option(
      names = {"-p", "--preserve"},
      order = 2,
      description = "Trust the archive: the next three options, and --xattrs.")
  boolean preserve;

  @Option(names = "--owners", order = 3, description = "Keep owners and groups.")
  boolean owners;

  @Option(names = "--setuid", order = 4, description = "Keep setuid and setgid bits.")
  boolean setuid;

  @Option(names = "--special-files", order = 5, description = "Create FIFOs and devices.")
  boolean specialFiles;

  @Mixin TreeFlags transfer = new TreeFlags();

  @Override
  int run(Shell shell) throws IOException {
    try (ArchiveArgument place = read(shell, ArchiveArgument.Wanted.toResolve(paths))) {
      Path from = place.path();
      List<Path> chosen = Selection.of(from, paths);
      if (paths.isEmpty() && !chosen.equals(List.of(from))) {
        from = place.archive().getPath(""); // the place itself is a glob
      }
      TreeOptions options =
          transfer
              .options(from, place, shell, false)
              .withOwners(owners || preserve)
              .withSetuidBits(setuid || preserve)
              .withSpecialFiles(specialFiles || preserve)
              .withExtendedAttributes(transfer.xattrs || preserve);
      if (!chosen.equals(List.of(from))) {
        List<Path> members = new ArrayList<>();
        for (Path entry : chosen) {
          members.add(Selection.below(from, entry).normalize());
        }
        options = options.withMembers(members);
      }
      shell.interruption.guard(null);
      shell.progress.stage("Extracting");
      Path to = directory != null ? directory : shell.path(".");
      transfer.report(TarFiles.extract(from, to, options), this, shell);
      return salvage && !place.archive().warnings().isEmpty() ? Status.NOTED : transfer.status();
    }
  }
}
