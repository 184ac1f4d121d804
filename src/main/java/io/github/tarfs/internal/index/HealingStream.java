package io.github.tarfs.internal.index;

import io.github.tarfs.internal.codec.StaleSeekPointsException;
import io.github.tarfs.internal.seek.Decompressed;
import io.github.tarfs.internal.storage.Closer;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.concurrent.locks.ReentrantLock;
import org.apache.commons.io.function.IOFunction;
import org.apache.commons.io.function.IOSupplier;

/** A stream read by saved seek points, which starts over without them if they prove damaged. */
final class HealingStream implements Decompressed {
  private final Decompressed saved;
  private final IOSupplier<Decompressed> fresh;
  private final ReentrantLock healing = new ReentrantLock();
  private volatile Decompressed current;

  HealingStream(Decompressed saved, IOSupplier<Decompressed> fresh) {
    this.saved = saved;
    this.fresh = fresh;
    this.current = saved;
  }

  boolean hasHealed() {
    return !current.equals(saved);
  }

  private <T> T call(IOFunction<Decompressed, T> call) throws IOException {
    try {
      return call.apply(current);
    } catch (StaleSeekPointsException e) {
      healing.lock();
      try {
        if (!hasHealed()) {
          current = fresh.get();
        }
      } finally {
        healing.unlock();
      }
      return call.apply(current);
    }
  }

  @Override
  public long size() throws IOException {
    return call(Decompressed::size);
  }

  @Override
  public int read(long position, ByteBuffer into) throws IOException {
    int start = into.position();
    return call(stream -> stream.read(position, into.position(start)));
  }

  @Override
  public long trailerOffset() throws IOException {
    return call(Decompressed::trailerOffset);
  }

  @Override
  public void saveSeekPoints(OutputStream out) throws IOException {
    size();
    current.saveSeekPoints(out);
  }

  @Override
  public void close() throws IOException {
    Closer.closeAll(saved, hasHealed() ? current : null);
  }
}
