package io.github.tarfs.internal.seek;

import io.github.tarfs.internal.codec.Codecs;
import io.github.tarfs.internal.codec.Compression;
import io.github.tarfs.internal.codec.Decoder;
import io.github.tarfs.internal.codec.HeapBudget;
import io.github.tarfs.internal.codec.RawInput;
import io.github.tarfs.internal.codec.SeekPoint;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** A compressed stream and the means to decode it. */
record CompressedStream(Compression format, RawPages pages, HeapBudget memory) {
  /** Seek points of gzip are always close together. */
  boolean seeksAnywhere() {
    return format == Compression.GZIP;
  }

  /**
   * Tells whether this many bytes without a seek point are too many to decode again and again. In
   * gzip and bzip2 the next point is never far; the others can be one endless block.
   */
  boolean isHuge(long spanLength) {
    return format != Compression.GZIP && format != Compression.BZIP2 && spanLength > memory.cache();
  }

  /** Tells whether decoding takes far longer than keeping its bytes does. */
  boolean isSlow() {
    return format != Compression.GZIP && format != Compression.ZSTD && format != Compression.LZ4;
  }

  boolean mayKeep(long plainSize) {
    return plainSize <= memory.wholeStream();
  }

  RawInput newInput() {
    return new RawInput(format, pages);
  }

  Decoder decoder(RawInput input, SeekPoint from, @Nullable PointTable found) throws IOException {
    input.seek(from.bit() >>> 3);
    return Codecs.decoder(input, from, found, memory);
  }
}
