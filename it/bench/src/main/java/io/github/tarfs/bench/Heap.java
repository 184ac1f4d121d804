package io.github.tarfs.bench;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.apache.commons.compress.archivers.tar.TarFile;

/** Prints the heap that an open archive holds after a full walk. It runs in a JVM of its own. */
public final class Heap {
  private Heap() {}

  public static void main(String[] arguments) throws IOException {
    int count = Integer.parseInt(arguments[1]);
    Path archive = arguments[0].equals("zipfs") ? Many.zip() : Many.tar(count);
    long before = used();
    try (Closeable opened =
        arguments[0].equals("tarFile")
            ? new TarFile(archive)
            : FileSystems.newFileSystem(archive)) {
      if (opened instanceof FileSystem system) {
        try (Stream<Path> files =
            Files.find(system.getPath("/"), 9, (path, file) -> file.isRegularFile())) {
          Data.check(count, files.count());
        }
      } else {
        Data.check(count, ((TarFile) opened).getEntries().size());
      }
      System.out.println(used() - before);
    }
  }

  private static long used() {
    System.gc();
    System.gc();
    return Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory();
  }
}
