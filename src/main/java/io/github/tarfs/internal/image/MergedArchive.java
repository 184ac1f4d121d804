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
  private final NavigableMap<Integer, Layer> layers;

  /** An archive, and the reader of its members by their numbers in the merged table. */
  record Layer(MergeInput input, Archive reader) {}

  MergedArchive(
      MergeInputPool pool,
      RefCount users,
      ReadOptions options,
      Index index,
      NavigableMap<Integer, Layer> layers) {
    super(pool, users, pool, Compression.NONE, pool, options, index, null, IndexFit.CONFIRMED);
    this.layers = layers;
  }

  private Layer layerOf(int member) {
    return Objects.requireNonNull(layers.floorEntry(member)).getValue();
  }

  @Override
  public String nameOfArchiveWith(int member) {
    return layerOf(member).reader.nameOfArchiveWith(member);
  }

  @Override
  public Header header(int member) throws IOException {
    return layerOf(member).reader.header(member);
  }

  @Override
  public Source content(int member) throws IOException {
    Layer layer = layerOf(member);
    if (layer.input.wasWrittenTo()) {
      layer.reader.requireInPlace(member, null);
    }
    return layer.reader.content(member);
  }

  /** Only an archive that has changed can contradict this index. */
  @Override
  public Archive rescan() throws IOException {
    throw changed();
  }
}
