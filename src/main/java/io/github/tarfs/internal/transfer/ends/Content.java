package io.github.tarfs.internal.transfer.ends;

import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.format.SparseMap;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** A regular file of the source, open for reading. */
public interface Content extends Closeable {
  /** Bytes that cannot change, and need no closing. */
  static Content of(Source bytes, @Nullable SparseMap sparse) {
    return new Content() {
      @Override
      public void fill(long position, ByteBuffer into) throws IOException {
        bytes.readFully(position, into);
      }

      @Override
      public @Nullable SparseMap data() {
        return sparse;
      }
    };
  }

  /** The bytes up to the buffer's limit. */
  static Content of(ByteBuffer bytes) {
    return (position, into) -> {
      int start = (int) Math.min(position, bytes.limit());
      into.put(bytes.slice(start, Math.min(into.remaining(), bytes.limit() - start)));
    };
  }

  /** The bytes of a copy that stands in for an entry, and has no say in what that is like. */
  static Content ofCopy(Content copy) {
    return new Content() {
      @Override
      public void fill(long position, ByteBuffer into) throws IOException {
        copy.fill(position, into);
      }

      @Override
      public boolean hasHoles(long size) throws IOException {
        return copy.hasHoles(size);
      }

      @Override
      public @Nullable SparseMap data() throws IOException {
        return copy.data();
      }

      @Override
      public void close() throws IOException {
        copy.close();
      }
    };
  }

  /** Reads until {@code into} is full or the file ends. */
  void fill(long position, ByteBuffer into) throws IOException;

  /** The entry as it was opened, which may be a later file of that name. */
  default Entry opened(Entry seen) throws IOException {
    return seen;
  }

  /** Tells whether what has been read may be no whole version of the file as it was opened. */
  default boolean hasChanged(Entry opened) throws IOException {
    return false;
  }

  /** Which ranges hold data, if the source keeps a map of them. */
  default @Nullable SparseMap data() throws IOException {
    return null;
  }

  /** Tells whether a file with no map is known to have holes, which its zeros then stand for. */
  default boolean hasHoles(long size) throws IOException {
    return false;
  }

  @Override
  default void close() throws IOException {}
}
