package io.github.tarfs.internal.transfer;

import static io.github.tarfs.internal.base.Causes.withCause;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.internal.base.Keys;
import io.github.tarfs.internal.format.Metadata;
import io.github.tarfs.internal.transfer.ends.Content;
import io.github.tarfs.internal.transfer.ends.ContentCopier;
import io.github.tarfs.internal.transfer.ends.Entry;
import io.github.tarfs.internal.transfer.ends.SkipReason;
import io.github.tarfs.internal.transfer.ends.SkippedEntryException;
import io.github.tarfs.internal.transfer.ends.TargetDirectory;
import io.github.tarfs.internal.transfer.ends.TreeSource;
import io.github.tarfs.internal.transfer.ends.TreeTarget;
import io.github.tarfs.internal.transfer.host.SpecialFiles;
import io.github.tarfs.internal.tree.Errors;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystems;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Objects;
import java.util.function.BiConsumer;
import org.apache.commons.io.function.IOSupplier;
import org.jspecify.annotations.Nullable;

/** Turns each entry of the source into one of the target. */
final class EntryCopier implements Walker.Visitor, Closeable {
  /** Threads do not pay for fewer files than this. */
  static final int FILES_BEFORE_THREADS = 256;

  private final Transfer.End from;
  private final TreeTarget target;
  private final Settings settings;
  private final CopyProgress progress;
  private final ProtectedFiles unreadable;
  final ConflictResolver destination;
  final HardLinks hardLinks;
  private final ContentCopier copier;

  /** Hears of each regular file that has been made, or given a further name. */
  BiConsumer<Entry, Path> onFile = (entry, path) -> {};

  private @Nullable WriterPool pool;
  private boolean parallel;
  private long files;
  private long strippedRoots;

  EntryCopier(
      Transfer.End from,
      Transfer.End to,
      TreeTarget target,
      Settings settings,
      CopyProgress progress)
      throws IOException {
    this.from = from;
    this.target = target;
    this.settings = settings;
    this.progress = progress;
    unreadable = from.without(to);
    destination =
        new ConflictResolver(
            target, to.source(), to.without(from), settings.overwrite(), this::awaitWriters);
    hardLinks = new HardLinks(target instanceof StreamTarget ? null : to.source());
    copier = new ContentCopier(target.holes());
    parallel = to.path().getFileSystem().equals(FileSystems.getDefault());
  }

  /** The entry's metadata, as far as the settings keep it. */
  static Metadata describe(TreeSource source, Entry entry, Settings settings, ModePolicy modes)
      throws IOException {
    return modes.apply(
        entry, ifStillThere(() -> source.describe(entry, settings.extendedAttributes())));
  }

  Metadata describe(Entry entry) throws IOException {
    return describe(from.source(), entry, settings, progress.modes);
  }

  private static <T> T ifStillThere(IOSupplier<T> read) throws IOException {
    try {
      return read.get();
    } catch (NoSuchFileException e) {
      throw SkippedEntryException.vanished();
    }
  }

  @Override
  public boolean directory(SourceDirectory folder) throws IOException {
    TargetDirectory parent = Objects.requireNonNull(folder.parent).place;
    if (parent == null) {
      return false;
    } else if (folder.depth <= settings.stripComponents()) {
      // Once two directories pour into one, names can clash, and the later entry has to win.
      if (folder.depth == settings.stripComponents() && ++strippedRoots > 1) {
        drain();
        parallel = false;
      }
      folder.place = parent;
      return true;
    }
    Entry entry = folder.entry;
    try {
      Path path = target.resolve(parent, entry.name());
      if (folder.passedThrough && settings.exactMembers() && target.imply(path)) {
        parent.gained(path);
        folder.place = new TargetDirectory(path, true, parent);
        return true;
      }
      TargetDirectory place =
          destination.enter(
              parent,
              path,
              describe(entry),
              folder.passedThrough || entry.implied(),
              progress.complaintsAbout(entry.path()));
      folder.place = place;
      if (place.fresh || !folder.passedThrough) {
        progress.copied(entry, EntryType.DIRECTORY, 0);
      }
      return true;
    } catch (SkippedEntryException why) {
      progress.skip(entry, why);
      return false;
    }
  }

  @Override
  public void other(SourceDirectory parent, Entry entry) throws IOException {
    other(parent, entry, null);
  }

  /** The same, given the content of a file that has been read {@code ahead}. */
  void other(SourceDirectory parent, Entry entry, @Nullable Content ahead) throws IOException {
    TargetDirectory place = parent.place;
    if (place == null) {
      return;
    }
    try {
      requireWanted(entry);
      Path path = target.resolve(place, entry.name());
      if (!linkToEarlier(entry, place, path)) {
        copy(entry, ahead, place, path);
      }
    } catch (SkippedEntryException why) {
      progress.skip(entry, why);
    }
  }

  private void requireWanted(Entry entry) throws SkippedEntryException {
    if (entry.socket()) {
      throw new SkippedEntryException(
          SkipReason.SPECIAL_FILE, "a socket, or a like kind of file, cannot be copied");
    } else if (entry.type() == EntryType.HARD_LINK) {
      throw new SkippedEntryException(
          SkipReason.MISSING,
          "the archive lacks the target of this hard link, "
              + Keys.printable(entry.metadata().linkName()));
    } else if (SpecialFiles.isSpecial(entry.metadata()) && !settings.specialFiles()) {
      throw new SkippedEntryException(
          SkipReason.SPECIAL_FILE, "FIFOs and devices were not asked for");
    }
  }

  private boolean linkToEarlier(Entry entry, TargetDirectory place, Path path) throws IOException {
    Path earlier = hardLinks.earlier(entry);
    if (earlier == null) {
      return false;
    }
    try {
      // With names stripped, two names of a file can become one.
      if (!earlier.equals(path)) {
        destination.create(
            place,
            path,
            replace ->
                target.createLink(
                    path, earlier, progress.modes.apply(entry, entry.metadata()), replace));
      }
      onFile.accept(entry, path);
      progress.copied(entry, EntryType.HARD_LINK, 0);
      return true;
    } catch (SkippedEntryException why) {
      requireCopyInstead(entry, why);
      return false;
    }
  }

  private void requireCopyInstead(Entry link, SkippedEntryException why) throws IOException {
    if (why.reason != SkipReason.UNSUPPORTED_LINK
        || settings.linkFallback() == Settings.LinkFallback.SKIP) {
      throw why;
    } else if (settings.linkFallback() == Settings.LinkFallback.FAIL) {
      throw withCause(Errors.failure(link.path(), why.getMessage()), why.getCause());
    }
  }

  private void copy(Entry entry, @Nullable Content ahead, TargetDirectory place, Path path)
      throws IOException {
    Metadata metadata = describe(entry);
    if (entry.type() == EntryType.FILE) {
      copyFile(entry, entry, ahead, metadata, place, path);
      return;
    }
    try {
      TreeTarget.Complaints complaints = progress.complaintsAbout(entry.path());
      destination.create(
          place, path, replace -> target.createOther(path, metadata, replace, complaints));
      hardLinks.remember(entry, path);
      progress.copied(entry, entry.type(), 0);
    } catch (SkippedEntryException why) {
      requireCopyInstead(entry, why);
      Entry file = fileBehind(entry);
      if (file == null) {
        throw new SkippedEntryException(
            why.reason, why.getMessage() + ", and it leads to no file in the tree");
      }
      copyFile(entry, file, null, describe(file), place, path);
    }
  }

  private @Nullable Entry fileBehind(Entry link) throws IOException {
    Entry file = from.source().behind(link, from.path());
    boolean wanted =
        file != null
            && file.type() == EntryType.FILE
            && !unreadable.contains(file)
            && progress.accepts(from.source(), file);
    return wanted ? file : null;
  }

  /** Gives {@code entry} the content of {@code seen}, which is the same unless it is a link. */
  private void copyFile(
      Entry entry,
      Entry seen,
      @Nullable Content ahead,
      Metadata metadata,
      TargetDirectory place,
      Path path)
      throws IOException {
    try (Content content = ahead != null ? ahead : ifStillThere(() -> from.source().open(seen))) {
      Entry file = content.opened(seen);
      if (++files > FILES_BEFORE_THREADS
          && parallel
          && entry.type() == EntryType.FILE
          && !entry.linked()
          && WriterPool.takes(file)
          && progress.hasRoomFor(file.size())) {
        pool = pool != null ? pool : new WriterPool(target, this::settle);
        pool.add(new WriterPool.Job(file, place, path, metadata), content);
        progress.reserve(file.size());
        return;
      }
      if (!progress.hasRoomFor(file.size())) {
        drain(); // Files that turn out to be kept give their share back.
      }
      long[] size = {0};
      TreeTarget.Filler filler =
          sink -> {
            progress.requireRoomFor(file);
            size[0] =
                copier.copy(
                    content, file.size(), sink, position -> progress.within(entry, position));
          };
      TreeTarget.Complaints complaints = progress.complaintsAbout(entry.path());
      destination.create(
          place,
          path,
          replace ->
              target.createFile(place, path, metadata, file.size(), filler, replace, complaints));
      if (entry.type() == EntryType.FILE) {
        hardLinks.remember(entry, path);
      }
      onFile.accept(entry, path);
      progress.reserve(size[0]);
      progress.copied(entry, EntryType.FILE, size[0]);
    }
  }

  /** Deals with a file that the pool has written, or tried to. */
  private void settle(WriterPool.Job job) throws IOException {
    progress.checkCancelled();
    int size = job.content.limit();
    TreeTarget.Complaints complaints = progress.complaintsAbout(job.entry.path());
    try {
      if (job.failure instanceof FileAlreadyExistsException) {
        destination.replace(
            job.directory,
            job.path,
            replace ->
                target.createFile(
                    job.directory, job.path, job.metadata, size, job::fill, replace, complaints));
      } else if (job.failure != null) {
        throw job.failure;
      } else {
        job.directory.gained(job.path);
      }
      job.complaints.forEach(complaints::add);
      onFile.accept(job.entry, job.path);
      progress.copied(job.entry, EntryType.FILE, size);
    } catch (SkippedEntryException why) {
      progress.reserve(-job.entry.size());
      progress.skip(job.entry, why);
    }
  }

  /** A writer sets attributes by path, so its file must not become a link under it. */
  private void awaitWriters() {
    if (pool != null) {
      pool.awaitIdle();
    }
  }

  /** Tells whether two entries of the source can have come to one name. */
  boolean namesMayClash() {
    return strippedRoots > 1;
  }

  @Override
  public void drain() throws IOException {
    if (pool != null) {
      pool.drain();
    }
  }

  /** Gives the directories their attributes, also after a failure. */
  @Override
  public void close() {
    if (pool != null) {
      pool.close();
    }
    target.finish();
  }
}
