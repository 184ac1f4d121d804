package io.github.tarfs.internal.nio;

import com.google.common.jimfs.Configuration;
import com.google.common.jimfs.Feature;
import com.google.common.jimfs.Jimfs;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarFiles;
import io.github.tarfs.TarOptions;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import org.apache.commons.io.function.IOConsumer;

/** The file systems that the contract is run on. */
enum Subject {
  DEFAULT,
  JIMFS,
  /** An archive in which the fixture is still uncommitted. */
  TAR_PENDING,
  /** An archive that was closed and opened again after the fixture was made. */
  TAR_COMMITTED,
  /**
   * The fixture dealt out to several archives and merged again. A test ends at its first change.
   */
  TAR_MERGED;

  /** Returns a directory that {@code fixture} has filled; {@code work} is scratch space. */
  Path open(Path work, IOConsumer<Path> fixture) throws IOException {
    Path root = Files.createDirectory(parent(work).resolve("root"));
    fixture.accept(root);
    if (this == TAR_MERGED) {
      return merged(work, root).getPath("/root");
    } else if (this != TAR_COMMITTED) {
      return root;
    }
    root.getFileSystem().close();
    return parent(work).resolve("root");
  }

  private Path parent(Path work) throws IOException {
    return switch (this) {
      case DEFAULT -> work.toRealPath();
      case JIMFS -> jimfs().getPath("/");
      case TAR_PENDING, TAR_COMMITTED, TAR_MERGED ->
          TarFileSystems.create(work.resolve("a.tar"), TarOptions.defaults().withDurable(false))
              .getPath("/");
    };
  }

  /** A compressed base that lacks one file and has another out of date, and a patch with both. */
  private static FileSystem merged(Path work, Path root) throws IOException {
    Path patch = work.resolve("patch.tar");
    Path base = work.resolve("base.tar.gz");
    try (FileSystem whole = root.getFileSystem();
        FileSystem upper = TarFileSystems.create(patch)) {
      Path to = Files.createDirectory(upper.getPath("/root"));
      for (String name : List.of("file", "other")) {
        Files.copy(root.resolve(name), to.resolve(name), StandardCopyOption.COPY_ATTRIBUTES);
      }
      Files.delete(root.resolve("other"));
      Files.writeString(root.resolve("file"), "out of date");
      TarFiles.pack(whole.getPath("/"), base);
    }
    return TarFileSystems.merge(List.of(base, patch));
  }

  private static FileSystem jimfs() {
    return Jimfs.newFileSystem(
        Configuration.unix().toBuilder()
            .setAttributeViews("basic", "owner", "posix", "unix", "user")
            .setSupportedFeatures(
                Feature.LINKS,
                Feature.SYMBOLIC_LINKS,
                Feature.FILE_CHANNEL,
                Feature.SECURE_DIRECTORY_STREAM)
            .build());
  }

  void close(Path root) throws IOException {
    if (this != DEFAULT) {
      root.getFileSystem().close();
    }
  }
}
