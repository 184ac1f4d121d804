package io.github.tarfs.bench;

import io.github.tarfs.TarFileSystems;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.FileSystem;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveOutputStream;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/** Streaming a member of 1 GiB, and the archive's file itself. */
@State(Scope.Benchmark)
public class LargeMember {
  private static final int SIZE = 1 << 30;

  @Param({"8192", "65536"})
  public int buffer;

  private Path archive;
  private FileSystem tar;

  @Setup
  public void open() throws IOException {
    archive =
        Data.kept(
            "large.tar",
            file -> {
              try (TarArchiveOutputStream out =
                  new TarArchiveOutputStream(Data.create(file), 10240)) {
                TarArchiveEntry entry = new TarArchiveEntry("large");
                entry.setSize(SIZE);
                out.putArchiveEntry(entry);
                byte[] ones = new byte[1 << 20];
                Arrays.fill(ones, (byte) 1);
                for (int i = 0; i < SIZE / ones.length; i++) {
                  out.write(ones);
                }
                out.closeArchiveEntry();
              }
            });
    tar = TarFileSystems.open(archive);
  }

  private void read(Path file, long skip) throws IOException {
    byte[] bytes = new byte[buffer];
    long sum = 0;
    try (InputStream in = Files.newInputStream(file)) {
      in.skipNBytes(skip);
      for (int i = 0; i < SIZE / buffer; i++) {
        bytes[buffer - 1] = 0;
        sum += (long) in.read(bytes) * bytes[buffer - 1];
      }
    }
    Data.check(SIZE, sum);
  }

  @Benchmark
  public void member() throws IOException {
    read(tar.getPath("large"), 0);
  }

  @Benchmark
  public void file() throws IOException {
    read(archive, 512);
  }
}
