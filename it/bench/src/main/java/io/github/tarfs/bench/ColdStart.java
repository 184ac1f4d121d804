package io.github.tarfs.bench;

import java.io.IOException;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;

/** Whole processes listing a small archive. */
@State(Scope.Benchmark)
public class ColdStart {
  private static final int MEMBERS = 10;

  @Benchmark
  public void tarfs() throws IOException {
    String listing = Data.run(System.getProperty("bench.launcher"), "ls", "-R", Many.tar(MEMBERS));
    Data.check(MEMBERS, listing.lines().filter(name -> name.endsWith(".json")).count());
  }

  @Benchmark
  public void gnuTar() throws IOException {
    Data.check(MEMBERS, Data.run("tar", "-tf", Many.tar(MEMBERS)).lines().count());
  }
}
