package io.github.tarfs.internal.archive;

import static io.github.tarfs.internal.base.Causes.withCause;

import io.github.tarfs.internal.base.Closer;
import io.github.tarfs.internal.base.RefCount;
import io.github.tarfs.internal.bytes.Buffers;
import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.bytes.Window;
import io.github.tarfs.internal.codec.Compression;
import io.github.tarfs.internal.format.Blocks;
import io.github.tarfs.internal.index.Index;
import io.github.tarfs.internal.location.ArchiveLocation;
import io.github.tarfs.internal.location.FileLocation;
import io.github.tarfs.internal.location.http.HttpLocation;
import io.github.tarfs.internal.location.http.HttpResource;
import io.github.tarfs.internal.seek.Decompressed;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.FileSystemException;
import java.nio.file.Path;
import java.util.concurrent.ThreadLocalRandom;
import org.apache.commons.io.IOUtils;
import org.jspecify.annotations.Nullable;

/** Makes an {@link Archive} of a file's bytes: from a saved index if one fits, else by a scan. */
public final class Loader {
  private static final int EDGE = 4096;

  /** A scan starts over when a failed commit is taken back under it, but not for ever. */
  private static final int MOST_SCANS = 5;

  private final Source raw;
  private final RefCount rawUsers;
  private final ArchiveLocation location;
  private final ReadOptions options;
  private final Window rawWindow;

  private Compression compression = Compression.NONE;

  Loader(Source raw, RefCount rawUsers, ArchiveLocation location, ReadOptions options) {
    this.raw = raw;
    this.rawUsers = rawUsers;
    this.location = location;
    this.options = options;
    this.rawWindow = Window.ofFile(raw);
  }

  /** Takes over {@code raw}, and closes it on failure. */
  public static Archive load(
      Source raw, ArchiveLocation location, ReadOptions options, boolean useSaved)
      throws IOException {
    RefCount users = new RefCount(raw);
    try {
      return new Loader(raw, users, location, options.at(location)).load(useSaved);
    } finally {
      users.release();
    }
  }

  Archive load(boolean useSaved) throws IOException {
    byte[] firstBlock = new byte[Blocks.SIZE];
    compression = Sniffer.compression(firstBlock, rawWindow.copy(0, firstBlock));
    HttpResource published = options.publishedIndex();
    if (useSaved && published != null) {
      return loadPublished(published);
    }
    Path savedIndex = options.savedIndex();
    SavedIndex saved = useSaved && savedIndex != null ? openSaved(savedIndex) : null;
    Archive archive = saved != null ? load(saved) : scan(ThreadLocalRandom.current().nextLong());
    archive.saveIndex();
    return archive;
  }

  private Archive loadPublished(HttpResource published) throws IOException {
    SavedIndex saved;
    try {
      saved = SavedIndex.open(new HttpLocation(published).open());
    } catch (IOException e) {
      Archive scanned = scan(ThreadLocalRandom.current().nextLong());
      scanned.notePassedOver(
          "cannot be read ("
              + (e instanceof FileSystemException file ? file.getReason() : e.getMessage())
              + ")");
      return scanned;
    }
    Archive archive = load(saved);
    if (!archive.isSaved()) {
      archive.notePassedOver("does not fit");
    }
    return archive;
  }

  private @Nullable SavedIndex openSaved(Path path) {
    try {
      SavedIndex saved = SavedIndex.open(path);
      IndexPermissions.tighten(path, location);
      return saved;
    } catch (IOException | RuntimeException e) {
      return null; // it is missing or damaged, and a scan will do without it
    }
  }

  /** Takes over {@code saved}. */
  private Archive load(SavedIndex saved) throws IOException {
    Archive resumed = null;
    try {
      SavedIndex.Origin found = origin(raw, compression, location, options);
      IndexFit fit = IndexFit.of(saved.origin, found, raw.size(), location.hasCheapReads());
      if (fit == IndexFit.TO_COMPARE && compression == Compression.NONE) {
        // Comparing every header takes the reads of a scan, which also sees what lies between them.
        Archive scanned = scan(saved.index.seed);
        if (saved.holds(scanned.index())) {
          scanned.markSaved();
        }
        return scanned;
      }
      if (fit != IndexFit.STALE && saved.index.entries <= options.maxEntries()) {
        resumed = resume(saved, fit);
      }
    } finally {
      IOUtils.closeQuietly(resumed == null ? saved : null);
    }
    return resumed != null ? resumed : scan(ThreadLocalRandom.current().nextLong());
  }

  private Archive create(Index index, @Nullable SavedIndex saved, IndexFit fit) throws IOException {
    Source plain =
        saved == null || compression == Compression.NONE
            ? Opener.plain(compression, raw, options)
            : new HealingStream(
                decompress(saved.seekPoints),
                () -> decompress(null),
                fresh -> Fingerprints.allMatch(index, fresh));
    return new Archive(raw, rawUsers, plain, compression, location, options, index, saved, fit);
  }

  private Decompressed decompress(@Nullable Source seekPoints) throws IOException {
    return Opener.decompress(compression, raw, options, seekPoints);
  }

  private Archive scan(long seed) throws IOException {
    for (int scans = 1; ; scans++) {
      try {
        return scanOnce(seed);
      } catch (ArchiveScanner.RetractedException e) {
        if (scans == MOST_SCANS) {
          throw e;
        }
        raw.refresh();
      } catch (OutOfMemoryError e) {
        // All that the scan took is garbage by now.
        String reason = "its index exceeds the limit of the Java heap; raise -Xmx";
        throw withCause(new FileSystemException(options.archive(), null, reason), e);
      }
    }
  }

  private Archive scanOnce(long seed) throws IOException {
    Index index = new Index(seed);
    index.tree().createRoot();
    Archive archive = create(index, null, IndexFit.CONFIRMED);
    try {
      archive.scan(compression == Compression.NONE ? rawWindow : new Window(archive.plain()));
      return archive;
    } catch (Throwable e) {
      Closer.closeAfter(e, archive.users()::release);
      throw e;
    }
  }

  /** The archive by its saved index, or null if that proves damaged or out of date. */
  private @Nullable Archive resume(SavedIndex saved, IndexFit fit) {
    boolean compare = fit == IndexFit.TO_COMPARE;
    Archive archive = null;
    try {
      boolean vouched = fit == IndexFit.UNVERIFIED && endsInChecksumOfAll(saved);
      archive =
          create(
              saved.index, saved, compare ? IndexFit.CONFIRMED : vouched ? IndexFit.TRUSTED : fit);
      if (compression == Compression.NONE
          ? endsAgree(archive)
          : !compare || Decompressed.isSourceOf(saved.seekPoints, compression, raw)) {
        return archive;
      }
    } catch (IOException | StaleIndexException e) {
      // A scan will do without the index, and report any fault that lies with the archive.
    }
    IOUtils.closeQuietly(archive != null ? archive.users()::release : null);
    rawWindow.clear();
    return null;
  }

  /**
   * A gzip member ends in the CRC and length of its content. If that is the length of the whole
   * stream, the last bytes, which match those that the index was made from, stand for all others.
   */
  private boolean endsInChecksumOfAll(SavedIndex saved) throws IOException {
    if (compression != Compression.GZIP) {
      return false;
    }
    try (Decompressed stream = decompress(saved.seekPoints)) {
      byte[] last = raw.readBytes(raw.size() - Integer.BYTES, Integer.BYTES);
      int length = Integer.reverseBytes(ByteBuffer.wrap(last).getInt());
      return stream.trailerOffset() < 0 && length != 0 && length == (int) stream.size();
    }
  }

  /** Tells whether the first and last member are as the index says, and no member follows. */
  private boolean endsAgree(Archive archive) throws IOException {
    Index index = archive.index();
    long end = index.end;
    int count = index.members().count();
    if (count > 0) {
      archive.verify(rawWindow, 0);
      long last = index.members().headerOffset(count - 1);
      long span = end - last + Blocks.archiveSize(0) + Blocks.END_SIZE;
      if (span <= 16 * EDGE) {
        rawWindow.fill(last, (int) span); // the last header and the end in one read
      }
      archive.verify(rawWindow, count - 1);
    }
    if (raw.size() < end) {
      return false;
    }
    if (raw.size() - end <= 16 * EDGE && !rawWindow.holds(end)) {
      rawWindow.fill(end, 16 * EDGE);
    }
    // Whatever the stamp says: tar -r can fill the padding and leave size and time as they were.
    archive.scan(rawWindow);
    return index.end == end;
  }

  /** What an index that is made from this file now records about it. */
  static SavedIndex.Origin origin(
      Source raw, Compression compression, ArchiveLocation location, ReadOptions options)
      throws IOException {
    return new SavedIndex.Origin(
        reading(compression, options),
        place(location),
        location.stamp(),
        true,
        compression == Compression.NONE ? 0 : edges(raw));
  }

  private static String place(ArchiveLocation location) {
    if (location instanceof FileLocation at) {
      return at.file().toString();
    }
    return location instanceof HttpLocation ? location.toString() : "";
  }

  /** What must be the same for an index to serve again. */
  private static String reading(Compression compression, ReadOptions options) {
    return compression.label()
        + " "
        + options.charset().charset().name()
        + (options.ignoreZeros() ? " ignoreZeros" : "");
  }

  /** A checksum of a file's length and its first and last bytes, where streams keep theirs. */
  private static int edges(Source file) throws IOException {
    long size = file.size();
    ByteBuffer bytes = ByteBuffer.allocate(Long.BYTES + 2 * EDGE).putLong(size);
    file.readUpTo(0, bytes.limit(Long.BYTES + (int) Math.min(size, EDGE)));
    file.readUpTo(Math.max(EDGE, size - EDGE), bytes.limit(bytes.capacity()));
    return Buffers.crc32c(bytes.array(), 0, bytes.position());
  }
}
