package io.github.tarfs.internal.archive;

import io.github.tarfs.entry.TarFormatException;
import io.github.tarfs.internal.base.NameCharset;
import io.github.tarfs.internal.bytes.TempSpace;
import io.github.tarfs.internal.location.ArchiveLocation;
import io.github.tarfs.internal.location.http.HttpResource;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * How to read an archive.
 *
 * @param archive what to call it in messages
 * @param savedIndex where its index is kept, if anywhere
 * @param publishedIndex an index on a server, which is only read
 * @param absentPart the part that would come next, if the archive is named as a first part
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
    @Nullable HttpResource publishedIndex,
    @Nullable AbsentPart absentPart) {

  public ReadOptions(
      String archive,
      NameCharset charset,
      boolean ignoreZeros,
      boolean salvage,
      long maxEntries,
      long maxExpandedBytes,
      TempSpace tempSpace,
      @Nullable Path savedIndex,
      @Nullable HttpResource publishedIndex) {
    this(
        archive,
        charset,
        ignoreZeros,
        salvage,
        maxEntries,
        maxExpandedBytes,
        tempSpace,
        savedIndex,
        publishedIndex,
        null);
  }

  /** These options for the archive at {@code location}, which is open. */
  public ReadOptions at(ArchiveLocation location) {
    return new ReadOptions(
        archive,
        charset,
        ignoreZeros,
        salvage,
        maxEntries,
        maxExpandedBytes,
        tempSpace,
        savedIndex,
        publishedIndex,
        AbsentPart.after(location));
  }

  /** Without salvage and without an index. */
  ReadOptions forTrial() {
    return new ReadOptions(
        archive, charset, ignoreZeros, false, maxEntries, maxExpandedBytes, tempSpace, null, null);
  }

  /** The same failure, which names the absent part if that explains it. */
  public TarFormatException explained(TarFormatException failure) {
    return absentPart == null ? failure : absentPart.blamedFor(failure);
  }

  boolean hasIndex() {
    return savedIndex != null || publishedIndex != null;
  }
}
