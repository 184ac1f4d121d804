package io.github.tarfs.internal.volume;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarOptions;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;

/** The kinds of archive that the model is run on. */
enum Flavour {
  PLAIN,
  GZIP,
  IN_MEMORY,
  PRECISE_TIMES,
  INDEXED;

  /** Opens the archive, which is new and empty if the file is missing. */
  TarFileSystem open(Path archive) throws IOException {
    TarOptions options =
        TarOptions.defaults()
            .withDurable(false)
            .withAccessMode(TarOptions.AccessMode.READ_WRITE)
            .withPreciseTimes(this == PRECISE_TIMES)
            .withIndex(this == INDEXED)
            .withCompression(
                this == GZIP ? TarOptions.Compression.GZIP : TarOptions.Compression.NONE);
    if (this != IN_MEMORY) {
      return TarFileSystems.create(archive, options);
    }
    return Files.exists(archive)
        ? TarFileSystems.open(Files.readAllBytes(archive), options)
        : TarFileSystems.inMemory(options);
  }

  /** Closes the file system so that the file holds its tree. */
  void close(TarFileSystem system, Path archive) throws IOException {
    try (system) {
      if (this == IN_MEMORY) {
        try (OutputStream out = Files.newOutputStream(archive)) {
          system.writeTo(out);
        }
      }
    }
  }
}
