package io.github.tarfs.internal.image;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarFiles;
import io.github.tarfs.TarOptions;
import io.github.tarfs.testing.Tools;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Extracting reads each archive once to scan it and once to copy it, however many there are. */
@Tag("slow")
@EnabledOnOs(OS.LINUX)
class MergedExtractTest {
  private static final int FILES = 6;
  private static final int SIZE = 15_000;

  @TempDir Path work;

  /** Every archive has a file in every directory, so the tree's order is the worst one. */
  private static String name(int archive, int file) {
    return "d" + file + "/f" + archive;
  }

  private static byte[] content(int archive, int file) {
    return Trees.randomBytes(archive * FILES + file, SIZE);
  }

  @ParameterizedTest
  @CsvSource({"tar.gz, 300", "tar.zst, 48"})
  void readsLittleMoreThanTwiceTheArchives(String suffix, int count) throws IOException {
    Path archives = Files.createDirectory(work.resolve("archives"));
    TarOptions quick = TarOptions.defaults().withDurable(false).withCompressionLevel(1);
    long size = 0;
    for (int i = 0; i < count; i++) {
      Path archive = archives.resolve(i + "." + suffix);
      try (TarFileSystem tar = TarFileSystems.create(archive, quick)) {
        for (int file = 0; file < FILES; file++) {
          Path path = tar.getPath(name(i, file));
          Files.createDirectory(path.getParent());
          Files.write(path, content(i, file));
        }
      }
      size += Files.size(archive);
    }
    List<String> command = new ArrayList<>(List.of("sh", "-c", "ulimit -n 256; exec \"$@\"", "sh"));
    command.addAll(List.of(Tools.java(List.of(), Extraction.class)));
    double times = Double.parseDouble(Tools.run(work, command.toArray())) / size;

    assertTrue(times >= 1 && times <= 2.2, "read " + times + " times their bytes");
    for (int i = 0; i < count; i++) {
      for (int file = 0; file < FILES; file++) {
        assertArrayEquals(
            content(i, file), Files.readAllBytes(work.resolve("out/" + name(i, file))));
      }
    }
  }

  /** Prints the bytes that the process reads, temporary files included. */
  static final class Extraction {
    private Extraction() {}

    public static void main(String[] args) throws IOException {
      extract(2, "warm"); // so that loading classes is not counted
      long before = bytesRead();
      extract(Long.MAX_VALUE, "out");
      System.out.println(bytesRead() - before);
    }

    private static void extract(long most, String to) throws IOException {
      try (Stream<Path> archives = Files.list(Path.of("archives"));
          TarFileSystem merged = TarFileSystems.merge(archives.limit(most).toList())) {
        TarFiles.extract(merged.getPath("/"), Path.of(to));
      }
    }

    private static long bytesRead() throws IOException {
      String first = Files.readAllLines(Path.of("/proc/self/io")).get(0);
      return Long.parseLong(first.substring("rchar: ".length()));
    }
  }
}
