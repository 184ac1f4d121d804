package io.github.tarfs.internal.commit;

import io.github.tarfs.internal.archive.Archive;
import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.bytes.Window;
import io.github.tarfs.internal.codec.Compression;
import io.github.tarfs.internal.format.AppendMarker;
import io.github.tarfs.internal.format.Blocks;
import io.github.tarfs.internal.location.ArchiveLocation;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.FileSystemException;
import org.jspecify.annotations.Nullable;

/**
 * What follows an archive's members, as a writer that holds the lock finds it.
 *
 * @param foreign where someone else's bytes start, if there are any
 * @param leftover the marker of an append that a crash has cut short, if there is one
 */
public record ArchiveEnd(@Nullable Long foreign, @Nullable AppendMarker leftover) {
  /** Fails if the archive has changed, is being appended to, or may be no archive at all. */
  static ArchiveEnd inspect(Archive archive, ArchiveLocation location, String name)
      throws IOException {
    archive.raw().refresh();
    long end = archive.index().end();
    Window window = new Window(archive.plain());
    long other = window.skipZeros(end, Long.MAX_VALUE);
    boolean clean = !window.has(other);
    boolean plain = archive.compression() == Compression.NONE;
    AppendMarker found = clean || !plain ? null : AppendMarker.find(archive.raw(), end);
    AppendMarker leftover = found != null && found.start() <= end ? found : null;
    requireNotAtWork(leftover, archive.raw(), location, name);
    // tar -r can fill the padding, and leave size and time as they were.
    if (!clean && other < end + Blocks.SIZE) {
      throw archive.changed();
    }
    int count = archive.index().members().count();
    if (count > 0 && plain) {
      archive.header(count - 1);
    }
    boolean foreign = !clean && leftover == null;
    // Judged only under the lock: a scan may have met another writer's first append halfway.
    if (foreign && archive.isDoubtful()) {
      throw new FileSystemException(
          name, null, "it may be no tar archive: it holds zeros, and then other bytes");
    }
    return new ArchiveEnd(foreign ? other : null, leftover);
  }

  /** Fails if a marker shows that another process is appending to {@code file}. */
  public static void requireNoWriter(Source file, ArchiveLocation location, String name)
      throws IOException {
    if (location.hasCheapReads()) {
      requireNotAtWork(
          AppendMarker.find(file, Math.max(0, file.size() - Blocks.SIZE)), file, location, name);
    }
  }

  /** A writer whose end blocks are gone has published its append, or never will. */
  private static void requireNotAtWork(
      @Nullable AppendMarker marker, Source file, ArchiveLocation location, String name)
      throws IOException {
    if (marker != null
        && location.hasCheapReads()
        && MarkerOwner.isAtWork(marker, fileIdentity(location))
        && stands(file, marker.start())) {
      throw new FileSystemException(
          name,
          null,
          "another writer, process " + marker.pid() + ", has uncommitted changes to this archive");
    }
  }

  static long fileIdentity(ArchiveLocation location) {
    return location.stamp().key().hashCode();
  }

  /** Tells whether a plain archive in {@code file} still ends at {@code end}. */
  static boolean stands(Source file, long end) throws IOException {
    byte[] block = new byte[Blocks.SIZE];
    file.readUpTo(end, ByteBuffer.wrap(block));
    return Blocks.isZero(block);
  }
}
