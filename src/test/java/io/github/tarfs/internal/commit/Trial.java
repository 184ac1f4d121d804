package io.github.tarfs.internal.commit;

import static io.github.tarfs.internal.commit.Scenario.ARCHIVE;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.testing.Archives;
import io.github.tarfs.testing.Disk;
import io.github.tarfs.testing.Disk.Result;
import io.github.tarfs.testing.Disk.Step;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;

/** Runs a scenario under faults, cuts the power before every step, and judges what survives. */
final class Trial {
  /** What happens to a step, by how many steps after the first faulty one it comes. */
  enum Fault {
    IO_ERROR,
    LATE_ERROR,
    TORN_WRITE,
    TWO_ERRORS,
    DISK_STAYS_FULL,
    DISK_DIES;

    Result of(Step step, int since) {
      return switch (this) {
        case IO_ERROR -> since == 0 ? Result.FAILED : Result.DONE;
        case LATE_ERROR -> since == 0 ? Result.FAILED_LATE : Result.DONE;
        case TORN_WRITE -> since == 0 && step == Step.WRITE ? Result.TORN : Result.DONE;
        case TWO_ERRORS -> since < 2 ? Result.FAILED_LATE : Result.DONE;
        case DISK_STAYS_FULL ->
            step == Step.WRITE || step == Step.CREATE ? Result.FAILED_LATE : Result.DONE;
        case DISK_DIES -> Result.FAILED;
      };
    }
  }

  /** What the program does about a failure. */
  enum Reaction {
    COMMIT_AGAIN,
    ROLL_BACK
  }

  /** The rates at which a power cut keeps sectors and metadata, before random ones are tried. */
  private static final double[][] EXTREMES = {{0, 0}, {0, 1}, {1, 0}};

  final List<Step> steps = new ArrayList<>();
  int faults;
  int powerCuts;

  private final Scenario scenario;
  private final int randomCuts;
  private final Random random = new Random(1);
  private final Map<String, Long> before;
  private final Map<String, Long> after;

  /** The tree of each survivor so far, by the checksums of its files. */
  private final Map<Map<String, Long>, Map<String, Long>> judged = new HashMap<>();

  private List<Map<String, Long>> allowed;

  Trial(Scenario scenario, int randomCuts) throws IOException {
    this.scenario = scenario;
    this.randomCuts = randomCuts;
    this.before = Archives.tree(scenario.files().get(ARCHIVE).array());
    Disk disk = new Disk(scenario.files());
    disk.fate =
        step -> {
          steps.add(step);
          return Result.DONE;
        };
    try (TarFileSystem tar = TarFileSystems.open(disk.path(ARCHIVE))) {
      scenario.changes().accept(tar);
      assertTrue(!before.equals(Archives.tree(tar)));
      after = scenario.commits() ? Archives.tree(tar) : before;
      finish(tar);
    }
  }

  int survivors() {
    return judged.size();
  }

  private void finish(TarFileSystem tar) throws IOException {
    if (scenario.commits()) {
      tar.commit();
    } else {
      tar.rollback();
    }
  }

  void runWithoutFault() throws IOException {
    run(0, (step, since) -> Result.DONE, true, Reaction.ROLL_BACK);
  }

  void runIgnoring(int ignored) throws IOException {
    run(0, (step, at) -> at == ignored ? Result.IGNORED : Result.DONE, true, Reaction.ROLL_BACK);
  }

  void run(int first, Fault fault, Reaction reaction) throws IOException {
    // The disk is assumed to store a sector whole, so a torn one is not cut off in mid-repair.
    run(first, fault::of, fault != Fault.TORN_WRITE, reaction);
  }

  private interface Plan {
    Result of(Step step, int since);
  }

  private void run(int first, Plan plan, boolean cutPower, Reaction reaction) throws IOException {
    Disk disk = new Disk(scenario.files());
    int[] since = {-first};
    disk.fate =
        step -> {
          Result result = since[0] < 0 ? Result.DONE : plan.of(step, since[0]);
          if (cutPower && since[0] >= 0) {
            judgeAll(disk);
          }
          since[0]++;
          faults += result == Result.DONE ? 0 : 1;
          return result;
        };
    allowed = List.of(before);
    try (TarFileSystem tar = TarFileSystems.open(disk.path(ARCHIVE))) {
      act(tar, reaction);
    } catch (IOException e) {
      assertExplained(e);
    }
    judgeAll(disk);
    assertEquals(0, disk.openChannels, "open channels");
  }

  private void act(TarFileSystem tar, Reaction reaction) throws IOException {
    try {
      scenario.changes().accept(tar);
    } catch (IOException e) {
      assertExplained(e);
      tar.rollback();
      assertEquals(before, Archives.tree(tar));
      return;
    }
    allowed = List.of(before, after);
    try {
      finish(tar);
    } catch (IOException e) {
      assertExplained(e);
      if (reaction == Reaction.ROLL_BACK) {
        tar.rollback();
        return;
      }
      finish(tar);
    }
    allowed = List.of(after);
    assertEquals(after, Archives.tree(tar));
  }

  /** A failure is the fault itself, or says what to do now. */
  private static void assertExplained(IOException failure) {
    String message = failure.getMessage();
    if (!message.contains(Disk.FAULT)
        && !message.contains("can only be rolled back")
        && !message.contains("commit again")) {
      throw new AssertionError("unclear failure", failure);
    }
  }

  private void judgeAll(Disk disk) {
    judge(disk.files());
    for (double[] rates : EXTREMES) {
      judge(disk.afterPowerCut(random, rates[0], rates[1]));
    }
    for (int cut = 0; cut < randomCuts; cut++) {
      judge(disk.afterPowerCut(random, random.nextDouble(), random.nextDouble()));
    }
    powerCuts += EXTREMES.length + randomCuts;
  }

  @SuppressWarnings("ByteBufferBackingArray") // Each wraps a whole array.
  private void judge(Map<String, ByteBuffer> files) {
    Map<String, Long> sums = new TreeMap<>();
    files.forEach((name, bytes) -> sums.put(name, Archives.sum(bytes.array())));
    Map<String, Long> tree = judged.computeIfAbsent(sums, key -> carryOn(files));
    assertTrue(allowed.contains(tree), () -> tree + " survived, not one of " + allowed);
  }

  /** Has the next writer add a file, which must leave no trace of the crash. Returns the tree. */
  private static Map<String, Long> carryOn(Map<String, ByteBuffer> files) {
    try {
      Map<String, Long> tree = Archives.tree(files.get(ARCHIVE).array());
      Disk disk = new Disk(files);
      try (TarFileSystem tar = TarFileSystems.open(disk.path(ARCHIVE))) {
        assertEquals(tree, Archives.tree(tar), "tarfs and Commons Compress");
        Archives.put(tar, "next", 600);
      }
      Map<String, Long> next = new TreeMap<>(tree);
      next.put("next", Archives.sum(Archives.content("next", 600)));
      Map<String, ByteBuffer> left = disk.files();
      assertEquals(Set.of(ARCHIVE), left.keySet());
      assertEquals(next, Archives.tree(left.get(ARCHIVE).array()));
      try (TarFileSystem tar = TarFileSystems.open(disk.path(ARCHIVE))) {
        assertEquals(List.of(), tar.warnings());
      }
      return tree;
    } catch (IOException e) {
      throw new AssertionError("a survivor is unusable", e);
    }
  }
}
