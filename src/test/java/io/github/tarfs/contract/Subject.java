package io.github.tarfs.contract;

import com.google.common.jimfs.Configuration;
import com.google.common.jimfs.Feature;
import com.google.common.jimfs.Jimfs;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarOptions;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.commons.io.function.IOConsumer;

/** The file systems that the contract is run on. */
enum Subject {
  DEFAULT,
  JIMFS,
  /** An archive in which the fixture is still uncommitted. */
  TAR_PENDING,
  /** An archive that was closed and opened again after the fixture was made. */
  TAR_COMMITTED;

  /** Returns a directory that {@code fixture} has filled; {@code work} is scratch space. */
  Path open(Path work, IOConsumer<Path> fixture) throws IOException {
    Path root = Files.createDirectory(parent(work).resolve("root"));
    fixture.accept(root);
    if (this != TAR_COMMITTED) {
      return root;
    }
    root.getFileSystem().close();
    return parent(work).resolve("root");
  }

  private Path parent(Path work) throws IOException {
    return switch (this) {
      case DEFAULT -> work.toRealPath();
      case JIMFS -> jimfs().getPath("/");
      case TAR_PENDING, TAR_COMMITTED ->
          TarFileSystems.create(work.resolve("a.tar"), TarOptions.defaults().withDurable(false))
              .getPath("/");
    };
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
