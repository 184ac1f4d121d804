package io.github.tarfs.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFiles;
import io.github.tarfs.testing.Archives;
import io.github.tarfs.testing.Tools;
import io.github.tarfs.testing.Trees;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Ends {@code create} and {@code extract} at seeded moments: once they have written a drawn number
 * of bytes. {@code -Dtarfs.seed} and {@code -Dtarfs.rounds} give others and more.
 */
@EnabledOnOs({OS.LINUX, OS.MAC})
@Tag("slow")
class KilledCommandsTest {
  private static final long SEED = Long.getLong("tarfs.seed", 1);
  private static final int ROUNDS = Integer.getInteger("tarfs.rounds", 2);
  private static final List<String> QUICK = List.of("-XX:TieredStopAtLevel=1", "-XX:-UsePerfData");
  private static final int FILES = 400;
  private static final int KILLED = 137;
  private static final int TERMINATED = 143;

  @TempDir static Path source;
  private static Map<String, String> whole;
  @TempDir Path directory;

  private static String name(int file) {
    return "f" + (1000 + file);
  }

  private static boolean isLarge(int file) {
    return file % 25 < 2;
  }

  @BeforeAll
  static void plant() throws IOException {
    Path tree = Files.createDirectory(source.resolve("tree"));
    for (int file = 0; file < FILES; file++) {
      Files.write(tree.resolve(name(file)), Trees.randomBytes(file, isLarge(file) ? 600_000 : 900));
    }
    whole = Trees.contents(tree);
    TarFiles.pack(tree, source.resolve("a.tar"));
  }

  @ParameterizedTest
  @CsvSource({"true, new.tar", "true, old.tar.gz", "false, new.tar.gz", "false, old.tar"})
  void createLeavesTheOldArchiveOrTheWholeNewOne(boolean kill, String name) throws Exception {
    Random random = new Random(SEED * name.hashCode());
    for (int round = 0; round < ROUNDS; round++) {
      Path out = Files.createDirectory(directory.resolve("" + round));
      Path archive = out.resolve(name);
      Map<String, String> old =
          name.startsWith("old")
              ? Trees.contentsOfArchive(Trees.archive(archive, "f", "old"))
              : null;
      int status =
          endMidway(kill, random, out, "create", archive, "-C", source.resolve("tree"), ".");
      Map<String, String> found = Files.exists(archive) ? Trees.contentsOfArchive(archive) : null;
      boolean committed = status == 0 || (kill && whole.equals(found));
      assertTrue(Objects.equals(committed ? whole : old, found), "round " + round);
      if (kill) {
        Files.deleteIfExists(out.resolve("." + name + ".tarfs-new"));
      }
      assertEquals(found == null ? List.of() : List.of(name), Archives.names(out));
    }
  }

  /** With a PATH the command opens the archive, and else it takes one pass. */
  @ParameterizedTest
  @CsvSource({"true, -q", "true, f*", "false, -q", "false, f*"})
  void extractLeavesEachFileOldOrWhole(boolean kill, String more) throws Exception {
    Random random = new Random(SEED * (kill + more).hashCode());
    for (int round = 0; round < ROUNDS; round++) {
      Path out = Files.createDirectory(directory.resolve("" + round));
      for (int file = 0; file < FILES; file += 2) {
        Trees.write(out, name(file), "old");
      }
      int status =
          endMidway(kill, random, out, "extract", source.resolve("a.tar"), more, "-C", out);
      Map<String, String> found = new HashMap<>(Trees.contents(out));
      for (int file = 0; file < FILES; file++) {
        String old = file % 2 == 0 ? "old" : null;
        String now = found.remove(name(file));
        boolean excused = kill && old == null && !isLarge(file);
        assertTrue(
            whole.get(name(file)).equals(now)
                || (status != 0 && (excused || Objects.equals(old, now))),
            name(file) + " is " + now + " in round " + round);
      }
      found.keySet().removeIf(name -> kill && name.startsWith(".tarfs-"));
      assertEquals(Map.of(), found);
    }
  }

  /** Runs a command that writes into {@code out}, and returns its status. */
  private int endMidway(boolean kill, Random random, Path out, Object... arguments)
      throws Exception {
    long bytes = bytesIn(out) + 1 + random.nextLong(bytesIn(source.resolve("tree")));
    Process process = Tools.process((Object[]) Tools.java(QUICK, Main.class, arguments)).start();
    try {
      while (process.isAlive() && bytesIn(out) < bytes) {
        Thread.sleep(1);
      }
      if (kill) {
        process.toHandle().destroyForcibly();
      } else {
        process.toHandle().destroy();
      }
      assertTrue(process.waitFor(2, TimeUnit.MINUTES));
      assertEquals("", new String(process.getErrorStream().readAllBytes(), UTF_8));
      int status = process.exitValue();
      assertTrue(status == 0 || status == (kill ? KILLED : TERMINATED), "status " + status);
      return status;
    } finally {
      process.destroyForcibly();
    }
  }

  /** A file that has gone since the listing counts as empty. */
  private static long bytesIn(Path directory) {
    return Stream.of(directory.toFile().listFiles()).mapToLong(File::length).sum();
  }
}
