package io.github.tarfs.internal.codec;

import java.io.IOException;

/** Decodes a stream forwards from a seek point, for one thread at a time. */
public interface Decoder extends AutoCloseable {
  /**
   * Returns at least one byte, or -1 with the input just behind the stream. Bytes that precede a
   * fault are returned before it is thrown; after any exception the decoder is of no further use.
   */
  int read(byte[] into, int offset, int length) throws IOException;

  /** Roughly the most memory this has needed so far, beside its input buffer. */
  long footprint();

  @Override
  default void close() {}

  /** Says that much more will be read, so that it pays to decode ahead on all cores. */
  default void useAllCores() {}
}
