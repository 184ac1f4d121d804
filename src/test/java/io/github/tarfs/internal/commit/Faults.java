package io.github.tarfs.internal.commit;

import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.testing.Disk;
import io.github.tarfs.testing.Disk.Result;
import io.github.tarfs.testing.Disk.Step;
import java.io.IOException;
import java.util.Random;
import org.apache.commons.io.function.IORunnable;

/** Runs one action on a disk that soon begins to fail. */
final class Faults {
  enum Kind {
    ONCE,
    /** Every write fails. */
    FULL,
    /** Half of all steps fail. */
    FLAKY,
    /** Every step fails. */
    DEAD,
    /** One step throws what no caller expects, as when the heap runs out. */
    UNCHECKED,
    /** One read fails. */
    UNREADABLE
  }

  final Kind kind;

  /** Called before a step, as another thread might be. No fault meets it. */
  IORunnable bystander = () -> {};

  int count;
  boolean forceFailed;

  private final Disk disk;
  private final Random random;
  private final Result result;
  private int soundSteps;

  Faults(Disk disk, Random random, Kind kind, int soundSteps) {
    this.disk = disk;
    this.random = random;
    this.kind = kind;
    this.soundSteps = soundSteps;
    result = random.nextBoolean() ? Result.FAILED : Result.FAILED_LATE;
  }

  /** Returns whether the action has failed, which must be for a fault. */
  boolean fail(IORunnable action) {
    disk.fate = this::fate;
    disk.beforeRead = this::beforeRead;
    try {
      action.run();
      return false;
    } catch (IOException | IllegalStateException e) {
      assertTrue(e.getMessage().contains(Disk.FAULT) || isSpoilt(e), e::toString);
      return true;
    } finally {
      disk.fate = step -> Result.DONE;
      disk.beforeRead = () -> {};
    }
  }

  static boolean isSpoilt(Exception failure) {
    return failure.getMessage().contains("can only be rolled back");
  }

  private void beforeRead() throws IOException {
    if (kind == Kind.UNREADABLE && soundSteps-- == 0) {
      count++;
      throw new IOException(Disk.FAULT);
    }
  }

  private Result fate(Step step) throws IOException {
    disk.beforeRead = () -> {};
    bystander.run();
    disk.beforeRead = this::beforeRead;
    if (step == Step.FORCE_DIRECTORY || !fails(step)) {
      return Result.DONE;
    }
    count++;
    forceFailed |= step == Step.FORCE;
    if (kind == Kind.UNCHECKED) {
      throw new IllegalStateException(Disk.FAULT);
    }
    return result;
  }

  private boolean fails(Step step) {
    return switch (kind) {
      case ONCE, UNCHECKED -> soundSteps-- == 0;
      case FULL -> step == Step.WRITE && soundSteps-- <= 0;
      case FLAKY -> soundSteps-- <= 0 && random.nextBoolean();
      case DEAD -> soundSteps-- <= 0;
      case UNREADABLE -> false;
    };
  }
}
