package io.github.tarfs.internal.index;

import io.github.tarfs.internal.format.NameCharset;
import io.github.tarfs.internal.storage.TempSpace;
import io.github.tarfs.internal.storage.http.HttpResource;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * How to read an archive.
 *
 * @param archive what to call it in messages
 * @param savedIndex where its index is kept, if anywhere
 * @param publishedIndex an index on a server, which is only read
 */
public record ReadOptions(
    String archive,
    NameCharset charset,
    boolean ignoreZeros,
    boolean salvage,
    long maxEntries,
    long maxExpandedBytes,
    TempSpace tempSpace,
    @Nullable Path savedIndex,
    @Nullable HttpResource publishedIndex) {
  boolean hasIndex() {
    return savedIndex != null || publishedIndex != null;
  }
}
