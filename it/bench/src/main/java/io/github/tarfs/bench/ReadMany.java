package io.github.tarfs.bench;

import io.github.tarfs.TarFileSystems;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.FutureTask;
import java.util.stream.Stream;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarFile;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/** Reading and finding in MANY, once it is open. */
public class ReadMany {
  /** MANY as a file system. */
  @State(Scope.Benchmark)
  public static class Open {
    @Param({"tarfs", "zipfs"})
    public String system;

    FileSystem opened;
    Many.Sample first;
    Many.Sample second;

    @Setup
    public void open() throws IOException {
      opened =
          system.equals("zipfs")
              ? FileSystems.newFileSystem(Many.zip())
              : TarFileSystems.open(Many.tar(Many.COUNT));
      first = new Many.Sample(Many.COUNT, 1);
      second = new Many.Sample(Many.COUNT, 2);
    }
  }

  /** Ten times MANY. */
  @State(Scope.Benchmark)
  public static class Tenfold {
    FileSystem opened;
    Many.Sample sample;

    @Setup
    public void open() throws IOException {
      opened = TarFileSystems.open(Many.tar(10 * Many.COUNT));
      sample = new Many.Sample(10 * Many.COUNT, 1);
    }
  }

  /** Commons Compress, with the name map that it lacks. */
  @State(Scope.Benchmark)
  public static class Mapped {
    final Map<String, TarArchiveEntry> entries = new HashMap<>();
    TarFile tar;
    Many.Sample sample;

    @Setup
    public void open() throws IOException {
      tar = new TarFile(Many.tar(Many.COUNT));
      tar.getEntries().forEach(entry -> entries.put(entry.getName(), entry));
      sample = new Many.Sample(Many.COUNT, 1);
    }
  }

  @Benchmark
  public void byName(Open state) throws IOException {
    state.first.read(state.opened);
  }

  @Benchmark
  public void byNameTenfold(Tenfold state) throws IOException {
    state.sample.read(state.opened);
  }

  @Benchmark
  public void byNameTarFile(Mapped state) throws IOException {
    state.sample.read(name -> state.tar.getInputStream(state.entries.get(name)));
  }

  @Benchmark
  public void oneThread(Open state) throws IOException {
    state.first.read(state.opened);
    state.second.read(state.opened);
  }

  @Benchmark
  public void twoThreads(Open state) throws Exception {
    FutureTask<Object> other =
        new FutureTask<>(
            () -> {
              state.second.read(state.opened);
              return state;
            });
    new Thread(other).start();
    state.first.read(state.opened);
    other.get();
  }

  @Benchmark
  public void find(Open state) throws IOException {
    try (Stream<Path> found =
        Files.find(
            state.opened.getPath("/"),
            9,
            (path, file) -> file.isRegularFile() && file.size() == 64)) {
      Data.check((Many.COUNT + 900) / 901, found.count());
    }
  }
}
