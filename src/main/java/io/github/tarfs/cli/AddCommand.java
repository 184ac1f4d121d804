package io.github.tarfs.cli;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import picocli.CommandLine.Command;

@Command(
    header = "Add files and directories, creating the archive if it is missing.",
    footer = {
      "  tarfs add out.tar.gz src README.md",
      "  tarfs add site.tar -C build .            the contents of build",
      "  tarfs add 'a.tar!/docs' notes.txt        into a directory of the archive",
      "  date | tarfs add log.tar - --name now    standard input as a file",
      "  tarfs add a.tar app --exclude node_modules   at any depth",
      "  tarfs add - src --compression xz | wc -c"
    })
final class AddCommand extends PackingCommand {
  @Override
  void write(List<Sources> sources, Shell shell) throws IOException {
    Path file = ArchiveArgument.fileOf(address, shell);
    if (writesToOutput()) {
      packToOutput(sources, shell);
    } else if (file != null && !Files.exists(file) && indexOf(shell, file) == null && !salvage) {
      shell.progress.stage("Adding");
      packToFile(sources, file, ArchiveArgument.newOnly(options(shell)), shell);
    } else {
      edit(sources, shell);
    }
  }

  @Override
  void opening(Path file, Shell shell) throws IOException {
    String found = compression == null ? null : Signature.of(file);
    if (found != null && !found.equalsIgnoreCase(String.valueOf(compression))) {
      warn(
          shell,
          Host.name(file)
              + ": warning: --compression is only for a new archive, and this one keeps its own ("
              + found
              + "); create replaces it");
    }
  }
}
