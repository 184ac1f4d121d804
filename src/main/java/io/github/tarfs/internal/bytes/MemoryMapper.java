package io.github.tarfs.internal.bytes;

import java.io.IOException;
import java.nio.channels.FileChannel;

/** One of the ways in which a {@link FileChannel} maps a file into memory. */
public interface MemoryMapper<T> {
  T map(FileChannel file, FileChannel.MapMode mode, long position, long size) throws IOException;

  /** A mapping that has yet to be given its file. */
  record Request<T>(MemoryMapper<T> mapper, FileChannel.MapMode mode, long size) {
    public T applyTo(FileChannel file, long position) throws IOException {
      return mapper.map(file, mode, position, size);
    }
  }
}
