package io.github.tarfs.cli;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarOptions;
import io.github.tarfs.TreeOptions;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import picocli.CommandLine.Command;

@Command(
    header = "Pack files and directories into a new archive, in place of any old one.",
    footer = {
      "  tarfs create out.tar.zst --level 19 src README.md",
      "  tarfs create app.tgz app --exclude node_modules     at any depth",
      "  git ls-files -z | tarfs create src.tar --null --files-from -"
    })
final class CreateCommand extends PackingCommand {
  @Override
  void write(List<Sources> sources, Shell shell) throws IOException {
    if (writesToOutput()) {
      if (isOnePass(sources)) {
        packToOutput(sources.get(0), shell);
      } else {
        edit(sources, shell);
      }
      return;
    }
    Path file = ArchiveArgument.fileOf(address, shell);
    if (file == null) {
      throw new IllegalArgumentException(
          "create writes a file or standard output; add writes inside an archive");
    }
    NewArchive archive = new NewArchive(file);
    if (isOnePass(sources)) {
      shell.progress.stage("Packing");
      Sources only = sources.get(0);
      transfer.report(
          archive.pack(only.from(), options(shell), treeOptions(only, shell, false), shell),
          this,
          shell);
    } else {
      packThroughScratch(sources, archive, shell);
    }
    if (Files.isRegularFile(file) && indexOf(shell, file) != null) {
      read(shell, ArchiveArgument.Wanted.ARCHIVE).close(); // which saves the index
    }
  }

  private void packThroughScratch(List<Sources> sources, NewArchive archive, Shell shell)
      throws IOException {
    Map<String, Object> plain =
        new HashMap<>(
            options(shell)
                .withCompression(TarOptions.Compression.NONE)
                .withAccessMode(TarOptions.AccessMode.READ_WRITE)
                .toMap());
    plain.remove("compressionLevel");
    try (TarFileSystem scratch =
        TarFileSystems.open(InputStream.nullInputStream(), TarOptions.from(plain))) {
      try {
        transfer.leaveOut(archive.file());
        copy(sources, scratch.getPath(""), shell, false);
        scratch.commit();
        shell.progress.stage("Writing");
        archive.pack(
            scratch.getPath("/"),
            options(shell),
            TreeOptions.defaults()
                .withExtendedAttributes(true)
                .withCancellation(shell.interruption::isRequested),
            shell);
      } finally {
        scratch.rollback();
      }
    }
  }
}
