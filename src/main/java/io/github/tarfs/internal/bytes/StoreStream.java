package io.github.tarfs.internal.bytes;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Fills an empty store, unbuffered. Long runs of zeros are stepped over, so that a sparse file
 * stays sparse. Closing the stream leaves the store open.
 */
public final class StoreStream extends OutputStream {
  private static final int LEAST_HOLE = 64 << 10;

  private final Store store;
  private final @Nullable BackgroundForce force;
  private long position;
  private boolean endsInHole;

  public StoreStream(Store store) {
    this(store, null);
  }

  public StoreStream(Store store, @Nullable BackgroundForce force) {
    this.store = store;
    this.force = force;
  }

  @Override
  public void write(int b) throws IOException {
    write(new byte[] {(byte) b}, 0, 1);
  }

  @Override
  public void write(byte[] bytes, int offset, int length) throws IOException {
    if (length > 0) {
      endsInHole = length >= LEAST_HOLE && Buffers.firstNonZero(bytes, offset, offset + length) < 0;
      if (!endsInHole) {
        store.write(position, ByteBuffer.wrap(bytes, offset, length));
      }
      position += length;
      if (force != null && !endsInHole) {
        force.wrote(length);
      }
    }
  }

  @Override
  public void close() throws IOException {
    if (force != null) {
      force.await();
    }
    if (endsInHole) {
      endsInHole = false;
      store.write(position - 1, ByteBuffer.allocate(1));
    }
  }
}
