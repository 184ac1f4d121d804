package io.github.tarfs.cli;

import io.github.tarfs.internal.base.StandardOutput;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import picocli.CommandLine.Command;

@Command(
    header = "Pack files and directories into a new archive, in place of any old one.",
    footer = {
      "  tarfs create out.tar.zst --level 19 src README.md",
      "  tarfs create app.tgz app --exclude node_modules     at any depth",
      "  git ls-files -z | tarfs create src.tar --null --files-from -"
    })
final class CreateCommand extends PackingCommand {
  /** By whatever name it goes there, nothing else may be printed into the archive. */
  @Override
  boolean writesToOutput() {
    return super.writesToOutput()
        || (!address.contains("\0") && StandardOutput.isNamedBy(Host.path(address)));
  }

  @Override
  void write(List<Sources> sources, Shell shell) throws IOException {
    if (writesToOutput()) {
      packToOutput(sources, shell);
      return;
    }
    Path file = ArchiveArgument.fileOf(address, shell);
    if (file == null) {
      throw new IllegalArgumentException(
          "create writes a file or standard output; add writes inside an archive");
    }
    shell.progress.stage("Packing");
    packToFile(sources, file, options(shell), shell);
    if (Files.isRegularFile(file) && indexOf(shell, file) != null) {
      read(shell, ArchiveArgument.Wanted.ARCHIVE).close(); // which saves the index
    }
  }
}
