package io.github.tarfs.internal.transfer;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.internal.base.Audience;
import io.github.tarfs.internal.base.Option;
import io.github.tarfs.internal.transfer.ends.Entry;
import io.github.tarfs.internal.transfer.ends.SkipReason;
import io.github.tarfs.internal.transfer.ends.SkippedEntryException;
import io.github.tarfs.internal.transfer.ends.TreeSource;
import io.github.tarfs.internal.transfer.ends.TreeTarget;
import io.github.tarfs.internal.tree.Errors;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.file.FileSystemException;
import java.nio.file.Path;

/** Counts what a copy does, holds it to its limit, and deals with the caller. */
final class CopyProgress {
  private final Observer observer;
  final ModePolicy modes;
  private final long maxBytes;
  private long files;
  private long directories;
  private long links;
  private long specialFiles;
  private long bytes;

  /** The size of the files that are written, or about to be. */
  private long reserved;

  /** The size of the files that are dealt with in any way. */
  private long passed;

  private long total = -1;

  /** How many entries have been reported. It never goes down, as the counts above may. */
  private long entries;

  CopyProgress(Observer observer, Settings settings) throws IOException {
    this.observer = observer;
    this.maxBytes = settings.maxBytes();
    modes = new ModePolicy(settings);
  }

  /** Adds sizes, of which a few thousand sparse files could overflow a long. */
  static long sum(long a, long b) {
    return a + b < 0 ? Long.MAX_VALUE : a + b;
  }

  void expect(long totalBytes) {
    total = totalBytes;
  }

  boolean accepts(TreeSource source, Entry entry) throws IOException {
    return observer.accepts(entry.path(), () -> source.attributes(entry));
  }

  boolean hasFilter() {
    return observer.hasFilter();
  }

  void checkCancelled() throws InterruptedIOException {
    if (Thread.currentThread().isInterrupted() || observer.isCancelled()) {
      throw new InterruptedIOException("the copy was cancelled");
    }
  }

  boolean hasRoomFor(long size) {
    return size <= maxBytes - reserved;
  }

  void requireRoomFor(Entry file) throws FileSystemException {
    if (!hasRoomFor(file.size())) {
      throw Errors.failure(
          file.path(),
          "the copy would write more than its limit of "
              + maxBytes
              + " bytes ("
              + Option.MAX_EXPANDED_BYTES.bare()
              + Audience.choose(" of the archive, or maxBytes of the copy)", ")"));
    }
  }

  /** Counts bytes against the limit, or gives them back if negative. */
  void reserve(long size) {
    reserved = size < 0 ? reserved + size : sum(reserved, size);
  }

  void within(Entry entry, long position) throws InterruptedIOException {
    report(entry, sum(passed, Math.min(position, entry.contentSize())));
    checkCancelled();
  }

  /** Counts an entry that became one of this type, with {@code size} bytes of content. */
  void copied(Entry entry, EntryType type, long size) {
    count(type, 1);
    entries++;
    bytes = sum(bytes, size);
    passed = sum(passed, entry.contentSize());
    report(entry, passed);
  }

  /** Takes back an entry that a later member has superseded. */
  void removed(EntryType type, long size) {
    count(type, -1);
    bytes -= size;
  }

  private void count(EntryType type, int more) {
    switch (type) {
      case FILE -> files += more;
      case DIRECTORY -> directories += more;
      case SYMBOLIC_LINK, HARD_LINK -> links += more;
      default -> specialFiles += more;
    }
  }

  private void report(Entry entry, long done) {
    observer.progress(entry.path(), entries, done, total);
  }

  void skip(Entry entry, SkippedEntryException why) {
    passed = sum(passed, entry.contentSize());
    skip(entry.path(), why);
  }

  void skip(Path source, SkippedEntryException why) {
    observer.skipped(source, why.reason, why.getMessage());
  }

  TreeTarget.Complaints complaintsAbout(Path source) {
    return problem -> observer.skipped(source, SkipReason.ATTRIBUTE, problem);
  }

  Totals finish() {
    modes.report(observer);
    return new Totals(files, directories, links, specialFiles, bytes);
  }
}
