package io.github.tarfs.internal.storage;

import java.io.IOException;
import java.nio.channels.FileChannel;

/** One of the ways in which a {@link FileChannel} maps a file into memory. */
public interface Mapper<T> {
  T map(FileChannel file, FileChannel.MapMode mode, long position, long size) throws IOException;

  /** A mapping that has yet to be given its file. */
  record Request<T>(Mapper<T> mapper, FileChannel.MapMode mode, long size) {
    T applyTo(FileChannel file, long position) throws IOException {
      return mapper.map(file, mode, position, size);
    }
  }
}
