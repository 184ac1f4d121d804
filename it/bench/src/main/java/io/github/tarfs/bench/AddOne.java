package io.github.tarfs.bench;

import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Stream;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;

/** Adding one small file to a working copy of MANY. */
@State(Scope.Benchmark)
public class AddOne {
  @Param({"tarfs", "zipfs", "tar"})
  public String system;

  private Path archive;
  private Path added;
  private int count;

  @Setup
  public void copy() throws IOException {
    Path original = system.equals("zipfs") ? Many.zip() : Many.tar(Many.COUNT);
    archive = Files.copy(original, Data.scratch(original.getFileName().toString()));
  }

  @Setup(Level.Iteration)
  public void prepare() throws IOException {
    added = Files.write(Data.scratch("added" + count++), Many.content(count));
    Data.run("sync");
  }

  @Benchmark
  public void add() throws IOException {
    if (system.equals("tar")) {
      Data.run("tar", "-rf", archive, "-C", added.getParent(), added.getFileName());
      Data.force(archive);
      return;
    }
    try (FileSystem opened = FileSystems.newFileSystem(archive, Map.of("noCompression", true))) {
      Files.copy(added, opened.getPath(added.getFileName().toString()));
    }
  }

  @TearDown
  public void check() throws IOException {
    try (FileSystem opened = FileSystems.newFileSystem(archive);
        Stream<Path> top = Files.list(opened.getPath("/"))) {
      Data.check(count + 1, top.count());
      Data.check(-1, Files.mismatch(added, opened.getPath(added.getFileName().toString())));
    }
    Files.delete(archive);
  }
}
