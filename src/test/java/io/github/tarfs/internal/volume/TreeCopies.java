package io.github.tarfs.internal.volume;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarFiles;
import io.github.tarfs.TreeOptions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import org.apache.commons.io.function.Uncheck;
import org.junit.platform.commons.util.ExceptionUtils;

/** Steps of the model that copy files to the root of the archive with {@code copyTree}. */
record TreeCopies(Twins twins) {
  private void replaceOnHost(String name, byte[] data) throws IOException {
    Files.deleteIfExists(twins.host.resolve(name));
    Files.write(twins.host.resolve(name), data);
  }

  /** In the middle of the file the callback commits, and then throws {@code failure} if given. */
  void withCallback(String name, byte[] data, Throwable failure) throws IOException {
    twins.log.add("copyTree " + name + " " + data.length + ", with a commit and " + failure);
    TreeOptions options =
        TreeOptions.defaults()
            .withProgress(
                (path, entries, bytes, total) -> {
                  if (entries == 0) {
                    Uncheck.run(() -> twins.commit(false));
                    if (failure != null) {
                      ExceptionUtils.throwAsUncheckedException(failure);
                    }
                  }
                });
    try (TarFileSystem other = TarFileSystems.inMemory()) {
      Path source = Files.write(other.getPath(name), data);
      if (failure != null) {
        assertSame(
            failure,
            assertThrows(Throwable.class, () -> TarFiles.copyTree(source, twins.root(), options)));
      } else {
        TarFiles.copyTree(source, twins.root(), options);
        replaceOnHost(name, data);
      }
    }
    twins.compare();
  }

  /** One thread for each file copies it in from a second archive, and out again. */
  void betweenArchives(Map<String, byte[]> files) throws IOException {
    twins.log.add("threads copy " + files.keySet());
    ExecutorService threads = Executors.newCachedThreadPool();
    try (TarFileSystem other = TarFileSystems.inMemory()) {
      Path back = Files.createDirectory(other.getPath("back"));
      List<Callable<Object>> copies = new ArrayList<>();
      for (Map.Entry<String, byte[]> file : files.entrySet()) {
        Path source = Files.write(other.getPath(file.getKey()), file.getValue());
        copies.add(
            () -> {
              TarFiles.copyTree(source, twins.root());
              TarFiles.copyTree(twins.root().resolve(file.getKey()), back);
              assertArrayEquals(file.getValue(), Files.readAllBytes(back.resolve(file.getKey())));
              return null;
            });
        replaceOnHost(file.getKey(), file.getValue());
      }
      assertDoesNotThrow(
          () -> {
            for (Future<Object> copy : threads.invokeAll(copies, 60, TimeUnit.SECONDS)) {
              copy.get();
            }
          });
    } finally {
      threads.shutdown();
    }
    twins.compare();
  }
}
