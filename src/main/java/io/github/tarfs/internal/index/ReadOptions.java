package io.github.tarfs.internal.index;

import io.github.tarfs.internal.format.NameCharset;
import io.github.tarfs.internal.storage.TempSpace;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * How to read an archive.
 *
 * @param archive what to call it in messages
 * @param savedIndex where its index is kept, if anywhere
 */
public record ReadOptions(
    String archive,
    NameCharset charset,
    boolean ignoreZeros,
    boolean salvage,
    long maxEntries,
    long maxExpandedBytes,
    TempSpace tempSpace,
    @Nullable Path savedIndex) {}
