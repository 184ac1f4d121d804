package io.github.tarfs.internal.bytes;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.function.Supplier;

/** Stands for bytes that cannot be had, and says why on each read. */
public record UnreadableSource(Supplier<IOException> cause) implements Source {
  @Override
  public long size() throws IOException {
    throw cause.get();
  }

  @Override
  public int read(long position, ByteBuffer into) throws IOException {
    throw cause.get();
  }
}
