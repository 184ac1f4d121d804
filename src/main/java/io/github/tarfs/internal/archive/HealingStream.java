package io.github.tarfs.internal.archive;

import io.github.tarfs.internal.base.Closer;
import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.codec.StaleSeekPointsException;
import io.github.tarfs.internal.seek.Decompressed;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.concurrent.locks.ReentrantLock;
import org.apache.commons.io.IOUtils;
import org.apache.commons.io.function.IOFunction;
import org.apache.commons.io.function.IOPredicate;
import org.apache.commons.io.function.IOSupplier;

/**
 * A stream read by saved seek points, which starts over without them if they fail. They also fail
 * when the archive's bytes differ, so the index is checked against the new stream first. If it does
 * not hold, every read from then on throws {@link StaleSeekPointsException}.
 */
final class HealingStream implements Decompressed {
  private final Decompressed saved;
  private final IOSupplier<Decompressed> fresh;
  private final IOPredicate<Source> fitsIndex;
  private final ReentrantLock healing = new ReentrantLock();
  private volatile Decompressed current;
  private volatile boolean otherArchive;

  HealingStream(Decompressed saved, IOSupplier<Decompressed> fresh, IOPredicate<Source> fitsIndex) {
    this.fitsIndex = fitsIndex;
    this.saved = saved;
    this.fresh = fresh;
    this.current = saved;
  }

  boolean hasHealed() {
    return !current.equals(saved);
  }

  /** Tells whether the stream has proved to hold other members than the index says. */
  boolean isOtherArchive() {
    return otherArchive;
  }

  private <T> T call(IOFunction<Decompressed, T> call) throws IOException {
    requireSameArchive();
    try {
      return call.apply(current);
    } catch (StaleSeekPointsException e) {
      heal();
      requireSameArchive();
      return call.apply(current);
    }
  }

  private void requireSameArchive() throws StaleSeekPointsException {
    if (otherArchive) {
      throw new StaleSeekPointsException("the archive has changed; open the file again");
    }
  }

  private void heal() throws IOException {
    Decompressed candidate = null;
    saved.waits().lock(healing);
    try {
      if (!hasHealed() && !otherArchive) {
        candidate = fresh.get();
        otherArchive = !fitsIndex.test(candidate);
        if (!otherArchive) {
          current = candidate;
          candidate = null;
        }
      }
    } finally {
      healing.unlock();
      IOUtils.closeQuietly(candidate);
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
  public void refuseTrailer() throws IOException {
    size();
    current.refuseTrailer();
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
