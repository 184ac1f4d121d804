package io.github.tarfs.bench;

import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarOptions;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import org.apache.commons.compress.archivers.tar.TarFile;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;

/** Opening MANY and looking at one file. */
@State(Scope.Benchmark)
public class OpenMany {
  private static final int ONE = 424_242;

  private final TarOptions indexed = TarOptions.defaults().withIndex(true);

  private static void stat(FileSystem opened) throws IOException {
    try (opened) {
      Data.check(Many.size(ONE), Files.size(opened.getPath(Many.name(ONE))));
    }
  }

  @Benchmark
  public void tarfs() throws IOException {
    stat(TarFileSystems.open(Many.tar(Many.COUNT)));
  }

  @Benchmark
  public void tarfsTenfold() throws IOException {
    stat(TarFileSystems.open(Many.tar(10 * Many.COUNT)));
  }

  @Benchmark
  public void tarfsIndexed() throws IOException {
    stat(TarFileSystems.open(Many.tar(Many.COUNT), indexed));
  }

  @Benchmark
  public void zipfs() throws IOException {
    stat(FileSystems.newFileSystem(Many.zip()));
  }

  @Benchmark
  public void tarFile() throws IOException {
    String name = Many.name(ONE);
    try (TarFile tar = new TarFile(Many.tar(Many.COUNT))) {
      Data.check(
          Many.size(ONE),
          tar.getEntries().stream()
              .filter(entry -> entry.getName().equals(name))
              .findFirst()
              .orElseThrow()
              .getSize());
    }
  }
}
