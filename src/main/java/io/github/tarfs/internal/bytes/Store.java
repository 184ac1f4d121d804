package io.github.tarfs.internal.bytes;

import java.io.IOException;
import java.nio.ByteBuffer;

/** A source that can also be written by position. */
public interface Store extends Source {
  /** Writes all of {@code from}. A gap left beyond the old end reads as zeros. */
  void write(long position, ByteBuffer from) throws IOException;

  /** Makes this store a copy of {@code source}. */
  default void fillFrom(Source source) throws IOException {
    ByteBuffer buffer = ByteBuffer.allocate(1 << 18);
    long position = 0;
    for (int count; (count = source.read(position, buffer.clear())) >= 0; position += count) {
      write(position, buffer.flip());
    }
    truncate(position);
  }

  /** Tells whether {@code more} bytes after {@code size} would leave most of the disk to others. */
  default boolean canSpare(long size, int more) throws IOException {
    return true;
  }

  /** Cuts the store to {@code size} bytes if it is longer. */
  void truncate(long size) throws IOException;

  /** Returns once earlier writes would survive a power cut, as far as the medium can tell. */
  void force() throws IOException;
}
