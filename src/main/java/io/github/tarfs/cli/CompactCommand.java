package io.github.tarfs.cli;

import io.github.tarfs.entry.TarEntry;
import java.io.IOException;
import picocli.CommandLine.Command;

@Command(
    header = "Rewrite an archive without its superseded members.",
    footer = {"  tarfs compact a.tar", "  tarfs compact --reproducible - < a.tar > canonical.tar"})
final class CompactCommand extends EditingCommand {
  @Override
  int run(Shell shell) throws IOException {
    try (Edit edit =
        Edit.begin(this, shell, ArchiveArgument.Access.CHANGE, ArchiveArgument.Wanted.ARCHIVE)) {
      long dropped = 0;
      for (TarEntry member : edit.operand.archive().members()) {
        shell.interruption.check();
        dropped += member.isSuperseded() ? 1 : 0;
      }
      edit.compact();
      // Not on standard output, where a failed write would fail a command that has taken effect.
      warn(shell, edit.operand.archive() + ": dropped " + Text.count(dropped, "superseded member"));
    }
    return Status.DONE;
  }
}
