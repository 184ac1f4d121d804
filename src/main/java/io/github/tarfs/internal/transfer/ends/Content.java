package io.github.tarfs.internal.transfer.ends;

import io.github.tarfs.internal.format.SparseMap;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** A regular file of the source, open for reading. */
public interface Content extends Closeable {
  /** Reads until {@code into} is full or the file ends. */
  void fill(long position, ByteBuffer into) throws IOException;

  /** The entry as it was opened, which may be a later file of that name. */
  default Entry opened(Entry seen) throws IOException {
    return seen;
  }

  /** Which ranges hold data, if the source keeps a map of them. */
  @Nullable SparseMap data() throws IOException;

  /** Tells whether a file with no map is known to have holes, which its zeros then stand for. */
  default boolean hasHoles(long size) throws IOException {
    return false;
  }
}
