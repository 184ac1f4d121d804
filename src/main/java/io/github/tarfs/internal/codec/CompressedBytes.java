package io.github.tarfs.internal.codec;

import java.io.IOException;

/** What a decoder reads, in whole pages. */
public interface CompressedBytes {
  /** {@link Long#MAX_VALUE} for as long as a stream has not shown its end. */
  long size();

  int pageSize();

  /** Tells whether bytes can be read a second time. */
  default boolean isSeekable() {
    return true;
  }

  /** Tells whether the next read would return without waiting for a sender. */
  default boolean isReady() {
    return true;
  }

  /** Reads whole pages, of which only the last of all may be short, and returns the count. */
  int read(long position, byte[] into, int offset, int length) throws IOException;
}
