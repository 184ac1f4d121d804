package io.github.tarfs.cli;

import io.github.tarfs.TarFileSystem;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.ClosedFileSystemException;
import java.util.List;
import org.apache.commons.io.file.PathUtils;

/** One change to an operand. It takes effect by {@link #commit} and in no other way. */
final class Edit implements Closeable {
  final ArchiveArgument operand;

  private final Shell shell;

  private Edit(ArchiveArgument operand, Shell shell) {
    this.operand = operand;
    this.shell = shell;
  }

  static Edit begin(
      EditingCommand command,
      Shell shell,
      ArchiveArgument.Access access,
      ArchiveArgument.Wanted wanted)
      throws IOException {
    Edit edit = new Edit(new ArchiveArgument(command, shell, access), shell);
    shell.interruption.guard(edit);
    edit.operand.open(wanted);
    return edit;
  }

  void commit() throws IOException {
    commit(false);
  }

  /** Commits, leaving the superseded members out of the innermost archive. */
  void compact() throws IOException {
    commit(true);
  }

  private void commit(boolean compact) throws IOException {
    // Output that cannot be written must fail the command before the archive changes.
    shell.out.flush();
    shell.progress.stage("Writing");
    List<TarFileSystem> archives = operand.archives();
    for (int level = archives.size() - 1; level >= 0; level--) {
      TarFileSystem archive = archives.get(level);
      boolean toStream = level == 0 && operand.isStream();
      if (level == 0 && !toStream) {
        shell.interruption.beginCommit();
      }
      // A new archive that got no members has no change to commit, and must still be made.
      if (compact
          ? archive.equals(operand.archive())
          : level == 0 && operand.isNew() && PathUtils.isEmptyDirectory(archive.getPath("/"))) {
        archive.compact();
      }
      if (toStream) {
        archive.writeTo(shell.out);
      } else {
        archive.close();
      }
    }
  }

  /** Undoes the change from another thread, while the command is stuck and cannot commit. */
  void abandon() {
    if (!operand.archives().isEmpty() && !operand.isStream()) {
      try {
        operand.archives().get(0).rollback();
      } catch (IOException | ClosedFileSystemException e) {
        // What is left lies behind the end of the archive, where no reader looks.
      }
    }
  }

  @Override
  public void close() throws IOException {
    operand.close();
  }
}
