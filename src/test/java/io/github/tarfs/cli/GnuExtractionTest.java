package io.github.tarfs.cli;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.testing.RawTar;
import io.github.tarfs.testing.Tools;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Random archives over random trees give what GNU tar gives. The manual lists the intended
 * differences, and {@link #differs} declares those that this test can meet.
 */
class GnuExtractionTest extends CommandTestBase {
  private static final List<String> DIRECTORIES = List.of("a", "b", "c");

  static IntStream seeds() {
    return IntStream.range(0, Integer.getInteger("tarfs.model.seeds", 60));
  }

  /** Paths of up to three names, parents first; a directory ends in a slash. */
  private static List<String> randomTree(Random random, String parent, int depth) {
    List<String> paths = new ArrayList<>();
    for (String name : DIRECTORIES) {
      int kind = random.nextInt(5);
      if (kind < 2 && depth < 3) {
        paths.add(parent + name + "/");
        paths.addAll(randomTree(random, parent + name + "/", depth + 1));
      } else if (kind == 2) {
        paths.add(parent + (random.nextInt(6) == 0 ? name : name + ".txt"));
      }
    }
    return paths;
  }

  private void plant(Path root, List<String> paths, long seed) throws IOException {
    Random random = new Random(seed);
    Files.createDirectory(root);
    for (String name : paths) {
      Path path = root.resolve(name);
      if (name.endsWith("/")) {
        Files.setAttribute(
            Files.createDirectory(path), "unix:mode", random.nextBoolean() ? 01777 : 0700);
      } else if (random.nextInt(3) == 0) {
        Files.createSymbolicLink(path, Path.of(DIRECTORIES.get(random.nextInt(3))));
      } else {
        Files.writeString(path, "old");
      }
      if (System.getProperty("user.name").equals("root")) {
        Files.setAttribute(path, "unix:uid", 77, LinkOption.NOFOLLOW_LINKS);
      }
    }
  }

  private static Map<String, String> look(Path root) throws IOException {
    Map<String, String> found = new TreeMap<>();
    try (Stream<Path> paths = Files.walk(root)) {
      for (Path path : paths.skip(1).toList()) {
        String content =
            Files.isSymbolicLink(path)
                ? "->" + Files.readSymbolicLink(path)
                : Files.isDirectory(path) ? "/" : Files.readString(path);
        found.put(
            root.relativize(path).toString(),
            content
                + new TreeMap<>(
                    Files.readAttributes(path, "unix:mode,uid,gid", LinkOption.NOFOLLOW_LINKS)));
      }
    }
    return found;
  }

  /**
   * Where the archive only implies a directory and the target has something else, GNU tar writes
   * through a link and fails at a file, while tarfs skips the first and replaces the second. Where
   * stripping brings a directory and a file of the archive to one name, tarfs keeps the directory.
   */
  private static boolean differs(List<String> members, Path before) {
    Set<String> directories = new HashSet<>();
    for (String member : members) {
      for (int slash = member.indexOf('/');
          slash >= 0 && slash < member.length() - 1;
          slash = member.indexOf('/', slash + 1)) {
        String parent = member.substring(0, slash);
        boolean inTheWay =
            members.contains(parent)
                || (Files.exists(before.resolve(parent), LinkOption.NOFOLLOW_LINKS)
                    && !Files.isDirectory(before.resolve(parent), LinkOption.NOFOLLOW_LINKS));
        if (inTheWay && !directories.contains(parent + "/")) {
          return true;
        }
      }
      if (members.stream().anyMatch(other -> other.startsWith(member + "/"))) {
        return true;
      }
      directories.add(member);
    }
    return false;
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void likeGnuTar(int seed) throws IOException {
    Tools.require("tar");
    Random random = new Random(new Random(seed).nextLong());
    String dot = random.nextBoolean() ? "./" : "";
    boolean directoryMembers = random.nextBoolean();
    int strip = random.nextInt(3);
    RawTar raw = new RawTar();
    List<String> stripped = new ArrayList<>();
    for (String name : randomTree(random, "", 0)) {
      String mode = "0000" + (random.nextBoolean() ? "750" : "705");
      if (name.endsWith("/") && !directoryMembers) {
        continue;
      } else if (name.endsWith("/")) {
        raw.member('5', dot + name, "", block -> RawTar.put(block, 100, mode));
      } else if (name.endsWith(".txt") && random.nextInt(4) == 0) {
        raw.symlink(dot + name, "elsewhere");
      } else {
        raw.member('0', dot + name, name, block -> RawTar.put(block, 100, mode));
      }
      String[] parts = (dot + name).split("/", strip + 1);
      if (parts.length > strip && !parts[strip].isEmpty()) {
        stripped.add(Selection.relative(parts[strip]));
      }
    }
    Files.write(file("a.tar"), raw.end().bytes());
    List<String> existing = randomTree(random, "", 0);
    for (String copy : List.of("before", "gnu", "pass", "index")) {
      plant(file(copy), existing, seed);
    }
    Tools.Result gnu =
        Tools.attempt(
            directory,
            Map.of(),
            "sh",
            "-c",
            "umask 022; tar xpf a.tar -C gnu --strip-components " + strip);
    for (String way : List.of("pass", "index")) {
      Run run =
          run(
              "extract -p "
                  + (way.equals("pass") ? "a.tar" : "a.tar!/")
                  + " -C "
                  + way
                  + " --strip-components "
                  + strip);
      if (differs(stripped, file("before"))) {
        Map<String, String> now = look(file(way));
        look(file("before"))
            .forEach(
                (name, was) ->
                    assertTrue(
                        !was.startsWith("->")
                            || was.equals(now.get(name))
                            || stripped.contains(name)
                            || stripped.contains(name + "/"),
                        name));
      } else if (gnu.exit() != 0) {
        // A file in place of a full directory: GNU tar goes on and fails at the end, tarfs stops.
        assertNotEquals(0, run.status(), gnu.err());
      } else {
        assertEquals(0, run.status(), run.err());
        assertEquals(look(file("gnu")), look(file(way)), way + " " + stripped);
      }
    }
  }
}
