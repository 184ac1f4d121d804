package io.github.tarfs.cli;

import io.github.tarfs.TarFiles;
import io.github.tarfs.TarOptions;
import io.github.tarfs.TreeOptions;
import io.github.tarfs.TreeResult;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** An archive file that is written from start to end, in place of any that is there. */
record NewArchive(Path file, boolean existed) implements Change {
  NewArchive(Path file) {
    this(file, Files.exists(file));
  }

  TreeResult pack(Path from, TarOptions archiveOptions, TreeOptions options, Shell shell)
      throws IOException {
    shell.interruption.guard(this);
    shell.interruption.beginCommit();
    return TarFiles.pack(from, file, archiveOptions, options);
  }

  /** Tells whether another program has filled the file, which was missing a moment ago. */
  boolean isTaken() throws IOException {
    return !existed && Files.size(file) > 0;
  }

  @Override
  public void abandon() {
    try {
      if (!existed && !isTaken()) {
        Files.delete(file.toRealPath());
      }
    } catch (IOException e) {
      // It was never made.
    }
  }
}
