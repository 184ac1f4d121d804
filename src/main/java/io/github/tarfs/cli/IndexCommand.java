package io.github.tarfs.cli;

import io.github.tarfs.internal.base.Fault;
import io.github.tarfs.internal.base.Warnings;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;

@Command(
    header = "Save an index, so that later commands need not scan the archive.",
    footer = {
      "  tarfs index big.tar.gz                   writes big.tar.gz.tarfs-index",
      "  tarfs index /ro/big.tar --index big.idx  then give others --index big.idx"
    })
final class IndexCommand extends Subcommand {
  @Override
  Path indexOf(Shell shell, @Nullable Path file) {
    if (index != null && !UrlArgument.isUrl(index)) {
      return shell.path(index);
    } else if (index != null || file == null) {
      throw new IllegalArgumentException("an index cannot be saved to a URL; give --index FILE");
    }
    return indexBeside(file);
  }

  @Override
  int run(Shell shell) throws IOException {
    Path file = UrlArgument.isUrl(address) ? null : shell.path(address.replace("\0", ""));
    if (noIndex || salvage) {
      throw new IllegalArgumentException("an index cannot be saved with --no-index or --salvage");
    } else if (file == null
        ? address.contains("!/")
        : !Files.isRegularFile(file)
            && (Files.exists(file) || address.equals("-") || address.contains("!/"))) {
      throw new IllegalArgumentException(
          "only an archive that is a file of its own can have an index");
    }
    Path saved = indexOf(shell, file);
    shell.interruption.guard(null);
    try (ArchiveArgument operand = read(shell, ArchiveArgument.Wanted.ARCHIVE)) {
      int members = operand.archive().members().size();
      // To the library a failure to save is only a warning.
      if (Warnings.has(Fault.Kind.INDEX_NOT_SAVED, operand.archive().warnings())) {
        throw new FileSystemException(saved.toString(), null, "the index could not be saved");
      }
      summarise(
          shell,
          Host.name(saved)
              + ": "
              + Text.count(members, "member")
              + ", "
              + Text.size(Files.size(saved)));
    }
    return Status.DONE;
  }
}
