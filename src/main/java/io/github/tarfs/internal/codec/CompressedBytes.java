package io.github.tarfs.internal.codec;

import java.io.IOException;

/** What a decoder reads, in whole pages. */
public interface CompressedBytes {
  long size();

  int pageSize();

  /** Reads whole pages, of which only the last of all may be short, and returns the count. */
  int read(long position, byte[] into, int offset, int length) throws IOException;
}
