package io.github.tarfs.cli;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.apache.commons.io.function.Uncheck;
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
    if (isOnePass(sources) && writesToOutput()) {
      packToOutput(sources.get(0), shell);
    } else if (isOnePass(sources)
        && file != null
        && !Files.exists(file)
        && indexOf(shell, file) == null
        && !salvage) {
      packNew(sources.get(0), new NewArchive(file), shell);
    } else {
      edit(sources, shell);
    }
  }

  private void packNew(Sources sources, NewArchive archive, Shell shell) throws IOException {
    shell.progress.stage("Adding");
    BooleanSupplier cancelled =
        new BooleanSupplier() {
          private boolean checked;

          @Override
          public boolean getAsBoolean() {
            // The first question comes under the writer's lock.
            if (!checked && Uncheck.get(archive::isTaken)) {
              throw new UncheckedIOException(
                  new FileSystemException(
                      archive.file().toString(),
                      null,
                      "another program has just created it; add again"));
            }
            checked = true;
            return shell.interruption.isRequested();
          }
        };
    transfer.report(
        archive.pack(
            sources.from(),
            options(shell),
            treeOptions(sources, shell, false).withCancellation(cancelled),
            shell),
        this,
        shell);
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
