package io.github.tarfs.internal.commit;

import io.github.tarfs.internal.codec.Compression;
import java.nio.file.attribute.FileTime;
import org.jspecify.annotations.Nullable;

/**
 * How to change an archive.
 *
 * @param compression for an archive that is still an empty file
 * @param fixedTime the time of every member, if the archive is to be reproducible
 */
public record WriteOptions(
    Compression compression, boolean preciseTimes, boolean durable, @Nullable FileTime fixedTime) {}
