package io.github.tarfs.bench;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;

/** The same work at two sizes, to show how it grows. */
public class Growth {
  static final int COMMITS = 100;

  /** A place for a new archive. */
  @State(Scope.Benchmark)
  public static class Empty {
    @Param({"100000", "1000000"})
    public int count;

    Path archive;

    @Setup(Level.Iteration)
    public void clear() throws IOException {
      archive = Data.scratch("grown.tar");
      Data.run("sync");
    }

    @TearDown(Level.Iteration)
    public void check() throws IOException {
      Data.check(count, countFiles(archive));
    }
  }

  /** A copy of an archive, of which a tenth is to go. */
  @State(Scope.Benchmark)
  public static class Full {
    @Param({"100000", "1000000"})
    public int count;

    Path archive;

    @Setup(Level.Iteration)
    public void copy() throws IOException {
      archive = Files.copy(Many.tar(count), Data.scratch("shrunk.tar"));
      Data.run("sync");
    }

    @TearDown(Level.Iteration)
    public void check() throws IOException {
      Data.check(count - count / 10, countFiles(archive));
    }
  }

  /** An open copy of an archive. */
  @State(Scope.Benchmark)
  public static class Open {
    @Param({"1000", "1000000"})
    public int count;

    Path archive;
    TarFileSystem tar;
    int added;

    @Setup
    public void open() throws IOException {
      archive = Files.copy(Many.tar(count), Data.scratch("open.tar"));
      Data.run("sync");
      tar = TarFileSystems.open(archive);
    }

    @TearDown
    public void check() throws IOException {
      Data.check(count + added, countFiles(archive));
      tar.close();
    }
  }

  private static long countFiles(Path archive) throws IOException {
    return Data.run("tar", "-tf", archive).lines().filter(name -> !name.endsWith("/")).count();
  }

  @Benchmark
  public void write(Empty state) throws IOException {
    try (FileSystem tar = TarFileSystems.create(state.archive)) {
      for (int i = 0; i < state.count; i++) {
        Path file = tar.getPath(Many.name(i));
        if (i % 1000 == 0) {
          Files.createDirectories(file.getParent());
        }
        Files.write(file, Many.content(i));
      }
    }
  }

  @Benchmark
  public void oneDirectory(Empty state) throws IOException {
    try (TarFileSystem tar = TarFileSystems.create(state.archive)) {
      for (int i = 0; i < state.count; i++) {
        Files.createFile(tar.getPath("f" + i));
      }
      tar.commit();
      try (Stream<Path> children = Files.list(tar.getPath("/"))) {
        Data.check(state.count, children.count());
      }
    }
  }

  @Benchmark
  public void delete(Full state) throws IOException {
    try (FileSystem tar = TarFileSystems.open(state.archive)) {
      for (int i = 0; i < state.count; i += 10) {
        Files.delete(tar.getPath(Many.name(i)));
      }
    }
  }

  @Benchmark
  public void commit(Open state) throws IOException {
    for (int i = 0; i < COMMITS; i++) {
      Files.write(state.tar.getPath("added" + state.added++), Many.content(i));
      state.tar.commit();
    }
  }
}
