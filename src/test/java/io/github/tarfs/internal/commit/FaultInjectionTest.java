package io.github.tarfs.internal.commit;

import static io.github.tarfs.internal.commit.Scenario.ARCHIVE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.internal.commit.Trial.Fault;
import io.github.tarfs.internal.commit.Trial.Reaction;
import io.github.tarfs.testing.Archives;
import io.github.tarfs.testing.Disk;
import io.github.tarfs.testing.Disk.Result;
import io.github.tarfs.testing.Disk.Step;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.commons.compress.utils.SeekableInMemoryByteChannel;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** After any fault the archive is the old one or the new one, and the next writer carries on. */
class FaultInjectionTest {
  static Stream<Scenario> all() throws IOException {
    return Stream.of(Scenario.small(), Scenario.staging(), Scenario.big()).flatMap(List::stream);
  }

  @ParameterizedTest
  @MethodSource("all")
  void powerIsCutBeforeEveryStep(Scenario scenario) throws IOException {
    new Trial(scenario, 2).runWithoutFault();
  }

  @ParameterizedTest
  @MethodSource("io.github.tarfs.internal.commit.Scenario#small")
  void everyStepFails(Scenario scenario) throws IOException {
    failEveryStep(new Trial(scenario, 1));
  }

  @Tag("large")
  @ParameterizedTest
  @MethodSource("all")
  void everyStepFailsUnderMorePowerCuts(Scenario scenario) throws IOException {
    failEveryStep(new Trial(scenario, 4));
  }

  @Test
  void zerosThatAFailedForceHasDroppedAreWrittenAgain() throws IOException {
    Disk disk = new Disk(Scenario.only(new byte[10240]));
    try (TarFileSystem tar = TarFileSystems.open(disk.path(ARCHIVE))) {
      Archives.put(tar, "stale", 5000);
      disk.fate = failing(Step.WRITE, 4); // the commit point, when the data is on disk
      assertThrows(IOException.class, tar::commit);
      Files.delete(tar.getPath("stale"));
      Archives.put(tar, "short", 1);
      disk.fate = failing(Step.FORCE, 1);
      assertThrows(IOException.class, tar::commit);
      disk.fate = failing(Step.WRITE, 1);
      tar.rollback();
      Archives.put(tar, "last", 1);
    }
    assertEquals(
        disk.files().get(ARCHIVE).slice(0, 2048),
        disk.afterPowerCut(new Random(0), 0, 0).get(ARCHIVE).slice(0, 2048));
  }

  @Test
  @SuppressWarnings("ByteBufferBackingArray") // It wraps a whole array.
  void aCommitStaysBehindOneThatCouldNeitherBeForcedNorUndone() throws IOException {
    Disk disk = new Disk(Scenario.only(new byte[10240]));
    try (TarFileSystem tar = TarFileSystems.open(disk.path(ARCHIVE))) {
      Archives.put(tar, "in doubt", 5000);
      int[] forces = {0};
      disk.fate =
          step -> (forces[0] += step == Step.FORCE ? 1 : 0) >= 3 ? Result.FAILED : Result.DONE;
      assertThrows(IOException.class, tar::commit);
      assertThrows(IOException.class, tar::rollback);
    }
    disk.fate = step -> Result.DONE;
    try (TarFileSystem tar = TarFileSystems.open(disk.path(ARCHIVE))) {
      Archives.put(tar, "next", 1);
    }
    byte[] stored = disk.afterPowerCut(new Random(0), 0, 0).get(ARCHIVE).array();
    assertEquals(Set.of("in doubt", "next"), Archives.tree(stored).keySet());
  }

  private static Disk.Fate failing(Step kind, int nth) {
    int[] seen = {0};
    return step -> step == kind && ++seen[0] == nth ? Result.FAILED : Result.DONE;
  }

  private static void failEveryStep(Trial trial) throws IOException {
    for (int step = 0; step < trial.steps.size(); step++) {
      for (Fault fault : Fault.values()) {
        for (Reaction reaction : Reaction.values()) {
          try {
            trial.run(step, fault, reaction);
          } catch (AssertionError e) {
            throw new AssertionError(
                "%s at step %d of %s, %s: %s".formatted(fault, step, trial.steps, reaction, e), e);
          }
        }
      }
    }
    assertTrue(trial.faults > trial.steps.size() && trial.survivors() > 1);
  }

  /** This is what shows that the tests above can fail. */
  @ParameterizedTest
  @ValueSource(strings = {"append within the padding", "append after a crash", "rewrite"})
  void noForceCanBeLeftOut(String name) throws IOException {
    Scenario scenario = all().filter(s -> s.name().equals(name)).findFirst().orElseThrow();
    Trial trial = new Trial(scenario, 60);
    int forces = 0;
    for (int at = 0; at < trial.steps.size(); at++) {
      int step = at;
      if (Set.of(Step.FORCE, Step.FORCE_DIRECTORY).contains(trial.steps.get(step))) {
        assertThrows(AssertionError.class, () -> trial.runIgnoring(step), "step " + step);
        forces++;
      }
    }
    assertTrue(forces >= 2);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aCommitSucceedsOnceThereIsRoomAgain(boolean rewrite) throws IOException {
    for (int good = 0; good < (rewrite ? 1 : 4); good++) {
      Disk disk = new Disk(Scenario.only(Archives.tar(1000, "one", "two")));
      try (TarFileSystem tar = TarFileSystems.open(disk.path(ARCHIVE))) {
        Archives.put(tar, "new", 5000);
        Files.deleteIfExists(tar.getPath(rewrite ? "one" : "none"));
        Map<String, Long> expected = Archives.tree(tar);
        int[] left = {good};
        disk.fate = step -> step == Step.WRITE && left[0]-- <= 0 ? Result.TORN : Result.DONE;
        assertThrows(IOException.class, tar::commit);
        disk.fate = step -> Result.DONE;
        tar.commit();
        assertEquals(expected, Archives.tree(disk.files().get(ARCHIVE).array()));
      }
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aFileSystemCarriesOnAfterItFailedToClearTheTail(boolean leftByCrash) throws IOException {
    byte[] archive = Archives.tar(1000, "one");
    Disk disk =
        new Disk(
            Scenario.only(
                leftByCrash ? Scenario.crashed(archive, t -> Archives.put(t, "x", 9)) : archive));
    try (TarFileSystem tar = TarFileSystems.open(disk.path(ARCHIVE))) {
      disk.fate = step -> step == Step.TRUNCATE ? Result.FAILED : Result.DONE;
      assertThrows(
          IOException.class,
          () -> {
            Archives.put(tar, "dropped", 300_000);
            tar.rollback();
          });
      disk.fate = step -> Result.DONE;
      Archives.put(tar, "two", 9);
    }
    assertEquals(Set.of("one", "two"), Archives.tree(disk.files().get(ARCHIVE).array()).keySet());
  }

  @Test
  void whatAnotherWriterAddsOnceACommitShowsIsNotCutOffWithTheMarker() throws IOException {
    Disk disk = new Disk(Scenario.only(Archives.tar(1000, "one")));
    ByteBuffer theirs = ByteBuffer.wrap(Archives.content("theirs", 512));
    try (TarFileSystem tar = TarFileSystems.open(disk.path(ARCHIVE));
        FileChannel other = FileChannel.open(disk.path(ARCHIVE), READ, WRITE)) {
      Archives.put(tar, "two", 9);
      disk.fate =
          step -> {
            if (step == Step.FORCE
                && Archives.tree(disk.files().get(ARCHIVE).array()).size() == 2) {
              other.write(theirs.duplicate(), other.size());
            }
            return Result.DONE;
          };
      tar.commit();
    }
    ByteBuffer stored = disk.files().get(ARCHIVE);
    assertEquals(theirs, stored.position(stored.limit() - 512));
  }

  @Test
  void aLeftoverThatWillNotGoIsAnError() throws IOException {
    byte[] crashed = Scenario.crashed(Archives.tar(1000, "one"), t -> Archives.put(t, "x", 9));
    Disk disk = new Disk(Scenario.only(crashed));
    disk.fate = step -> step == Step.TRUNCATE ? Result.IGNORED : Result.DONE;
    try (TarFileSystem tar = TarFileSystems.open(disk.path(ARCHIVE))) {
      IOException failure = assertThrows(IOException.class, () -> Archives.put(tar, "two", 9));
      assertTrue(failure.getMessage().contains("still there"), failure::toString);
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2})
  void aFailedRewriteOfAChannelIsUndoneOrLeavesTheTreeToSave(int failures) throws IOException {
    byte[] old = Archives.gzip(Archives.tar(1000, "one", "two"));
    int[] left = {0};
    var channel =
        new SeekableInMemoryByteChannel(old.clone()) {
          @Override
          public int write(ByteBuffer from) throws IOException {
            if (left[0]-- > 0) {
              super.write(from.limit(from.limit() / 3));
              throw new IOException(Disk.FAULT);
            }
            return super.write(from);
          }
        };
    try (TarFileSystem tar = TarFileSystems.open(channel)) {
      Files.delete(tar.getPath("one"));
      Map<String, Long> expected = Archives.tree(tar);
      left[0] = failures;
      assertThrows(IOException.class, tar::commit);
      if (failures == 1) {
        assertArrayEquals(old, Arrays.copyOf(channel.array(), (int) channel.size()));
      } else {
        assertTrue(assertThrows(IOException.class, tar::commit).getMessage().contains("writeTo"));
      }
      ByteArrayOutputStream saved = new ByteArrayOutputStream();
      tar.writeTo(saved);
      assertEquals(expected, Archives.tree(saved.toByteArray()));
      tar.rollback();
    }
  }

  @Test
  void stagedFilesOutlastARewriteThatLeavesAChannelHalfWritten() throws IOException {
    boolean[] failing = {false};
    var channel =
        new SeekableInMemoryByteChannel(Archives.tar(1000, "one", "two")) {
          @Override
          public int write(ByteBuffer from) throws IOException {
            if (failing[0] && position() > 200_000) {
              throw new IOException(Disk.FAULT);
            }
            return super.write(from);
          }
        };
    TarFileSystem tar = TarFileSystems.open(channel);
    Archives.put(tar, "staged", 900_000);
    Files.delete(tar.getPath("one"));
    Map<String, Long> expected = Archives.tree(tar);
    failing[0] = true;
    assertThrows(IOException.class, tar::commit);
    ByteArrayOutputStream saved = new ByteArrayOutputStream();
    tar.writeTo(saved);
    assertEquals(expected, Archives.tree(saved.toByteArray()));
    assertThrows(IOException.class, tar::close);
  }

  @Test
  void anotherWritersDraftIsNeverMovedIntoPlace() throws IOException {
    byte[] old = Archives.tar(1000, "one", "two");
    Disk disk = new Disk(Scenario.only(old));
    Path draft = disk.path(".a.tar.tarfs-new");
    disk.fate =
        step -> {
          if (step == Step.FORCE) {
            Files.delete(draft);
            FileChannel.open(draft, StandardOpenOption.CREATE_NEW).close();
          }
          return Result.DONE;
        };
    TarFileSystem tar = TarFileSystems.open(disk.path(ARCHIVE));
    Files.delete(tar.getPath("one"));
    assertTrue(assertThrows(IOException.class, tar::close).getMessage().contains("another writer"));
    assertArrayEquals(old, disk.files().get(ARCHIVE).array());
    assertTrue(Files.exists(draft));
  }

  @Test
  void aMoveThatFailsAfterDeletingItsTargetKeepsTheOnlyCopy() throws IOException {
    Disk disk = new Disk(Scenario.only(Archives.tar(1000, "one", "two")));
    disk.atomicMoves = false;
    disk.fate = step -> step == Step.MOVE ? Result.FAILED : Result.DONE;
    TarFileSystem tar = TarFileSystems.open(disk.path(ARCHIVE));
    Files.delete(tar.getPath("one"));
    String draft = ".a.tar.tarfs-new";
    assertTrue(assertThrows(IOException.class, tar::close).getMessage().contains(draft));
    assertEquals(Set.of("two"), Archives.tree(disk.files().get(draft).array()).keySet());
  }
}
