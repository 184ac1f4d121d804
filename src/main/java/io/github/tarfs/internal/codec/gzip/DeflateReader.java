package io.github.tarfs.internal.codec.gzip;

import java.io.IOException;

/** Decodes the deflate streams (RFC 1951) of one input, one after another. */
interface DeflateReader {
  /** Begins a stream at the input's next byte. */
  void restart();

  /** Returns at least one byte, or -1 with the input at the byte after the stream. */
  int read(byte[] into, int offset, int length) throws IOException;

  default void close() {}
}
