package io.github.tarfs.internal.archive;

import static io.github.tarfs.internal.base.Causes.withCause;

import io.github.tarfs.entry.TarFormatException;
import io.github.tarfs.internal.base.Fault;
import io.github.tarfs.internal.base.NameCharset;
import io.github.tarfs.internal.bytes.TempSpace;
import io.github.tarfs.internal.bytes.Window;
import io.github.tarfs.internal.format.MemberReader;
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
    boolean stopAtEnd,
    long maxEntries,
    long maxExpandedBytes,
    TempSpace tempSpace,
    @Nullable Path savedIndex,
    @Nullable HttpResource publishedIndex,
    @Nullable AbsentPart absentPart) {

  /** These options for the archive at {@code location}, which is open. */
  public ReadOptions at(ArchiveLocation location) {
    return with(archive, salvage, tempSpace, true, AbsentPart.after(location));
  }

  /** These options for one of the archives of a merged view. */
  public ReadOptions forInput(String name, TempSpace space) {
    return with(name, salvage, space, false, null);
  }

  /** Without salvage and without an index. */
  ReadOptions forTrial() {
    return with(archive, false, tempSpace, false, null);
  }

  private ReadOptions with(
      String name,
      boolean salvages,
      TempSpace space,
      boolean indexed,
      @Nullable AbsentPart absent) {
    return new ReadOptions(
        name,
        charset,
        ignoreZeros,
        salvages,
        stopAtEnd,
        maxEntries,
        maxExpandedBytes,
        space,
        indexed ? savedIndex : null,
        indexed ? publishedIndex : null,
        absent);
  }

  MemberReader reader(Window window, MemberReader.Listener listener) {
    return new MemberReader(window, archive, charset, listener);
  }

  /** A fault as callers get it. */
  TarFormatException failure(long offset, Fault fault) {
    return explained(
        withCause(new TarFormatException(archive, offset, null, fault.problem()), fault));
  }

  /** The same failure, which names the absent part if that explains it. */
  TarFormatException explained(TarFormatException failure) {
    return absentPart == null ? failure : absentPart.blamedFor(failure);
  }

  /** Tells whether members may follow the end blocks, so that only the input's end is the end. */
  public boolean looksAhead() {
    return ignoreZeros || salvage;
  }

  boolean hasIndex() {
    return savedIndex != null || publishedIndex != null;
  }
}
