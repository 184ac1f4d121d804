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
  /** Seek points of gzip are always close together, so it never needs temporary space. */
  boolean seeksAnywhere() {
    return format == Compression.GZIP;
  }

  /** In gzip and bzip2 the next seek point is never far; the others can be one endless block. */
  boolean mayLackPoints() {
    return format != Compression.GZIP && format != Compression.BZIP2;
  }

  /** Tells whether this many bytes without a seek point must be kept in temporary space. */
  boolean isHuge(long spanLength) {
    return mayLackPoints() && spanLength > memory.cache();
  }

  RawInput newInput() {
    return new RawInput(format, pages);
  }

  Decoder decoder(RawInput input, SeekPoint from, @Nullable PointTable found) throws IOException {
    return Codecs.decoder(format, input, from, found, memory);
  }
}
