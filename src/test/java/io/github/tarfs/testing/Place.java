package io.github.tarfs.testing;

import com.google.common.jimfs.Configuration;
import com.google.common.jimfs.Jimfs;
import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;

/** Where an archive can live, each with its own way to the bytes. */
public enum Place {
  LOCAL,
  GZIP,
  JIMFS,
  NESTED;

  /** An archive's path, and the file system around it if that is not the default one. */
  public record Site(Path archive, FileSystem outer) implements Closeable {
    public TarFileSystem open() throws IOException {
      return TarFileSystems.create(archive);
    }

    /** The committed tree, according to Commons Compress. */
    public Map<String, Long> stored() throws IOException {
      return Archives.tree(Files.readAllBytes(archive));
    }

    @Override
    public void close() throws IOException {
      if (outer != null) {
        outer.close();
      }
    }
  }

  public Site in(Path directory) throws IOException {
    FileSystem outer =
        switch (this) {
          case JIMFS -> Jimfs.newFileSystem(Configuration.unix());
          case NESTED -> TarFileSystems.create(directory.resolve("outer.tar"));
          default -> null;
        };
    Path parent = outer == null ? directory : outer.getPath("/");
    return new Site(parent.resolve(this == GZIP ? "a.tar.gz" : "a.tar"), outer);
  }
}
