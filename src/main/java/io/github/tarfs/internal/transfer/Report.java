package io.github.tarfs.internal.transfer;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.internal.base.Audience;
import io.github.tarfs.internal.base.Option;
import io.github.tarfs.internal.format.Metadata;
import io.github.tarfs.internal.transfer.ends.Entry;
import io.github.tarfs.internal.transfer.ends.SkipReason;
import io.github.tarfs.internal.transfer.ends.SkippedEntryException;
import io.github.tarfs.internal.transfer.ends.TreeTarget;
import io.github.tarfs.internal.tree.Errors;
import java.io.InterruptedIOException;
import java.nio.file.FileSystemException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Supplier;

/** Counts what a copy does, holds it to its limit, and keeps what the caller has to hear of. */
final class Report {
  private static final int OTHERS_WRITE = 02;
  private static final int MOST_OPEN_REMEMBERED = 1000;

  private final Settings settings;
  private final Map<Path, List<Outcome.Skipped>> skipped = new LinkedHashMap<>();
  private final Set<String> warnings = new LinkedHashSet<>();

  /** A few of the entries that are open to all. A later member may close one again. */
  private final NavigableSet<Path> open = new TreeSet<>();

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

  Report(Settings settings) {
    this.settings = settings;
  }

  /** Adds sizes, of which a few thousand sparse files could overflow a long. */
  static long sum(long a, long b) {
    return a + b < 0 ? Long.MAX_VALUE : a + b;
  }

  void expect(long totalBytes) {
    total = totalBytes;
  }

  void checkCancelled() throws InterruptedIOException {

    if (Thread.currentThread().isInterrupted() || settings.cancelled().getAsBoolean()) {
      throw new InterruptedIOException("the copy was cancelled");
    }
  }

  boolean hasRoomFor(long size) {
    return size <= settings.maxBytes() - reserved;
  }

  void requireRoomFor(Entry file) throws FileSystemException {
    if (!hasRoomFor(file.size())) {
      throw Errors.failure(
          file.path(),
          "the copy would write more than its limit of "
              + settings.maxBytes()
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
    tell(entry, sum(passed, Math.min(position, entry.contentSize())));
    checkCancelled();
  }

  /** Counts an entry that became one of this type, with {@code size} bytes of content. */
  void copied(Entry entry, EntryType type, long size) {
    count(type, 1);
    entries++;
    bytes = sum(bytes, size);
    passed = sum(passed, entry.contentSize());
    tell(entry, passed);
  }

  /** Takes back the count of an entry that has not stayed. */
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

  private void tell(Entry entry, long done) {
    Settings.Listener listener = settings.listener();
    if (listener != null) {
      listener.update(entry.path(), entries, done, total);
    }
  }

  void skip(Entry entry, SkippedEntryException why) {
    passed = sum(passed, entry.contentSize());
    skip(entry.path(), why);
  }

  void skip(Path source, SkippedEntryException why) {
    if (why.reason != SkipReason.LEFT_OUT) {
      add(new Outcome.Skipped(source, why.reason, why.getMessage()));
    }
  }

  TreeTarget.Complaints complaintsAbout(Path source) {
    return problem -> add(new Outcome.Skipped(source, SkipReason.ATTRIBUTE, problem));
  }

  private void add(Outcome.Skipped entry) {
    skipped.computeIfAbsent(entry.source(), source -> new ArrayList<>(1)).add(entry);
  }

  /** Notes the mode that the copy of an entry has been given. */
  void gaveMode(Supplier<Path> source, Metadata metadata) {
    if ((metadata.mode() & OTHERS_WRITE) != 0
        && metadata.type() != EntryType.SYMBOLIC_LINK
        && settings.permissions() == Settings.Permissions.SAME_WITH_WARNING
        && open.size() < MOST_OPEN_REMEMBERED) {
      open.add(source.get());
    }
  }

  /** Drops all that was to be said of a member that a later one supersedes. */
  void retract(Supplier<Path> source) {
    if (!skipped.isEmpty() || !open.isEmpty()) {
      Path path = source.get();
      skipped.remove(path);
      open.remove(path);
    }
  }

  void warn(String warning) {
    warnings.add(warning);
  }

  Outcome finish() {
    if (!open.isEmpty()) {
      warn(
          "entries such as "
              + Errors.shown(open.first())
              + " are now writable by everyone; "
              + Audience.choose("withSamePermissions(false)", "--no-same-permissions")
              + " applies the umask");
    }
    List<Outcome.Skipped> all = new ArrayList<>();
    skipped.values().forEach(all::addAll);
    return new Outcome(files, directories, links, specialFiles, bytes, all, List.copyOf(warnings));
  }
}
