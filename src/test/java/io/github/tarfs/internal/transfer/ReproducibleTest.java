package io.github.tarfs.internal.transfer;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarOptions;
import io.github.tarfs.testing.Manifest;
import io.github.tarfs.testing.Tools;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.FileTime;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The same tree gives the same bytes, however and wherever it was made. */
class ReproducibleTest {
  private static final List<String> NAMES =
      List.of("a.tar", "a.tar.gz", "a.tar.bz2", "a.tar.xz", "a.tar.zst");

  @TempDir Path temp;

  private Path build(int seed, String umask, String zone, int cores, String epoch)
      throws IOException {
    Path directory = Files.createDirectory(temp.resolve("build" + seed));
    String[] java =
        Tools.java(List.of("-XX:ActiveProcessorCount=" + cores), ReproducibleTest.class, seed);
    Object[] command =
        Stream.concat(
                Stream.of("sh", "-c", "umask " + umask + "; exec \"$@\"", "sh"), Stream.of(java))
            .toArray();
    Tools.require("sh");
    Tools.Result result =
        Tools.attempt(directory, Map.of("TZ", zone, "SOURCE_DATE_EPOCH", epoch), command);
    assertEquals(0, result.exit(), result.err());
    return directory;
  }

  @Test
  @Tag("slow")
  void oneHashWhateverTheOrderZoneUmaskAndCores() throws IOException {
    Path first = build(1, "022", "UTC", 1, "1700000000");
    Path second = build(2, "077", "Asia/Tokyo", 5, "1700000000");
    for (String name : NAMES) {
      assertEquals(
          Manifest.sha256(first.resolve(name)), Manifest.sha256(second.resolve(name)), name);
    }
    String listing = Tools.run(first, "tar", "--utc", "-tvf", "a.tar").replaceAll(" +", " ");
    assertTrue(
        listing.startsWith(
            """
            -rw-r--r-- 0/0 1 2023-11-14 22:13 a
            -rw-r--r-- 0/0 2000001 2023-11-14 22:13 big
            drwxr-xr-x 0/0 0 2023-11-14 22:13 d/
            hrw-r--r-- 0/0 0 2023-11-14 22:13 d/z link to a
            -rwxr-xr-x 0/0 2 2023-11-14 22:13 run
            """),
        listing);
  }

  private interface Step {
    void run() throws IOException;
  }

  /** Makes one tree in a way that depends on the seed. */
  public static void main(String[] arguments) throws IOException {
    int seed = Integer.parseInt(arguments[0]);
    Path script = Files.writeString(Path.of("script"), "#!");
    script.toFile().setExecutable(true);
    for (String name : NAMES) {
      try (TarFileSystem tar =
          TarFileSystems.create(Path.of(name), TarOptions.defaults().withReproducible(true))) {
        Path data = tar.getPath(seed == 1 ? "/a" : "/d/z");
        Files.createDirectory(tar.getPath("d"));
        List<Step> steps = new ArrayList<>();
        steps.add(
            () ->
                Files.createLink(
                    tar.getPath(seed == 1 ? "d/z" : "a"), Files.writeString(data, "1")));
        steps.add(
            () ->
                Files.setPosixFilePermissions(
                    Files.copy(script, tar.getPath("run")), Files.getPosixFilePermissions(script)));
        steps.add(() -> writeZerosThenOne(tar.getPath("big"), seed == 1));
        steps.add(() -> Files.write(tar.getPath("text"), Trees.randomBytes(7, 1_500_000)));
        steps.add(() -> Files.setAttribute(tar.getPath("d"), "tar:uid", seed));
        steps.add(
            () -> Files.setLastModifiedTime(tar.getPath("d"), FileTime.fromMillis(seed * 5000L)));
        steps.add(() -> Files.delete(Files.createFile(tar.getPath("temporary" + seed))));
        steps.add(tar::commit);
        Collections.shuffle(steps, new Random(seed));
        for (Step step : steps) {
          step.run();
        }
      }
    }
  }

  private static void writeZerosThenOne(Path file, boolean asHole) throws IOException {
    Files.write(file, new byte[asHole ? 0 : 2_000_000]);
    try (FileChannel channel = FileChannel.open(file, StandardOpenOption.WRITE)) {
      channel.write(ByteBuffer.wrap(new byte[] {1}), 2_000_000);
    }
  }
}
