package io.github.tarfs.internal.bytes;

import java.io.IOException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** Where bytes go that do not fit in memory. */
public interface TempSpace {
  /** The heap, for archives that live there anyway. */
  TempSpace MEMORY = MemoryStore::new;

  /** Returns an empty store that leaves nothing behind once closed. */
  Store newStore() throws IOException;

  /**
   * Files in {@code directory}, or in the system's temporary directory if it is null. On Unix a
   * file loses its name as soon as it is open, so even a killed process leaves none.
   */
  record Directory(@Nullable Path directory) implements TempSpace {
    @Override
    public Store newStore() throws IOException {
      return TemporaryFile.in(
          directory != null ? directory : Path.of(System.getProperty("java.io.tmpdir")));
    }
  }
}
