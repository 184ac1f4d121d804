package io.github.tarfs.internal.commit;

import io.github.tarfs.internal.content.FileContent;
import java.io.IOException;
import java.nio.ByteBuffer;

/** Where staged members are kept: behind the archive's end, or in temporary space. */
interface StagingArea {
  int read(long position, ByteBuffer into) throws IOException;

  void write(long position, ByteBuffer from) throws IOException;

  /** Gives room back: nothing from {@code end} on is needed, nor {@code deadBytes} before it. */
  void trim(long end, long deadBytes) throws IOException;

  /** Drops what was not committed by a transaction that ended in {@code last}. */
  void clearUp(Transaction.State last) throws IOException;

  /**
   * Tells whether a file's next bytes may go straight into place, and fails if they can only have
   * been read from this very area. See {@link SelfCopy}.
   */
  default boolean accepts(FileContent content, long position, ByteBuffer next) throws IOException {
    return true;
  }
}
