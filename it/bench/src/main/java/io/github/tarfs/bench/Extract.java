package io.github.tarfs.bench;

import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarFiles;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.Files;
import java.nio.file.Path;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;

/** Extracting SRC into a new directory. */
@State(Scope.Benchmark)
public class Extract {
  private Path archive;
  private long expected;
  private Path trees;
  private Path tree;

  @Setup
  public void survey() throws IOException {
    archive = Data.sourceArchive("src.tar");
    expected = Data.digest(Data.sources());
    trees = Files.createDirectory(Data.scratch("extracted"));
  }

  /** Old trees stay to the end: ext4 is slow to find a free inode among recently deleted ones. */
  @Setup(Level.Iteration)
  public void prepare() throws IOException {
    tree = Files.createTempDirectory(trees, "");
    Data.run("sync");
  }

  @Benchmark
  public void tarfs() throws IOException {
    try (FileSystem tar = TarFileSystems.open(archive)) {
      TarFiles.extract(tar.getPath("/"), tree);
    }
  }

  @Benchmark
  public void gnuTar() throws IOException {
    Data.run("tar", "--no-same-owner", "-xf", archive, "-C", tree);
  }

  @TearDown(Level.Iteration)
  public void check() throws IOException {
    Data.check(expected, Data.digest(tree));
  }

  @TearDown
  public void keepOutOfTheWay() throws IOException {
    Files.move(trees, trees.resolveSibling(tree.getFileName()));
  }
}
