package io.github.tarfs.internal.transfer;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.internal.commit.Errors;
import io.github.tarfs.internal.format.Keys;
import io.github.tarfs.internal.format.Metadata;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.FileSystems;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Objects;
import org.apache.commons.io.function.IOSupplier;
import org.jspecify.annotations.Nullable;

/** Turns each entry of the source into one of the target. */
final class Placer implements Walker.Visitor, Closeable {
  /** Threads do not pay for fewer files than this. */
  private static final int FILES_BEFORE_THREADS = 256;

  private final Transfer.End from;
  private final TreeTarget target;
  private final Settings settings;
  private final Tally tally;
  private final Untouchables unreadable;
  private final Destination destination;
  private final HardLinks hardLinks;
  private final Pump pump = new Pump();
  private @Nullable WriterPool pool;
  private boolean parallel;
  private long files;
  private long strippedRoots;

  Placer(Transfer.End from, Transfer.End to, TreeTarget target, Settings settings, Tally tally)
      throws IOException {
    this.from = from;
    this.target = target;
    this.settings = settings;
    this.tally = tally;
    unreadable = from.without(to);
    destination =
        new Destination(
            target, to.source(), to.without(from), settings.overwrite(), this::awaitWriters);
    hardLinks = new HardLinks(to.source());
    parallel = to.path().getFileSystem().equals(FileSystems.getDefault());
  }

  /** The entry's metadata, as far as the settings keep it. */
  static Metadata describe(TreeSource source, Entry entry, Settings settings) throws IOException {
    Metadata metadata = ifStillThere(() -> source.describe(entry, settings.extendedAttributes()));
    boolean dropped = !settings.setuidBits() && (metadata.mode() & Restorer.SET_ID_BITS) != 0;
    return dropped ? metadata.withMode(metadata.mode() & ~Restorer.SET_ID_BITS) : metadata;
  }

  private Metadata describe(Entry entry) throws IOException {
    return describe(from.source(), entry, settings);
  }

  private static <T> T ifStillThere(IOSupplier<T> read) throws IOException {
    try {
      return read.get();
    } catch (NoSuchFileException e) {
      throw Unfit.vanished();
    }
  }

  @Override
  public boolean directory(Folder folder) throws IOException {
    Place parent = Objects.requireNonNull(folder.parent).place;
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
      Place place =
          destination.enter(
              parent,
              path,
              describe(entry),
              folder.passedThrough,
              tally.complaintsAbout(entry.path()));
      folder.place = place;
      if (place.fresh || !folder.passedThrough) {
        tally.copied(entry, EntryType.DIRECTORY, 0);
      }
      return true;
    } catch (Unfit why) {
      tally.skip(entry, why);
      return false;
    }
  }

  @Override
  public void other(Folder parent, Entry entry) throws IOException {
    Place place = parent.place;
    if (place == null) {
      return;
    }
    try {
      requireWanted(entry);
      Path path = target.resolve(place, entry.name());
      if (!linkToEarlier(entry, place, path)) {
        copy(entry, place, path);
      }
    } catch (Unfit why) {
      tally.skip(entry, why);
    }
  }

  private void requireWanted(Entry entry) throws Unfit {
    if (entry.socket()) {
      throw new Unfit(Omission.SPECIAL_FILE, "a socket, or a like kind of file, cannot be copied");
    } else if (entry.type() == EntryType.HARD_LINK) {
      throw new Unfit(
          Omission.MISSING,
          "the archive lacks the target of this hard link, "
              + Keys.printable(entry.metadata().linkName()));
    } else if (SpecialFiles.isSpecial(entry.metadata()) && !settings.specialFiles()) {
      throw new Unfit(Omission.SPECIAL_FILE, "FIFOs and devices were not asked for");
    }
  }

  private boolean linkToEarlier(Entry entry, Place place, Path path) throws IOException {
    Path earlier = hardLinks.earlier(entry);
    if (earlier == null) {
      return false;
    }
    try {
      // With names stripped, two names of a file can become one.
      if (!earlier.equals(path)) {
        destination.create(
            place, path, replace -> target.createLink(path, earlier, entry.type(), replace));
      }
      tally.copied(entry, EntryType.HARD_LINK, 0);
      return true;
    } catch (Unfit why) {
      requireCopyInstead(entry, why);
      return false;
    }
  }

  private void requireCopyInstead(Entry link, Unfit why) throws IOException {
    if (why.reason != Omission.UNSUPPORTED_LINK
        || settings.linkFallback() == Settings.LinkFallback.SKIP) {
      throw why;
    } else if (settings.linkFallback() == Settings.LinkFallback.FAIL) {
      throw (IOException) Errors.failure(link.path(), why.getMessage()).initCause(why.getCause());
    }
  }

  private void copy(Entry entry, Place place, Path path) throws IOException {
    Metadata metadata = describe(entry);
    if (entry.type() == EntryType.FILE) {
      copyFile(entry, entry, metadata, place, path);
      return;
    }
    try {
      TreeTarget.Complaints complaints = tally.complaintsAbout(entry.path());
      destination.create(
          place, path, replace -> target.createOther(path, metadata, replace, complaints));
      hardLinks.remember(entry, path);
      tally.copied(entry, entry.type(), 0);
    } catch (Unfit why) {
      requireCopyInstead(entry, why);
      Entry file = fileBehind(entry);
      if (file == null) {
        throw new Unfit(why.reason, why.getMessage() + ", and it leads to no file in the tree");
      }
      copyFile(entry, file, describe(file), place, path);
    }
  }

  private @Nullable Entry fileBehind(Entry link) throws IOException {
    Path real;
    try {
      real = link.path().toRealPath();
    } catch (FileSystemException e) {
      return null; // It dangles or loops.
    }
    Entry file = real.startsWith(from.path().toRealPath()) ? from.source().read(real, false) : null;
    boolean wanted =
        file != null
            && file.type() == EntryType.FILE
            && !unreadable.contains(file)
            && tally.accepts(real);
    return wanted ? file : null;
  }

  /** Gives {@code entry} the content of {@code file}, which is the same unless it is a link. */
  private void copyFile(Entry entry, Entry file, Metadata metadata, Place place, Path path)
      throws IOException {
    try (Content content = ifStillThere(() -> from.source().open(file))) {
      if (++files > FILES_BEFORE_THREADS
          && parallel
          && entry.type() == EntryType.FILE
          && !entry.linked()
          && WriterPool.takes(file)
          && tally.hasRoomFor(file.size())) {
        pool = pool != null ? pool : new WriterPool(target, this::settle);
        tally.reserve(file.size());
        pool.add(new WriterPool.Job(entry, place, path, metadata), content);
        return;
      }
      if (!tally.hasRoomFor(file.size())) {
        drain(); // Files that turn out to be kept give their share back.
      }
      long[] size = {0};
      TreeTarget.Filler filler =
          sink -> {
            tally.requireRoomFor(file);
            size[0] =
                pump.copy(content, file.size(), sink, position -> tally.within(entry, position));
          };
      TreeTarget.Complaints complaints = tally.complaintsAbout(entry.path());
      destination.create(
          place,
          path,
          replace ->
              target.createFile(place, path, metadata, file.size(), filler, replace, complaints));
      if (entry.type() == EntryType.FILE) {
        hardLinks.remember(entry, path);
      }
      tally.reserve(size[0]);
      tally.copied(entry, EntryType.FILE, size[0]);
    }
  }

  /** Deals with a file that the pool has written, or tried to. */
  private void settle(WriterPool.Job job) throws IOException {
    tally.checkCancelled();
    int size = job.content.limit();
    TreeTarget.Complaints complaints = tally.complaintsAbout(job.entry.path());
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
      tally.copied(job.entry, EntryType.FILE, size);
    } catch (Unfit why) {
      tally.reserve(-job.entry.size());
      tally.skip(job.entry, why);
    }
  }

  /** A writer sets attributes by path, so its file must not become a link under it. */
  private void awaitWriters() {
    if (pool != null) {
      pool.awaitIdle();
    }
  }

  /** Completes the files that are still on their way. */
  void drain() throws IOException {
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
