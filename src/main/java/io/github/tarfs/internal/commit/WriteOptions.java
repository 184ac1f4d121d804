package io.github.tarfs.internal.commit;

import io.github.tarfs.internal.archive.Archive;
import io.github.tarfs.internal.base.Option;
import io.github.tarfs.internal.codec.Compression;
import io.github.tarfs.internal.format.Dialect;
import io.github.tarfs.internal.format.HeaderFormat;
import io.github.tarfs.internal.format.SparseMap;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.attribute.FileTime;
import org.jspecify.annotations.Nullable;

/**
 * How to change an archive.
 *
 * @param compression for an archive that is still an empty file
 * @param level that of the compression, if one was chosen
 * @param fixedTime the time of every member, if the archive is to be reproducible
 */
public record WriteOptions(
    Compression compression,
    @Nullable Integer level,
    HeaderFormat format,
    Holes holes,
    boolean preciseTimes,
    boolean durable,
    @Nullable FileTime fixedTime) {
  /** Fails unless {@code used} can be written, and at the chosen level. */
  public void requireUsable(Compression used) throws IOException {
    used.requireAvailable();
    if (level != null && used != Compression.NONE) {
      try {
        used.checkLevel(level);
      } catch (IllegalArgumentException e) {
        throw new IllegalArgumentException(Option.COMPRESSION_LEVEL.heading() + e.getMessage(), e);
      }
    }
  }

  OutputStream compress(Compression used, OutputStream out) throws IOException {
    requireUsable(used);
    return level == null || used == Compression.NONE
        ? used.compress(out)
        : used.compress(out, level);
  }

  /** The map to store a file with, given where its holes are. Only pax has a sparse form here. */
  public @Nullable SparseMap storedMap(@Nullable SparseMap map) {
    return map == null || !keepsHoles() ? null : map.writable();
  }

  public boolean keepsHoles() {
    return holes != Holes.NEVER && fixedTime == null && format.dialect() == Dialect.PAX;
  }

  /** The compression that the archive has; an empty file has none to go by. */
  public Compression compressionFor(Archive archive) throws IOException {
    boolean empty = archive.index().end() == 0 && archive.raw().size() == 0;
    return empty ? compression : archive.compression();
  }
}
