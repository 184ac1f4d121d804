package io.github.tarfs.cli;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.github.tarfs.TarFiles;
import io.github.tarfs.TarOptions;
import io.github.tarfs.TreeResult;
import io.github.tarfs.testing.Tools;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.channels.Channels;
import java.nio.channels.Pipe;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.FutureTask;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The common jobs run in a 64 MB heap, with a temporary directory that does not exist. */
class SmallSpaceTest extends CommandTestBase {
  private static final List<String> SMALL = List.of("-Xmx64m", "-XX:TieredStopAtLevel=1");

  @Test
  @Tag("slow")
  void theCommonJobs() throws IOException {
    Path tree = Files.createDirectory(file("tree"));
    for (int i = 0; i < 5; i++) {
      Files.writeString(tree.resolve("f" + i), ("line " + i + "\n").repeat(3_000_000));
    }
    ok("create a.tar.zst tree");
    Tools.run(directory, "sh", "-c", "zstd -qdc a.tar.zst | zstd -q > single.tar.zst");
    String script =
        """
        set -e -o pipefail
        export TMPDIR=$PWD/none
        "$@" ls -R single.tar.zst
        "$@" extract single.tar.zst -C 1
        cat single.tar.zst | "$@" extract - -C 2
        "$@" add new.tar.gz tree
        "$@" add - tree | tar df -
        tar df new.tar.gz
        diff -r tree 1/tree
        diff -r tree 2/tree
        """;
    Object[] command =
        Stream.concat(
                Stream.of("bash", "-c", script, "bash"), Stream.of(Tools.java(SMALL, Main.class)))
            .toArray();
    assertEquals(6, Tools.run(directory, command).lines().count());
  }

  /** Packs a directory into a pipe, and prints how many bytes of content come out of it. */
  static final class ThroughAPipe {
    private ThroughAPipe() {}

    public static void main(String[] args) throws Exception {
      TarOptions options =
          TarOptions.defaults()
              .withSparse(TarOptions.Sparse.NEVER)
              .withTempDirectory(Path.of(args[0], "none"));
      Pipe pipe = Pipe.open();
      FutureTask<TreeResult> packing =
          new FutureTask<>(
              () -> {
                try (OutputStream out = Channels.newOutputStream(pipe.sink())) {
                  return TarFiles.pack(Path.of(args[0]), out, options);
                }
              });
      new Thread(packing).start();
      long[] bytes = {0};
      TarFiles.forEachMember(
          Channels.newInputStream(pipe.source()),
          options,
          (member, content) -> bytes[0] += content.transferTo(OutputStream.nullOutputStream()));
      System.out.print(packing.get().bytes() + " " + bytes[0]);
    }
  }

  @Test
  @Tag("large")
  void twentyGibibytesGoThroughAPipe() throws IOException {
    Path tree = Files.createDirectory(file("tree"));
    Tools.run(tree, "truncate", "-s", "10G", "a", "b");
    assertEquals(
        (20L << 30) + " " + (20L << 30),
        Tools.run(directory, (Object[]) Tools.java(List.of("-Xmx64m"), ThroughAPipe.class, tree)));
  }
}
