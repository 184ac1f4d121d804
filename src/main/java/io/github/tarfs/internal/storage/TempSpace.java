package io.github.tarfs.internal.storage;

import static java.nio.file.StandardOpenOption.DELETE_ON_CLOSE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Set;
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
  static TempSpace in(@Nullable Path directory) {
    return () -> {
      Path parent = directory != null ? directory : Path.of(System.getProperty("java.io.tmpdir"));
      Path file;
      try {
        file = Files.createTempFile(parent, "tarfs", ".tmp");
      } catch (IOException e) {
        String reason = "cannot create a temporary file here (see the tempDirectory option)";
        throw (IOException) new FileSystemException(parent.toString(), null, reason).initCause(e);
      }
      if (file.getFileSystem().equals(FileSystems.getDefault())) {
        return LocalFile.open(file, Set.of(READ, WRITE, DELETE_ON_CLOSE));
      }
      return ChannelStore.temporary(file);
    };
  }
}
