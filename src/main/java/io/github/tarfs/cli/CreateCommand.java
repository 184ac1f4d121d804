package io.github.tarfs.cli;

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
  /** Replacing the file behind these would leave whoever has opened it with an empty one. */
  private static final List<String> OUTPUT_NAMES =
      List.of("/dev/stdout", "/dev/fd/1", "/proc/self/fd/1");

  @Override
  boolean writesToOutput() {
    return super.writesToOutput() || OUTPUT_NAMES.contains(address);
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
