package io.github.tarfs.internal.seek;

import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.codec.Compression;
import io.github.tarfs.internal.codec.HeapBudget;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;

/** A stream opened without saved seek points, so that a first pass has to find them. */
final class ScannedSource extends ChunkedSource {
  /** Half of this is decoded, on average, to reach a byte of gzip. */
  private static final int GZIP_SPACING = 512 << 10;

  private final CompressedStream stream;
  private final PointTable points;
  private final PageSums sums;
  private final FirstPass firstPass;

  private ScannedSource(
      CompressedStream stream, PointTable points, PageSums sums, SpooledChunks spool) {
    super(stream, points, spool, /* makesFirstPass= */ true);
    this.stream = stream;
    this.points = points;
    this.sums = sums;
    firstPass = new FirstPass(stream, points, cache);
  }

  static Decompressed open(Compression format, Source raw, SpooledChunks spool, HeapBudget memory)
      throws IOException {
    long size = raw.size();
    PageSums sums = new PageSums();
    RawPages pages = new RawPages(raw, size, RawPages.shiftFor(size), sums);
    CompressedStream stream = new CompressedStream(format, pages, memory);
    int spacing = stream.seeksAnywhere() ? GZIP_SPACING : ChunkCache.SIZE;
    return new ScannedSource(stream, new PointTable(spacing, memory.seekPoints()), sums, spool);
  }

  @Override
  DecodedExtent reach(long position) throws IOException {
    return firstPass.advanceTo(position);
  }

  @Override
  int decodeAgain(long position, ByteBuffer into, DecodedExtent decoded) throws IOException {
    byte[] chunk = firstPass.chunkBeforeFault(ChunkCache.startOf(position));
    return chunk != null
        ? ChunkCache.copy(chunk, position, into)
        : super.decodeAgain(position, into, decoded);
  }

  @Override
  public void saveSeekPoints(OutputStream out) throws IOException {
    DecodedExtent decoded = reach(Long.MAX_VALUE);
    SavedPoints.write(out, stream, decoded, points.all(), sums.toArray());
  }

  @Override
  public void close() throws IOException {
    firstPass.close();
    super.close();
  }
}
