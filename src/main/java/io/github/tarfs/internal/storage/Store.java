package io.github.tarfs.internal.storage;

import java.io.IOException;
import java.nio.ByteBuffer;

/** A source that can also be written by position. */
public interface Store extends Source {
  /** Writes all of {@code from}. A gap left beyond the old end reads as zeros. */
  void write(long position, ByteBuffer from) throws IOException;

  /** Cuts the store to {@code size} bytes if it is longer. */
  void truncate(long size) throws IOException;

  /** Returns once earlier writes would survive a power cut, as far as the medium can tell. */
  void force() throws IOException;
}
