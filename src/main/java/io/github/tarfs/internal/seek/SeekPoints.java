package io.github.tarfs.internal.seek;

import io.github.tarfs.internal.codec.SeekPoint;
import java.io.IOException;

/** Seek points in order, the first being {@link SeekPoint#START}. */
interface SeekPoints {
  /** The plain bytes from one seek point to the next, or to {@link Long#MAX_VALUE}. */
  record Span(long start, long end, Loader point) {}

  /** Defers fetching a point's state, which a reader that continues a cursor never needs. */
  interface Loader {
    SeekPoint load() throws IOException;
  }

  Span spanAt(long plain) throws IOException;
}
