package io.github.tarfs.cli;

import io.github.tarfs.TarFiles;
import io.github.tarfs.TarOptions;
import io.github.tarfs.TreeOptions;
import io.github.tarfs.TreeResult;
import io.github.tarfs.internal.base.Creation;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;

/** An archive file that is written from start to end, and has its name only once it is whole. */
record NewArchive(Path file) {
  /** Options with which an archive is never replaced, and is not there before its commit. */
  static TarOptions newOnly(TarOptions options) {
    Map<String, Object> values = new HashMap<>(options.toMap());
    values.put(Creation.KEY, Creation.NEW_ONLY);
    return TarOptions.from(values);
  }

  TreeResult pack(Path from, TarOptions archiveOptions, TreeOptions options, Shell shell)
      throws IOException {
    shell.interruption.guard(null);
    shell.interruption.beginCommit();
    return TarFiles.pack(from, file, archiveOptions, options);
  }
}
