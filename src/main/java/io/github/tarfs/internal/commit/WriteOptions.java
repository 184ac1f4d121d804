package io.github.tarfs.internal.commit;

import io.github.tarfs.internal.codec.Compression;
import io.github.tarfs.internal.index.Archive;
import java.io.IOException;
import java.nio.file.attribute.FileTime;
import org.jspecify.annotations.Nullable;

/**
 * How to change an archive.
 *
 * @param compression for an archive that is still an empty file
 * @param fixedTime the time of every member, if the archive is to be reproducible
 */
public record WriteOptions(
    Compression compression, boolean preciseTimes, boolean durable, @Nullable FileTime fixedTime) {
  /** The compression that the archive has; an empty file has none to go by. */
  public Compression compressionFor(Archive archive) throws IOException {
    boolean empty = archive.index().end() == 0 && archive.raw().size() == 0;
    return empty ? compression : archive.compression();
  }
}
