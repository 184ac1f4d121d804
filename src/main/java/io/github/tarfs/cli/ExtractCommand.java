package io.github.tarfs.cli;

import io.github.tarfs.TarFiles;
import io.github.tarfs.TarOptions;
import io.github.tarfs.TreeOptions;
import io.github.tarfs.TreeResult;
import io.github.tarfs.internal.base.InternalKeys;
import java.io.IOException;
import java.nio.file.Files;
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
final class ExtractCommand extends ReadingCommand {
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

  @Option(names = "--no-same-permissions", order = 6, description = "Apply the umask to modes.")
  boolean applyUmask;

  @Option(
      names = "--stop-at-end",
      order = 7,
      description = "Return at the archive's end, and do not wait for the end of a pipe.")
  boolean stopAtEnd;

  @Mixin TreeFlags transfer = new TreeFlags();

  @Override
  int run(Shell shell) throws IOException {
    boolean fromInput = address.equals(ArchiveArgument.STANDARD_STREAM);
    if (fromInput && address.equals(transfer.filesFrom)) {
      throw new IllegalArgumentException("the archive and the list cannot both be standard input");
    }
    String list = transfer.list(paths, shell);
    Path file = ArchiveArgument.fileOf(address, shell);
    Path to = directory != null ? directory : shell.path(".");
    boolean choosesEntries = !paths.isEmpty() || list != null;
    boolean looksAhead = image || salvage || ignoreZeros;
    boolean onePass = !choosesEntries && !looksAhead && suitsOnePass(file, fromInput, shell);
    if (!onePass && stopAtEnd && (file == null || !Files.isRegularFile(file))) {
      throw new IllegalArgumentException(
          "--stop-at-end works only where a whole archive is extracted in one pass");
    } else if (!onePass) {
      return extract(list, to, shell);
    }
    TarOptions reading =
        ArchiveArgument.with(
            options(shell).withStopAtEnd(stopAtEnd), InternalKeys.GAUGE, shell.progress);
    shell.interruption.guard(null);
    shell.progress.stage("Extracting");
    TreeOptions options = treeOptions(Path.of(""), shell);
    report(
        file == null
            ? TarFiles.unpack(shell.standardInput(), to, reading, options)
            : TarFiles.unpack(file, to, reading, options),
        shell);
    return transfer.status();
  }

  /** A stream cannot go back for a file that was left out, when a hard link to it comes. */
  private boolean suitsOnePass(@Nullable Path file, boolean fromInput, Shell shell) {
    boolean takesAll =
        transfer.excluded.isEmpty() && transfer.overwrite != TreeOptions.Overwrite.KEEP;
    return file == null
        ? fromInput && takesAll
        : indexOf(shell, file) == null && (takesAll || Files.isRegularFile(file));
  }

  private TreeOptions treeOptions(Path from, Shell shell) {
    TreeOptions options =
        transfer
            .options(from, shell, false)
            .withOwners(owners || preserve || transfer.entries.setsOwners())
            .withSetuidBits(setuid || preserve)
            .withSpecialFiles(specialFiles || preserve)
            .withExtendedAttributes(transfer.xattrs || preserve);
    return applyUmask || preserve ? options.withSamePermissions(!applyUmask) : options;
  }

  private void report(TreeResult result, Shell shell) {
    String name =
        address.startsWith(ArchiveArgument.STANDARD_STREAM)
            ? "(stream)"
            : UrlArgument.redact(address.replace("\0", ""));
    for (String warning : result.warnings()) {
      warn(shell, name + ": warning: " + warning);
    }
    transfer.report(result, this, shell);
  }

  private int extract(@Nullable String list, Path to, Shell shell) throws IOException {
    try (ArchiveArgument operand =
        read(
            shell,
            list != null
                ? ArchiveArgument.Wanted.CONTAINER
                : ArchiveArgument.Wanted.toResolve(paths))) {
      refuseNoBytes(operand.archive());
      Path from = operand.path();
      List<Path> chosen = Selection.of(from, paths);
      if (paths.isEmpty() && !chosen.equals(List.of(from))) {
        from = operand.archive().getPath(""); // the operand itself is a glob
      }
      TreeOptions options = treeOptions(from, shell);
      List<Path> members = new ArrayList<>();
      if (list != null) {
        for (String name :
            transfer.names(list, name -> operand.path().resolve(Selection.relative(name)))) {
          members.add(operand.archive().getPath(Selection.relative(name)));
        }
        options = options.withFilesFrom(members);
      } else if (!chosen.equals(List.of(from))) {
        for (Path entry : chosen) {
          members.add(Selection.below(from, entry).normalize());
        }
        options = options.withMembers(members);
      }
      shell.interruption.guard(null);
      shell.progress.stage("Extracting");
      report(TarFiles.extract(from, to, options), shell);
      return salvage && !operand.archive().warnings().isEmpty() ? Status.NOTED : transfer.status();
    }
  }
}
