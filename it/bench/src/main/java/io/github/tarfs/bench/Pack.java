package io.github.tarfs.bench;

import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarFiles;
import io.github.tarfs.TarOptions;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.zip.GZIPInputStream;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;

/** Putting SRC into a new archive, forced to disk. Commons Compress or zipfs checks the result. */
@State(Scope.Benchmark)
public class Pack {
  private Path sources;
  private long expected;
  private Path archive;

  @Setup
  public void survey() throws IOException {
    sources = Data.sources();
    expected = Data.digest(sources);
  }

  @Setup(Level.Iteration)
  public void clear() throws IOException {
    archive = Data.scratch("packed");
    Data.run("sync");
  }

  @Benchmark
  public void walkTarfs() throws IOException {
    try (FileSystem tar = TarFileSystems.create(archive)) {
      EverydayJob.walkAndCopy(sources, tar.getPath("/"));
    }
  }

  @Benchmark
  public void walkZipfs() throws IOException {
    try (FileSystem zip =
        FileSystems.newFileSystem(archive, Map.of("create", true, "noCompression", true))) {
      EverydayJob.walkAndCopy(sources, zip.getPath("/"));
    }
    Data.force(archive);
  }

  @Benchmark
  public void gzipTarfs() throws IOException {
    TarOptions gzip = TarOptions.defaults().withCompression(TarOptions.Compression.GZIP);
    try (FileSystem tar = TarFileSystems.create(archive, gzip)) {
      TarFiles.copyTree(sources, tar.getPath("/"));
    }
  }

  @Benchmark
  public void gzipGnuTar() throws IOException {
    Data.run("tar", "-czf", archive, "-C", sources, ".");
    Data.force(archive);
  }

  @TearDown(Level.Iteration)
  public void check() throws IOException {
    try (InputStream in = new BufferedInputStream(Files.newInputStream(archive))) {
      in.mark(2);
      int magic = in.read() << 8 | in.read();
      in.reset();
      if (magic == ('P' << 8 | 'K')) {
        try (FileSystem zip = FileSystems.newFileSystem(archive)) {
          Data.check(expected, Data.digest(zip.getPath("/")));
        }
      } else {
        Data.check(expected, Gzip.list(magic == 0x1f8b ? new GZIPInputStream(in, 1 << 16) : in));
      }
    }
  }
}
