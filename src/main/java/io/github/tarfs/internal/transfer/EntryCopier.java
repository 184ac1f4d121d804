package io.github.tarfs.internal.transfer;

import static io.github.tarfs.internal.base.Causes.withCause;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.internal.base.Keys;
import io.github.tarfs.internal.format.Metadata;
import io.github.tarfs.internal.location.StorageKind;
import io.github.tarfs.internal.transfer.ends.Content;
import io.github.tarfs.internal.transfer.ends.ContentCopier;
import io.github.tarfs.internal.transfer.ends.Entry;
import io.github.tarfs.internal.transfer.ends.InheritedPermissions;
import io.github.tarfs.internal.transfer.ends.SkipReason;
import io.github.tarfs.internal.transfer.ends.SkippedEntryException;
import io.github.tarfs.internal.transfer.ends.TreeTarget;
import io.github.tarfs.internal.transfer.host.SpecialFiles;
import io.github.tarfs.internal.tree.Errors;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Turns each entry of the source into one of the target, for both engines. */
final class EntryCopier implements Walker.Visitor, Closeable {
  /** Threads do not pay for fewer files than this. */
  static final int FILES_BEFORE_THREADS = 256;

  /** An entry on its way, and where it goes. */
  record Job(SourceDirectory parent, Entry entry, Spot spot, Path path) {}

  private record RefusedLink(Job job, SkippedEntryException why) {}

  private final Copy copy;
  private final TreeTarget target;
  private final Settings settings;
  private final Report report;
  private final @Nullable KeptFiles kept;
  private final ContentCopier contents;
  private final ConflictResolver conflicts;
  private final WriterPool pool;
  final TargetPaths paths;
  final MadeFiles made;
  final DirectoryMaker directories;

  /** Symbolic links to be copied as files, which in one pass may not have come yet. By source. */
  private final Map<Path, RefusedLink> refusedLinks = new LinkedHashMap<>();

  /** Null unless links are kept from leading outside. */
  private final @Nullable LinkGuard guard;

  /** By key, what the mapper has made of the files that have several names. */
  private final Map<Object, Metadata> mapped = new HashMap<>();

  private final boolean parallel;
  private long files;

  /** {@code kept} takes the files of a stream that get no copy. */
  EntryCopier(Copy copy, boolean namesMayMeet, @Nullable KeptFiles kept) throws IOException {
    this.copy = copy;
    this.target = copy.target;
    this.settings = copy.settings;
    this.report = copy.report;
    this.kept = kept;
    contents = new ContentCopier(target.holes());
    pool = new WriterPool(target, this::settle);
    paths = new TargetPaths(copy);
    made = new MadeFiles(copy, paths, namesMayMeet, kept);
    // A writer sets attributes by path, so its file must not become a link under it.
    conflicts = new ConflictResolver(copy, paths, made, pool::awaitIdle);
    directories = new DirectoryMaker(copy, paths, conflicts, pool::drainIfWriting);
    guard = settings.sanitize() ? new LinkGuard(copy, paths, this::copyIfInside) : null;
    parallel = StorageKind.of(copy.to).isLocal();
  }

  @Override
  public boolean directory(SourceDirectory folder) throws IOException {
    return directories.add(folder);
  }

  @Override
  public void other(SourceDirectory parent, Entry entry) throws IOException {
    other(parent, entry, null);
  }

  /** The same, given the content if it has been read {@code ahead}. Returns false for a skip. */
  boolean other(SourceDirectory parent, Entry entry, @Nullable Content ahead) throws IOException {
    TargetDirectory directory = directories.targetOf(parent, copy.selector.countsDot(entry));
    if (directory == null) {
      return false;
    }
    try {
      requireCopyable(entry);
      Spot spot = new Spot(directory, entry.name());
      Job job = new Job(parent, entry, spot, paths.of(spot));
      pool.drainIfWriting(spot);
      if (guard != null && entry.type() == EntryType.SYMBOLIC_LINK) {
        // In one pass, a hard link to it may yet come.
        guard.holdBack(new Job(parent, entry.asLinked(), spot, job.path));
      } else if (entry.type() != EntryType.FILE) {
        copyOther(job, copy.describe(entry));
      } else if (!linkToEarlier(job)) {
        copyFile(job, entry, ahead);
      }
      return true;
    } catch (SkippedEntryException why) {
      report.skip(entry, why);
      return false;
    }
  }

  private static void requireCopyable(Entry entry) throws SkippedEntryException {
    if (entry.kind() == Entry.Kind.SOCKET) {
      throw new SkippedEntryException(
          SkipReason.SPECIAL_FILE, "a socket, or a like kind of file, cannot be copied");
    } else if (entry.type() == EntryType.HARD_LINK) {
      throw new SkippedEntryException(
          SkipReason.MISSING,
          "the archive lacks the target of this hard link, "
              + Keys.printable(entry.metadata().linkName()));
    }
  }

  private boolean linkToEarlier(Job job) throws IOException {
    Spot earlier = settings.hardDereference() ? null : made.copyOf(job.entry);
    if (earlier == null) {
      return false;
    }
    Metadata metadata = linkMetadata(job, earlier);
    Path existing = paths.of(earlier);
    try {
      // With names stripped, two names of a file can become one.
      if (!made.isCopyOf(job.entry, job.spot)) {
        conflicts.create(
            job.spot,
            job.path,
            (path, conflict) -> target.createLink(path, existing, metadata, conflict));
      }
    } catch (SkippedEntryException why) {
      requireCopyInstead(job.entry, why);
      return false;
    }
    if (made.isCounted(job.entry)) {
      done(job, metadata, EntryType.HARD_LINK, 0);
    } else {
      done(job, metadata, job.entry.type(), job.entry.contentSize());
    }
    return true;
  }

  /** The mapper may leave a further name out, but the attributes are those of the first. */
  private Metadata linkMetadata(Job job, Spot earlier) throws IOException {
    Metadata file = job.entry.metadata();
    if (settings.mapper() == null) {
      return copy.kept(file);
    }
    Metadata link = copy.metadataAt(job.spot, file.asHardLinkTo(earlier.relativeName()), 0);
    return mapped.getOrDefault(job.entry.key(), file.withMode(link.mode()));
  }

  private void done(Job job, Metadata metadata, EntryType type, long size) {
    if (settings.mapper() != null && job.entry.linked() && type != EntryType.HARD_LINK) {
      mapped.put(Objects.requireNonNull(job.entry.key()), metadata);
    }
    made.add(job.spot, job.parent, job.entry, type == EntryType.HARD_LINK);
    report.gaveMode(job.entry::path, metadata);
    report.copied(job.entry, type, size);
  }

  private void requireCopyInstead(Entry link, SkippedEntryException why) throws IOException {
    if (why.reason != SkipReason.UNSUPPORTED_LINK
        || settings.linkFallback() == Settings.LinkFallback.SKIP) {
      throw why;
    } else if (settings.linkFallback() == Settings.LinkFallback.FAIL) {
      throw withCause(Errors.failure(link.path(), why.getMessage()), why.getCause());
    }
  }

  private void copyIfInside(Job link) throws IOException {
    try {
      Metadata described = copy.describe(link.entry);
      if (Objects.requireNonNull(guard).leadsOutside(link.spot, described.linkName())) {
        copy.metadataAt(link.spot, described, 0); // Nothing is said of what the mapper leaves out.
        throw new SkippedEntryException(
            SkipReason.UNSUPPORTED_LINK,
            "it may lead outside the target, to " + Keys.printable(described.linkName()));
      }
      copyOther(link, described);
      guard.made(link.path, described.linkName());
    } catch (SkippedEntryException why) {
      report.skip(link.entry, why);
    }
  }

  private void copyOther(Job job, Metadata described) throws IOException {
    if (linkToEarlier(job)) {
      return;
    }
    Metadata metadata = copy.metadataAt(job.spot, described, 0);
    if (SpecialFiles.isSpecial(metadata) && !settings.specialFiles()) {
      throw new SkippedEntryException(
          SkipReason.SPECIAL_FILE, "FIFOs and devices were not asked for");
    }
    TreeTarget.Complaints complaints = report.complaintsAbout(job.entry.path());
    try {
      conflicts.create(
          job.spot,
          job.path,
          (path, conflict) -> target.createOther(path, metadata, conflict, complaints));
      done(job, metadata, job.entry.type(), 0);
    } catch (SkippedEntryException why) {
      requireCopyInstead(job.entry, why);
      refusedLinks.put(job.entry.path(), new RefusedLink(job, why));
    }
  }

  private void copyInPlaceOf(RefusedLink link) throws IOException {
    Job job = link.job;
    Entry file = copy.source.behind(job.entry, copy.from);
    if (file == null
        || file.type() != EntryType.FILE
        || copy.targetInSource.contains(file)
        || !copy.selector.accepts(file)) {
      throw new SkippedEntryException(
          link.why.reason, link.why.getMessage() + ", and it leads to no file in the tree");
    }
    copyFile(new Job(job.parent, job.entry.unlinked(), job.spot, job.path), file, null);
  }

  /** Gives the job's entry the content of {@code seen}, which is the same unless it is a link. */
  private void copyFile(Job job, Entry seen, @Nullable Content ahead) throws IOException {
    Metadata before = copy.metadataAt(job.spot, seen);
    try (Content content =
        ahead != null ? ahead : Copy.ifStillThere(() -> copy.source.open(seen))) {
      Entry file = content.opened(seen);
      Metadata metadata = file.isSameVersion(seen) ? before : copy.metadataAt(job.spot, file);
      if (++files > FILES_BEFORE_THREADS
          && parallel
          && job.entry.type() == EntryType.FILE
          && !job.entry.linked()
          && WriterPool.takes(file)
          && report.hasRoomFor(file.size())
          && !wouldWaitForStream(job)) {
        pool.add(new WriterPool.SmallFile(job, metadata), content, (int) file.size());
        report.reserve(file.size());
      } else {
        write(job, file, content, metadata);
      }
      if (content.hasChanged(file)) {
        report.complaintsAbout(job.entry.path()).add("it changed while it was read");
      }
    }
  }

  /** The pool leaves a name that is taken to this thread, which a stream may keep waiting. */
  private boolean wouldWaitForStream(Job job) throws IOException {
    return kept != null
        && (job.spot.directory().fresh
            ? made.isSuperseded(job.spot) || made.originOf(job.spot) != null
            : StorageKind.exists(job.path, LinkOption.NOFOLLOW_LINKS));
  }

  private void write(Job job, Entry file, Content content, Metadata metadata) throws IOException {
    if (!report.hasRoomFor(file.size())) {
      drain(); // Files that turn out to be kept give their share back.
    }
    long[] size = {0};
    createFile(
        job,
        metadata,
        file.size(),
        sink -> {
          report.requireRoomFor(file);
          size[0] = contents.copy(content, file.size(), sink, at -> report.within(job.entry, at));
        });
    report.reserve(size[0]);
    done(job, metadata, EntryType.FILE, size[0]);
  }

  private void createFile(Job job, Metadata metadata, long size, TreeTarget.Filler filler)
      throws IOException {
    InheritedPermissions inherited = job.spot.directory().inherited;
    TreeTarget.Complaints complaints = report.complaintsAbout(job.entry.path());
    conflicts.create(
        job.spot,
        job.path,
        (path, conflict) ->
            target.createFile(path, metadata, inherited, size, filler, conflict, complaints));
  }

  /** Deals with a file that the pool has written, or tried to. */
  private void settle(WriterPool.SmallFile file) throws IOException {
    report.checkCancelled();
    Job job = file.job;
    int size = file.content.limit();
    try {
      if (file.failure instanceof FileAlreadyExistsException) {
        createFile(job, file.metadata, size, file::fill);
      } else if (file.failure != null) {
        throw file.failure;
      } else {
        conflicts.gained(job.spot);
      }
      file.complaints.forEach(report.complaintsAbout(job.entry.path())::add);
      done(job, file.metadata, EntryType.FILE, size);
    } catch (SkippedEntryException why) {
      report.reserve(-size);
      report.skip(job.entry, why);
      if (kept != null) {
        kept.keep(Objects.requireNonNull(job.entry.key()), size, () -> Content.of(file.content));
      }
    }
  }

  /** Where this copy has put an entry that is no directory, if it is still there. */
  @Nullable Spot find(SourceDirectory parent, String name) throws IOException {
    for (boolean withDot : new boolean[] {false, true}) {
      TargetDirectory directory = directories.enteredFor(parent, withDot);
      if (directory != null && directory != TargetDirectory.REFUSED) {
        Spot spot = new Spot(directory, name);
        pool.drainIfWriting(spot);
        if (made.originOf(spot) == parent) {
          return spot;
        }
      }
    }
    return null;
  }

  /** Takes back an entry that is no directory, since a later member supersedes it. */
  void supersede(SourceDirectory parent, String name) throws IOException {
    Spot spot = find(parent, name);
    if (spot != null) {
      made.supersede(spot);
    }
    directories.mayHaveLost(parent);
    report.retract(() -> parent.path().resolve(name));
    if (!refusedLinks.isEmpty()) {
      refusedLinks.remove(parent.path().resolve(name));
    } else if (guard != null) {
      guard.forget(parent.path().resolve(name));
    }
  }

  @Override
  public void drain() throws IOException {
    pool.drain();
  }

  /** Lets no file that has been read wait for others. */
  void flush() {
    pool.flush();
  }

  /** Does what had to wait until all entries were known. */
  void finish() throws IOException {
    drain();
    if (guard != null) {
      guard.releaseAll();
    }
    for (RefusedLink link : refusedLinks.values()) {
      report.checkCancelled();
      try {
        copyInPlaceOf(link);
      } catch (SkippedEntryException why) {
        report.skip(link.job.entry, why);
      }
    }
    made.deleteSuperseded();
    directories.deleteNeedless();
  }

  /** Gives the directories their attributes, also after a failure. */
  @Override
  public void close() throws IOException {
    pool.close();
    directories.finish();
  }
}
