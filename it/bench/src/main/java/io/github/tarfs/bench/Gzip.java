package io.github.tarfs.bench;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.entry.TarEntry;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.FileSystem;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.zip.GZIPInputStream;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveInputStream;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;

/** Listing SRC as GNU tar and gzip pack it, and reading single members of that. */
@State(Scope.Benchmark)
public class Gzip {
  static final int RANDOM_READS = 200;
  static final int STREAMED_READS = 10;

  private final Random random = new Random(1);
  private Path sources;
  private Path archive;
  private long expected;
  private List<String> names;
  private TarFileSystem opened;

  @Setup
  public void open() throws IOException {
    sources = Data.sources();
    archive = Data.sourceArchive("src.tar.gz");
    expected = Data.digest(sources);
    try (TarFileSystem tar = TarFileSystems.open(archive)) {
      names =
          tar.members().stream().filter(member -> member.size() > 0).map(TarEntry::name).toList();
    }
  }

  /** Opened anew each time, so that nothing is cached from the last reads. */
  @Setup(Level.Iteration)
  public void reopen() throws IOException {
    opened = TarFileSystems.open(archive);
  }

  @TearDown(Level.Iteration)
  public void close() throws IOException {
    opened.close();
  }

  /** The {@link Data#digest} of a tar stream, by Commons Compress. */
  static long list(InputStream in) throws IOException {
    long sum = 0;
    try (TarArchiveInputStream tar = new TarArchiveInputStream(in)) {
      for (TarArchiveEntry entry; (entry = tar.getNextEntry()) != null; ) {
        String name = entry.getName();
        sum +=
            entry.isDirectory()
                ? 0
                : Data.digest(name.startsWith("./") ? name.substring(2) : name, entry.getSize());
      }
    }
    return sum;
  }

  private InputStream inflated() throws IOException {
    return new BufferedInputStream(
        new GZIPInputStream(Files.newInputStream(archive), 1 << 16), 1 << 16);
  }

  private void check(String name, byte[] content) throws IOException {
    Data.check(-1, Arrays.mismatch(Files.readAllBytes(sources.resolve(name)), content));
  }

  @Benchmark
  public void listTarfs() throws IOException {
    try (FileSystem tar = TarFileSystems.open(archive)) {
      Data.check(expected, Data.digest(tar.getPath("/")));
    }
  }

  @Benchmark
  public void listCommons() throws IOException {
    Data.check(expected, list(inflated()));
  }

  @Benchmark
  public void randomTarfs() throws IOException {
    for (int i = 0; i < RANDOM_READS; i++) {
      String name = names.get(random.nextInt(names.size()));
      check(name, Files.readAllBytes(opened.getPath(name)));
    }
  }

  /** The members lie evenly through the archive, so a few stand for a random one. */
  @Benchmark
  public void randomStreamed() throws IOException {
    for (int i = 0; i < STREAMED_READS; i++) {
      String name = names.get((2 * i + 1) * names.size() / (2 * STREAMED_READS));
      try (TarArchiveInputStream tar = new TarArchiveInputStream(inflated())) {
        TarArchiveEntry entry;
        do {
          entry = tar.getNextEntry();
        } while (!entry.getName().equals(name));
        check(name, tar.readAllBytes());
      }
    }
  }
}
