package io.github.tarfs.internal.volume;

import io.github.tarfs.testing.Tools;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.LongStream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Applies random operations to an archive and to the default file system, and compares results,
 * trees and GNU tar's extraction. {@code -Dtarfs.model.seeds} and {@code -Dtarfs.model.first}
 * choose a longer or another run.
 */
class ModelTest {
  @BeforeAll
  static void requireGnuTar() throws IOException {
    Tools.require("tar");
  }

  static LongStream seeds() {
    long first = Long.getLong("tarfs.model.first", 0);
    return LongStream.range(first, first + Long.getLong("tarfs.model.seeds", 40));
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void anArchiveStaysLikeADirectory(long seed, @TempDir Path work) throws IOException {
    Random random = new Random(new Random(seed).nextLong());
    Flavour flavour = List.of(Flavour.values()).get((int) (seed % Flavour.values().length));
    Path archive = work.resolve("archive");
    if (seed / Flavour.values().length % 2 == 1) {
      makeWithGnuTar(archive, random, flavour == Flavour.GZIP);
    }
    try (Twins twins = new Twins(archive, flavour)) {
      try {
        new RandomRun(twins, random).run(20 + random.nextInt(120));
      } catch (IOException | RuntimeException | AssertionError e) {
        String steps = String.join("\n", twins.log);
        throw new AssertionError("seed " + seed + ", " + flavour + ": " + e + "\n" + steps, e);
      }
    }
  }

  /**
   * Makes an archive with hard links, a sparse file, superseded members, implied directories,
   * members named through a link and, in the pax format, a global header.
   */
  private static void makeWithGnuTar(Path archive, Random random, boolean gzip) throws IOException {
    Path tree = archive.resolveSibling("source");
    Trees.write(tree, "a", "first", "d/a", "inner", "d/b", "other", "d/d/c", "deep");
    Files.createLink(tree.resolve("b"), tree.resolve("a"));
    Files.createLink(tree.resolve("d/d/a"), tree.resolve("a"));
    Files.createSymbolicLink(tree.resolve("e"), Path.of("d"));
    try (FileChannel sparse = FileChannel.open(tree.resolve("d/b"), StandardOpenOption.WRITE)) {
      sparse.write(ByteBuffer.wrap(new byte[] {1, 2, 3}), 50_000);
    }
    boolean pax = random.nextBoolean();
    List<Object> first = tar(archive, "-cSf", pax);
    if (pax) {
      first.add(
          "--pax-option=uname=everyone,comment=hi"
              + (random.nextBoolean() ? ",mtime=1200000000" : ""));
    }
    first.addAll(
        random.nextBoolean()
            ? List.of("--sort=name", ".")
            : List.of("--no-recursion", "d/d/c", "a", "b", "a", "d/d/a", "d/a", "d/b", "e"));
    Tools.run(tree, first.toArray());

    Trees.write(tree, "a", "second", "d/a", "newer", "d/c", "through the link");
    Files.createLink(tree.resolve("c"), tree.resolve("d/c"));
    List<Object> second = tar(archive, "-rf", pax);
    second.add("e/c");
    List.of("a", "c", "d/a", "e/a", "b").stream()
        .filter(n -> random.nextBoolean())
        .forEach(second::add);
    Tools.run(tree, second.toArray());
    if (gzip) {
      Tools.run(tree, "gzip", archive);
      Files.move(archive.resolveSibling("archive.gz"), archive);
    }
  }

  private static List<Object> tar(Path archive, String action, boolean pax) {
    return new ArrayList<>(
        List.of("tar", action, archive, "--mtime=@1100000000", "-H", pax ? "pax" : "gnu"));
  }
}
