package io.github.tarfs.internal.image;

import io.github.tarfs.internal.archive.Archive;
import io.github.tarfs.internal.archive.IndexFit;
import io.github.tarfs.internal.archive.ReadOptions;
import io.github.tarfs.internal.base.RefCount;
import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.codec.Compression;
import io.github.tarfs.internal.format.Header;
import io.github.tarfs.internal.index.Index;
import java.io.IOException;
import java.util.NavigableMap;
import java.util.Objects;

/** One index over the members of several archives. A member's offsets are those in its own. */
public final class MergedArchive extends Archive {
  /** The archives that have members, by the number of their first. */
  private final NavigableMap<Integer, Origin> origins;

  /** An archive, and the reader of its members by their numbers in the merged table. */
  record Origin(MergeInput part, Archive reader) {}

  MergedArchive(
      MergeInputPool pool,
      RefCount users,
      ReadOptions options,
      Index index,
      NavigableMap<Integer, Origin> origins) {
    super(pool, users, pool, Compression.NONE, pool, options, index, null, IndexFit.CONFIRMED);
    this.origins = origins;
  }

  private Origin originOf(int member) {
    return Objects.requireNonNull(origins.floorEntry(member)).getValue();
  }

  @Override
  public String nameOfArchiveWith(int member) {
    return originOf(member).reader.nameOfArchiveWith(member);
  }

  @Override
  public Header header(int member) throws IOException {
    return originOf(member).reader.header(member);
  }

  @Override
  public Source content(int member) throws IOException {
    Origin origin = originOf(member);
    if (origin.part.wasWrittenTo()) {
      origin.reader.requireInPlace(member, null);
    }
    return origin.reader.content(member);
  }

  /** Only an archive that has changed can contradict this index. */
  @Override
  public Archive rescan() throws IOException {
    throw changed();
  }
}
