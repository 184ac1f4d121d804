package io.github.tarfs.internal.commit;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.github.tarfs.internal.format.AppendMarker;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;

/**
 * Who wrote an append marker. Unix drops a process's lock when any of its code closes the archive,
 * as copying it or computing its hash does. The marker then still keeps other writers out.
 */
final class MarkerOwner {
  /** Start times are worked out from the boot time, which two processes may see differently. */
  private static final long START_TOLERANCE_MILLIS = 2000;

  private static final ProcessHandle SELF = ProcessHandle.current();
  private static final long SELF_START = startOf(SELF);

  private MarkerOwner() {}

  static AppendMarker markerAt(long start, long position, long file) {
    return new AppendMarker(start, position, file, SELF.pid(), SELF_START);
  }

  /** Tells whether another process, still running, put the marker in this very file. */
  static boolean isAtWork(AppendMarker marker, long file) {
    return file != 0
        && marker.file() == file
        && marker.pid() != SELF.pid()
        && ProcessHandle.of(marker.pid())
            .filter(process -> !isZombie(process))
            .filter(
                process ->
                    Math.abs(startOf(process) - marker.processStart()) < START_TOLERANCE_MILLIS)
            .isPresent();
  }

  private static long startOf(ProcessHandle process) {
    return process.info().startInstant().map(Instant::toEpochMilli).orElse(0L);
  }

  /** A process that is dead but not yet waited for has no command, but nor has another user's. */
  private static boolean isZombie(ProcessHandle process) {
    try {
      String status = Files.readString(Path.of("/proc/" + process.pid() + "/stat"), ISO_8859_1);
      return status.startsWith(" Z", status.lastIndexOf(')') + 1);
    } catch (IOException e) {
      ProcessHandle.Info info = process.info();
      return info.command().isEmpty() && info.user().equals(SELF.info().user());
    }
  }
}
