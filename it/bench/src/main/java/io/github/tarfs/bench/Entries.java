package io.github.tarfs.bench;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;

/** The {@link EntryLoops} in a warm JVM. What is written comes from memory. */
@State(Scope.Benchmark)
public class Entries {
  @Param({"SRC.tar", "SRC.tar.gz", "MANY.tar", "MANY.tar.gz"})
  public String data;

  private EntryLoops.Members members;
  private long expected;
  private Path archive;
  private Path written;

  /** What {@link EntryLoops.Members#of} takes for that data. */
  static String source(String data) throws IOException {
    return data.startsWith("MANY") ? "MANY" : Data.sources().toString();
  }

  /** That data, as other programs than ours have packed it. */
  static Path archive(String data) throws IOException {
    if (data.startsWith("SRC")) {
      return Data.sourceArchive(data.replace("SRC", "src"));
    }
    Path plain = Many.tar(Many.COUNT);
    return data.endsWith(".gz")
        ? Data.kept(
            "many.tar.gz", file -> Data.run("sh", "-c", "gzip < \"$0\" > \"$1\"", plain, file))
        : plain;
  }

  @Setup
  public void load() throws IOException {
    members = EntryLoops.Members.of(source(data)).inMemory();
    expected = members.digest();
    archive = archive(data);
  }

  @Setup(Level.Iteration)
  public void clear() throws IOException {
    written = Data.scratch(data);
    Data.run("sync");
  }

  @Benchmark
  public void write() throws IOException {
    EntryLoops.write(members, written);
  }

  @Benchmark
  public void commonsWrite() throws IOException {
    EntryLoops.commonsWrite(members, written);
  }

  @Benchmark
  public void read() throws IOException {
    Data.check(expected, EntryLoops.read(archive));
  }

  @Benchmark
  public void commonsRead() throws IOException {
    Data.check(expected, EntryLoops.commonsRead(archive));
  }

  @TearDown(Level.Iteration)
  public void check() throws IOException {
    if (Files.exists(written)) {
      Data.check(expected, EntryLoops.commonsRead(written));
    }
  }
}
