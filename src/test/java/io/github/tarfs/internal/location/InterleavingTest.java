package io.github.tarfs.internal.location;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.common.jimfs.Configuration;
import com.google.common.jimfs.Jimfs;
import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarFiles;
import io.github.tarfs.TarOptions;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.ReadOnlyFileSystemException;
import java.nio.file.attribute.FileTime;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.apache.commons.io.function.IORunnable;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Two writers and a reader, each with a provider of its own as in a process of its own. At each of
 * the first writer's calls in turn, it crashes, or waits for the others, one of which may crash.
 */
class InterleavingTest {
  private static final int SEEDS = Integer.getInteger("tarfs.model.seeds", 1);
  private static final TarOptions QUICK = TarOptions.defaults().withDurable(false);

  enum Place {
    SFTP_WITH_ATOMIC_RENAME,
    SFTP_WITH_TWO_RENAMES,
    WINDOWS,
    SSHD_WITH_TWO_RENAMES,
    OPENSSH
  }

  enum Change {
    APPEND,
    REWRITE,
    /** Of an archive that is missing at first. */
    CREATE_AND_REWRITE,
    PACK
  }

  @TempDir Path temp;

  static Stream<Arguments> trials() {
    return Stream.of(Place.values())
        .flatMap(
            place ->
                Stream.of(
                    Arguments.of(place, Change.REWRITE, Change.REWRITE),
                    Arguments.of(place, Change.REWRITE, Change.APPEND),
                    Arguments.of(place, Change.APPEND, Change.REWRITE),
                    Arguments.of(place, Change.APPEND, Change.APPEND),
                    Arguments.of(place, Change.CREATE_AND_REWRITE, Change.CREATE_AND_REWRITE),
                    Arguments.of(place, Change.PACK, Change.CREATE_AND_REWRITE)));
  }

  @Tag("slow")
  @ParameterizedTest
  @EnumSource(names = {"SFTP_WITH_TWO_RENAMES", "WINDOWS"})
  void oneWholeArchiveHoldsEveryCommitThatReturned(Place place) throws Exception {
    sweep(place, Change.REWRITE, Change.REWRITE, 0, 1);
  }

  /** A real server is slow, so there each pair of changes is tried at other calls, and fewer. */
  @Tag("large")
  @ParameterizedTest
  @MethodSource("trials")
  void soItDoesForEveryPairOfChanges(Place place, Change first, Change second) throws Exception {
    boolean onServer = place == Place.SSHD_WITH_TWO_RENAMES || place == Place.OPENSSH;
    int pair = Math.floorMod((first + " " + second).hashCode(), 100);
    for (int seed = 1; seed <= SEEDS; seed++) {
      sweep(place, first, second, 100 * seed + pair, onServer ? 17 : 1);
    }
  }

  @Test
  void soItDoesAtSomeCalls() throws Exception {
    sweep(Place.SFTP_WITH_ATOMIC_RENAME, Change.APPEND, Change.REWRITE, 0, 19);
  }

  private void sweep(Place place, Change first, Change second, int seed, int stride)
      throws Exception {
    try (FileSystem memory =
        Jimfs.newFileSystem(Configuration.unix().toBuilder().setAttributeViews("posix").build())) {
      Path directory =
          switch (place) {
            case SFTP_WITH_ATOMIC_RENAME, SFTP_WITH_TWO_RENAMES -> memory.getPath("/work");
            case WINDOWS -> Storage.WINDOWS.open(temp).directory();
            case SSHD_WITH_TWO_RENAMES -> Storage.SFTP_3.open(temp).directory();
            case OPENSSH -> Storage.OPENSSH.open(temp).directory();
          };
      int commits = 0;
      int misses = 0;
      // A writer that is refused makes fewer calls, so one trial that ends early ends nothing.
      for (int call = seed % stride; misses * stride < 24; call += stride) {
        misses++;
        for (boolean crash : new boolean[] {true, false}) {
          Trial trial = new Trial(place, directory, first, second);
          try {
            misses = trial.run(new Random(seed * 100_000L + call), call, crash) ? 0 : misses;
          } catch (AssertionError | IOException e) {
            String event = (crash ? "crash" : "pause") + " at call " + call;
            throw new AssertionError("seed " + seed + ", " + event + ": " + trial.log, e);
          }
          commits += trial.committed.size();
        }
      }
      assertTrue(commits > 0, "no commit ever returned");
    }
  }

  private static final class Trial {
    final List<String> log = new ArrayList<>();
    final List<String> committed = new ArrayList<>();

    private final Place place;
    private final Path directory;
    private final Map<String, Change> changes;
    private final boolean existed;

    Trial(Place place, Path directory, Change first, Change second) {
      this.place = place;
      this.directory = directory;
      this.changes = new TreeMap<>(Map.of("one", first, "two", second));
      this.existed = second != Change.CREATE_AND_REWRITE;
    }

    /** Returns whether the first writer got as far as {@code call}. */
    boolean run(Random random, int call, boolean crash) throws Exception {
      for (String name : Stored.names(directory)) {
        Files.delete(directory.resolve(name));
      }
      if (existed) {
        Path archive =
            Stored.archive(directory.resolve("a.tar"), "kept", "0", "old one", "1", "old two", "2");
        if (place == Place.WINDOWS) {
          Files.setLastModifiedTime(archive, FileTime.fromMillis(0)); // the disk's clock has ticks
        }
      }
      Turns turns = new Turns(random);
      Turns.Actor one = turns.new Actor();
      Turns.Actor two = turns.new Actor();
      Turns.Actor reader = turns.new Actor();
      if (crash) {
        one.crashAt = call;
      } else {
        one.pauseAt = call;
        one.crashAt = random.nextInt(3) == 0 ? call + 1 + random.nextInt(4) : Integer.MAX_VALUE;
        two.crashAt = random.nextInt(240);
      }
      // So that the others often come late, and find the first writer far on.
      two.pauseAt = random.nextInt(2) * random.nextInt(80);
      reader.pauseAt = random.nextInt(20);
      turns.add(one, () -> write("one", archiveFor("one", one::beforeCall)));
      turns.add(two, () -> write("two", archiveFor("two", two::beforeCall)));
      turns.add(reader, () -> read(archiveFor("reader", reader::beforeCall)));
      turns.run();
      checkSurvivor(archiveFor("next", () -> {}));
      return one.calls > call;
    }

    private Path archiveFor(String actor, IORunnable beforeCall) {
      FileSystem behind = directory.getFileSystem();
      StandIn provider =
          place == Place.WINDOWS
              ? new Relay(behind) {
                @Override
                String separator() {
                  return "\\";
                }
              }
              : new SftpStandIn(
                  behind, place == Place.SFTP_WITH_ATOMIC_RENAME || place == Place.OPENSSH);
      provider.watch(
          step -> {
            beforeCall.run();
            synchronized (log) {
              log.add(actor + " " + step);
            }
          });
      String folder =
          directory instanceof StandInPath ? StandInPath.text(directory) : directory.toString();
      return provider.path(folder).resolve("a.tar");
    }

    private static String content(String writer) {
      return Stored.noise(writer.hashCode(), 2000);
    }

    private void write(String writer, Path archive) {
      try {
        if (changes.get(writer) == Change.PACK) {
          try (TarFileSystem tree = TarFileSystems.inMemory()) {
            Files.writeString(tree.getPath(writer), content(writer), ISO_8859_1);
            TarFiles.pack(tree.getPath("/"), archive, QUICK);
          }
          committed.add(writer);
          return;
        }
        try (TarFileSystem tar = TarFileSystems.open(archive, QUICK.withCreate(!existed))) {
          try {
            Files.writeString(tar.getPath(writer), content(writer), ISO_8859_1);
            switch (changes.get(writer)) {
              case REWRITE -> Files.delete(tar.getPath("old " + writer));
              case CREATE_AND_REWRITE -> tar.compact();
              default -> {}
            }
            tar.commit();
            committed.add(writer);
          } finally {
            tar.rollback();
          }
        }
      } catch (IOException | ReadOnlyFileSystemException e) {
        log.add(writer + " got " + e);
      }
    }

    private void read(Path archive) {
      try (TarFileSystem tar = TarFileSystems.open(archive)) {
        assertWhole(contents(tar));
      } catch (IOException e) {
        assertFalse(existed && e instanceof NoSuchFileException, e::toString);
      }
    }

    private static Map<String, String> contents(TarFileSystem tar) throws IOException {
      Map<String, String> found = new TreeMap<>();
      for (String name : Stored.names(tar.getPath("/"))) {
        found.put(name, Stored.read(tar.getPath(name)));
      }
      return found;
    }

    /** Each writer's change is there altogether, or not at all. */
    private void assertWhole(Map<String, String> found) {
      Map<String, String> expected =
          new TreeMap<>(existed ? Map.of("kept", "0", "old one", "1", "old two", "2") : Map.of());
      changes.forEach(
          (writer, change) -> {
            if (found.containsKey(writer)) {
              expected.put(writer, content(writer));
              expected.remove(change == Change.REWRITE ? "old " + writer : "");
            }
          });
      assertEquals(expected.keySet(), found.keySet());
      assertTrue(expected.equals(found), "wrong bytes");
    }

    private void checkSurvivor(Path archive) throws IOException {
      try (TarFileSystem tar = TarFileSystems.open(archive, QUICK.withCreate(!existed))) {
        Map<String, String> found = contents(tar);
        assertWhole(found);
        assertEquals(found, Stored.members(archive));
        if (changes.get("one") == Change.PACK && found.containsKey("one")) {
          committed.remove("two"); // a pack that finds an archive is meant to replace it
        }
        assertTrue(found.keySet().containsAll(committed), found.keySet() + " after " + committed);
        tar.compact();
      }
      assertEquals(List.of("a.tar"), Stored.names(directory));
    }
  }
}
