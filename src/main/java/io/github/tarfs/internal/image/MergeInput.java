package io.github.tarfs.internal.image;

import io.github.tarfs.internal.archive.ArchiveScanner;
import io.github.tarfs.internal.archive.Opener;
import io.github.tarfs.internal.archive.ReadOptions;
import io.github.tarfs.internal.archive.Sniffer;
import io.github.tarfs.internal.base.Closer;
import io.github.tarfs.internal.base.RefCount;
import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.bytes.Window;
import io.github.tarfs.internal.codec.Compression;
import io.github.tarfs.internal.index.Index;
import io.github.tarfs.internal.index.StoredNames;
import io.github.tarfs.internal.location.ArchiveLocation;
import io.github.tarfs.internal.location.FileLocation;
import io.github.tarfs.internal.location.FileStamp;
import io.github.tarfs.internal.location.NamedFile;
import io.github.tarfs.internal.seek.Decompressed;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.locks.ReentrantLock;
import org.apache.commons.io.function.IOFunction;
import org.jspecify.annotations.Nullable;

/** The tar bytes of one archive of a merged view. A read opens the file if it is not open. */
final class MergeInput implements Source {
  final ReadOptions options;
  private final MergeInputPool pool;
  private final int parts;
  private final ReentrantLock lock = new ReentrantLock();
  private volatile Path file;
  private volatile @Nullable Opened opened;
  private volatile @Nullable FileStamp stamp;
  private volatile long lastUse;
  private @Nullable Source seekPoints;

  private record Opened(
      FileLocation location, Compression compression, Source plain, RefCount users) {}

  /** What a scan has found. The index has no tree. */
  record Scan(Index index, StoredNames names, Compression compression, List<String> warnings) {}

  MergeInput(MergeInputPool pool, NamedFile file, ReadOptions all) {
    this.pool = pool;
    this.file = file.path();
    this.parts = file.parts();
    options = all.forInput(file.name(), pool.space);
  }

  FileStamp stamp() {
    return Objects.requireNonNullElse(stamp, FileStamp.UNKNOWN);
  }

  long lastUse() {
    return lastUse;
  }

  boolean wasWrittenTo() throws IOException {
    return using(open -> open.location.wasWrittenTo());
  }

  Scan scan(ByteBuffer buffer, boolean isLayer) throws IOException {
    return using(open -> scan(open, buffer, isLayer));
  }

  private Scan scan(Opened open, ByteBuffer buffer, boolean isLayer) throws IOException {
    // Reading through this part, not the open file, lets closing the pool stop the scan.
    boolean compressed = open.compression != Compression.NONE;
    Window window = compressed ? new Window(this) : Window.ofFile(this);
    window.use(buffer);
    Index index = new Index(0);
    StoredNames names = new StoredNames();
    ArchiveScanner scanner =
        new ArchiveScanner(index, this, window, open.compression, options.at(open.location));
    scanner.listIn(names);
    if (isLayer) {
      scanner.allowTrailer(); // eStargz keeps a table of contents there
    }
    List<String> aboutEnd = scanner.run(Map.of());
    List<String> warnings = index.warnings();
    warnings.addAll(aboutEnd);
    return new Scan(index, names, open.compression, warnings);
  }

  @Override
  public long size() throws IOException {
    return using(open -> open.plain.size());
  }

  @Override
  public int read(long position, ByteBuffer into) throws IOException {
    return using(open -> open.plain.read(position, into));
  }

  @Override
  public void refuseTrailer() throws IOException {
    using(
        open -> {
          open.plain.refuseTrailer();
          return true;
        });
  }

  @Override
  public void refresh() {
    Opened open = opened;
    if (open != null) {
      open.plain.refresh();
    }
  }

  private <T> T using(IOFunction<Opened, T> use) throws IOException {
    lastUse = System.nanoTime();
    Opened known = opened;
    Opened open = known != null && known.users.retain() ? known : retainOrOpen();
    try {
      return use.apply(open);
    } finally {
      open.users.release();
    }
  }

  private Opened retainOrOpen() throws IOException {
    Opened open;
    lock.lock();
    try {
      pool.requireOpen();
      open = opened;
      if (open != null && open.users.retain()) {
        return open;
      }
      open = open();
      open.users.retain();
      opened = open;
    } finally {
      lock.unlock();
    }
    try {
      pool.opened(this); // outside our lock, since it takes another part's
      return open;
    } catch (Throwable e) {
      Closer.closeAfter(e, open.users::release);
      throw e;
    }
  }

  private Opened open() throws IOException {
    FileLocation location = Opener.locate(file, parts, null, pool.space);
    Source raw = null;
    try {
      raw = location.open();
      FileStamp first = stamp;
      if (first != null && !first.sameContent(location.stamp())) {
        throw ArchiveLocation.changed(options.archive());
      }
      stamp = location.stamp();
      file = parts == 0 ? location.file() : file;
      Compression compression = Sniffer.compression(raw);
      Source plain =
          seekPoints == null
              ? Opener.plain(compression, raw, options.at(location))
              : Opener.decompress(compression, raw, options, seekPoints);
      RefCount users =
          plain.equals(raw) ? new RefCount(raw, location) : new RefCount(plain, raw, location);
      return new Opened(location, compression, plain, users);
    } catch (Throwable e) {
      Closer.closeAfter(e, raw, location);
      throw e;
    }
  }

  /** Closes the file once the reads under way are over, and keeps what makes it quick to reopen. */
  void suspend() throws IOException {
    lock.lock();
    try {
      Opened open = opened;
      if (open != null && seekPoints == null && open.plain instanceof Decompressed stream) {
        seekPoints = pool.keepSeekPoints(stream);
      }
    } finally {
      try {
        close();
      } finally {
        lock.unlock();
      }
    }
  }

  @Override
  public void close() throws IOException {
    lock.lock();
    try {
      Opened open = opened;
      opened = null;
      if (open != null) {
        open.users.release();
      }
    } finally {
      lock.unlock();
    }
  }
}
