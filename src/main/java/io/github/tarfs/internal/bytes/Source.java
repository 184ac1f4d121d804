package io.github.tarfs.internal.bytes;

import io.github.tarfs.internal.base.Waits;
import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Bytes read by position, from any number of threads. An interrupt never closes a source or spoils
 * it for another thread.
 */
public interface Source extends Closeable, Trailed {
  long size() throws IOException;

  /** Reads at least one byte if {@code into} has room; returns the count, or -1 at the end. */
  int read(long position, ByteBuffer into) throws IOException;

  /**
   * Maps the bytes from {@code position} on where they lie, or returns null unless that is in a
   * local file in which they never change.
   */
  default <T> @Nullable T mapInPlace(long position, MemoryMapper.Request<T> request)
      throws IOException {
    return null;
  }

  /** Whether an interrupt ends a read, and so must end a wait for another thread's read. */
  default Waits waits() {
    return Waits.THROUGH_INTERRUPTS;
  }

  /** Forgets what it has cached, because the bytes may have changed. */
  default void refresh() {}

  /** Does nothing, for a source that holds nothing of its own. */
  @Override
  default void close() throws IOException {}

  /** Reads until {@code into} is full or the source ends, and returns the count. */
  default int readUpTo(long position, ByteBuffer into) throws IOException {
    int total = 0;
    while (into.hasRemaining()) {
      int count = read(position + total, into);
      if (count < 0) {
        break;
      }
      total += count;
    }
    return total;
  }

  /** Fills {@code into}, or throws {@link EOFException}. */
  default void readFully(long position, ByteBuffer into) throws IOException {
    int count = readUpTo(position, into);
    if (into.hasRemaining()) {
      throw new EOFException("unexpected end of data at byte " + (position + count));
    }
  }

  /** Returns exactly {@code length} bytes, or throws {@link EOFException}. */
  default byte[] readBytes(long position, int length) throws IOException {
    byte[] bytes = new byte[length];
    readFully(position, ByteBuffer.wrap(bytes));
    return bytes;
  }
}
