package io.github.tarfs.internal.index;

import io.github.tarfs.entry.TarFormatException;
import io.github.tarfs.internal.codec.Compression;
import io.github.tarfs.internal.codec.CorruptStreamException;
import io.github.tarfs.internal.format.Blocks;
import io.github.tarfs.internal.format.Window;
import io.github.tarfs.internal.seek.Decompressed;
import io.github.tarfs.internal.storage.ArchiveLocation;
import io.github.tarfs.internal.storage.FileLocation;
import io.github.tarfs.internal.storage.FileStamp;
import io.github.tarfs.internal.storage.SharedResources;
import io.github.tarfs.internal.storage.Source;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.ThreadLocalRandom;
import org.apache.commons.io.IOUtils;
import org.jspecify.annotations.Nullable;

/** Makes an {@link Archive} of a file's bytes: from a saved index if one fits, else by a scan. */
public final class Loader {
  private static final int EDGE = 4096;

  /** Up to this many headers are all compared before the index of another file is believed. */
  private static final int ALL_COMPARED = 4096;

  private static final int SAMPLES = 64;

  private final Source raw;
  private final SharedResources rawUsers;
  private final ArchiveLocation location;
  private final ReadOptions options;
  private final Window rawWindow;
  private final byte[] firstBlock = new byte[Blocks.SIZE];
  private Compression compression = Compression.NONE;

  Loader(Source raw, SharedResources rawUsers, ArchiveLocation location, ReadOptions options) {
    this.raw = raw;
    this.rawUsers = rawUsers;
    this.location = location;
    this.options = options;
    this.rawWindow = Window.ofFile(raw, location.isNear());
  }

  /** Takes over {@code raw}, and closes it on failure. */
  public static Archive load(
      Source raw, ArchiveLocation location, ReadOptions options, boolean useSaved)
      throws IOException {
    SharedResources users = new SharedResources(raw);
    try {
      return new Loader(raw, users, location, options).load(useSaved);
    } finally {
      users.release();
    }
  }

  Archive load(boolean useSaved) throws IOException {
    compression = Sniffer.compression(firstBlock, rawWindow.copy(0, firstBlock));
    Path savedIndex = options.savedIndex();
    Archive archive =
        useSaved && savedIndex != null && Files.exists(savedIndex) ? resume(savedIndex) : null;
    if (archive == null) {
      try {
        archive = scan();
      } catch (OutOfMemoryError e) {
        // All that the scan took is garbage by now.
        String reason = "its index exceeds the limit of the Java heap; raise -Xmx";
        throw (IOException) new FileSystemException(options.archive(), null, reason).initCause(e);
      }
    }
    archive.saveIndex();
    return archive;
  }

  private Archive create(Index index, @Nullable SavedIndex saved) throws IOException {
    Source plain = raw;
    if (compression != Compression.NONE) {
      plain =
          saved == null
              ? decompress(null)
              : new HealingStream(decompress(saved.seekPoints), () -> decompress(null));
    }
    return new Archive(raw, rawUsers, plain, compression, location, options, index, saved);
  }

  private Decompressed decompress(@Nullable Source seekPoints) throws IOException {
    return Decompressed.open(
        compression, raw, options.tempSpace(), options.maxExpandedBytes(), seekPoints);
  }

  private Archive scan() throws IOException {
    Index index = new Index(ThreadLocalRandom.current().nextLong());
    index.tree().createRoot();
    Archive archive = null;
    try {
      archive = create(index, null);
      Window window = compression == Compression.NONE ? rawWindow : new Window(archive.plain());
      if (!options.salvage()) {
        byte[] block = new byte[Blocks.SIZE];
        window.copy(0, block);
        Sniffer.requireTar(block, compression);
      }
      archive.scan(window);
      if (options.salvage() && index.end == 0 && compression == Compression.NONE) {
        Sniffer.requireTar(firstBlock, compression);
      }
      return archive;
    } catch (CorruptStreamException e) {
      close(archive, e);
      throw (IOException)
          new TarFormatException(options.archive(), 0, null, String.valueOf(e.getMessage()))
              .initCause(e);
    } catch (IOException | RuntimeException | OutOfMemoryError e) {
      close(archive, e);
      throw e;
    }
  }

  private static void close(@Nullable Archive archive, Throwable failure) {
    if (archive != null) {
      IOUtils.closeQuietly(archive.users()::release, failure::addSuppressed);
    }
  }

  /** The archive by its saved index, or null if that is damaged or does not fit. */
  private @Nullable Archive resume(Path path) {
    SavedIndex saved = null;
    Archive archive = null;
    try {
      saved = SavedIndex.open(path);
      if (saved.origin.reading().equals(reading(compression, options))
          && saved.index.entries <= options.maxEntries()
          && (compression == Compression.NONE || saved.origin.edges() == edges(raw))) {
        archive = create(saved.index, saved);
        if (fits(archive, saved)) {
          return archive;
        }
      }
    } catch (IOException | StaleIndexException e) {
      // A scan will do without the index, and report any fault that lies with the archive.
    }
    IOUtils.closeQuietly(archive != null ? archive.users()::release : saved);
    return null;
  }

  private boolean fits(Archive archive, SavedIndex saved) throws IOException {
    FileStamp then = saved.origin.stamp();
    FileStamp now = location.stamp();
    archive.confirmed = saved.origin.confirmed() && now.equals(then) && now.changed() != 0;
    // A copy elsewhere has a stamp of its own. Here, another stamp means that someone has written.
    boolean sameFile = !now.key().isEmpty() && now.key().equals(then.key());
    boolean samePlace = place(location).equals(saved.origin.place()) && now.modified() != 0;
    boolean written =
        sameFile ? !now.equals(then) : (samePlace && now.modified() != then.modified());
    if (compression != Compression.NONE) {
      return !written;
    }
    int count = saved.index.members().count();
    if (count > 0) {
      archive.verify(rawWindow, 0);
      if (!archive.confirmed && location.isNear()) {
        int step = count <= ALL_COMPARED ? 1 : count / SAMPLES;
        for (int member = step; member < count - 1; member += step) {
          archive.verify(rawWindow, member);
        }
        archive.confirmed = step == 1;
      }
      long last = saved.index.members().headerOffset(count - 1);
      long span = saved.index.end - last + Blocks.archiveSize(0) + Blocks.END_SIZE;
      if (span <= 16 * EDGE) {
        rawWindow.prefetch(last, (int) span); // the last header and the end in one read
      }
      archive.verify(rawWindow, count - 1);
    }
    // Whatever the stamp says: tar -r can fill the padding and leave size and time as they were.
    long end = saved.index.end;
    if (raw.size() < end) {
      return false;
    }
    if (raw.size() - end <= 16 * EDGE && !rawWindow.holds(end)) {
      rawWindow.prefetch(end, 16 * EDGE);
    }
    archive.scan(rawWindow);
    return !written || archive.confirmed || saved.index.end > end;
  }

  static String place(ArchiveLocation location) {
    return location instanceof FileLocation at ? at.file().toString() : "";
  }

  /** What must be the same for an index to serve again. */
  static String reading(Compression compression, ReadOptions options) {
    return compression.label()
        + " "
        + options.charset().charset().name()
        + (options.ignoreZeros() ? " ignoreZeros" : "");
  }

  /** A checksum of a file's length and its first and last bytes, where streams keep theirs. */
  static int edges(Source file) throws IOException {
    long size = file.size();
    ByteBuffer bytes = ByteBuffer.allocate(Long.BYTES + 2 * EDGE).putLong(size);
    file.readUpTo(0, bytes.limit(Long.BYTES + (int) Math.min(size, EDGE)));
    file.readUpTo(Math.max(EDGE, size - EDGE), bytes.limit(bytes.capacity()));
    return Fingerprints.of(bytes.array(), bytes.position());
  }
}
