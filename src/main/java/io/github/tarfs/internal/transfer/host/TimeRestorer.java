package io.github.tarfs.internal.transfer.host;

import io.github.tarfs.internal.format.Metadata;
import io.github.tarfs.internal.transfer.ends.ObjectPaths;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributeView;
import java.nio.file.attribute.FileTime;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Sets modification times, and fails where the target keeps another time than a rounded one. */
final class TimeRestorer {
  /** Every disk holds the times between these: FAT begins in 1980, and 32 bits end in 2038. */
  private static final Instant FIRST_ORDINARY = Instant.ofEpochSecond(315_705_600);

  private static final Instant LAST_ORDINARY = Instant.ofEpochSecond(Integer.MAX_VALUE);

  /** FAT and zip count in steps of this. */
  private static final Duration ROUNDING = Duration.ofSeconds(2);

  private final Platform platform;

  /** The last odd time that the target held. A reproducible archive has one for all its files. */
  private volatile @Nullable FileTime held;

  TimeRestorer(Platform platform) {
    this.platform = platform;
  }

  void restore(Path path, Metadata metadata, LinkOption[] links) throws IOException {
    FileTime time = metadata.modified();
    Instant instant = time.toInstant();
    long second = instant.getEpochSecond();
    if (!platform.kind.takesTime(second)) {
      throw new IOException("the target cannot hold " + time);
    }
    // The JDK passes a fraction before 1970 in a form that is refused, and then sets 1970.
    set(
        path,
        metadata,
        platform.unix && second < 0 ? FileTime.from(second, TimeUnit.SECONDS) : time,
        links);
    boolean ordinary = instant.isAfter(FIRST_ORDINARY) && instant.isBefore(LAST_ORDINARY);
    if ((ordinary && !platform.kind.holdsObjects()) || time.equals(held)) {
      return;
    }
    FileTime kept = Files.getLastModifiedTime(ObjectPaths.locate(path), links);
    if (kept == null || Duration.between(instant, kept.toInstant()).abs().compareTo(ROUNDING) > 0) {
      throw new IOException("the target has " + kept + " for " + time);
    } else if (!ordinary) {
      held = time;
    }
  }

  private void set(Path path, Metadata metadata, FileTime time, LinkOption[] links)
      throws IOException {
    if (SpecialFiles.isSpecial(metadata)) {
      SpecialFiles.setTime(path, time);
      return;
    }
    BasicFileAttributeView view =
        Files.getFileAttributeView(path, BasicFileAttributeView.class, links);
    if (view == null) {
      throw new UnsupportedOperationException("the target keeps no times");
    }
    // On a disk, giving both saves looking one up.
    boolean both = platform.local || platform.kind.setsTimesInPairs();
    view.setTimes(time, both ? FileTime.fromMillis(System.currentTimeMillis()) : null, null);
  }
}
