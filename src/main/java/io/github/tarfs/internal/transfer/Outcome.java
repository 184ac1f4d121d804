package io.github.tarfs.internal.transfer;

import io.github.tarfs.internal.transfer.ends.SkipReason;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** What a copy made, and what it did not. */
public record Outcome(
    long files,
    long directories,
    long links,
    long specialFiles,
    long bytes,
    List<Skipped> skipped,
    List<String> warnings) {
  /** An entry, or an attribute of one, that was not copied. */
  public record Skipped(Path source, SkipReason reason, String message) {}

  /** With what a second step, which copied the same entries on, has skipped. */
  public Outcome andSkipped(Outcome second) {
    List<Skipped> all = new ArrayList<>(skipped);
    all.addAll(second.skipped);
    return new Outcome(files, directories, links, specialFiles, bytes, all, warnings);
  }
}
