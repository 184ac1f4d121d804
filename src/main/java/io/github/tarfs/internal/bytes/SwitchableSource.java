package io.github.tarfs.internal.bytes;

import io.github.tarfs.internal.base.Closer;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import org.apache.commons.io.IOUtils;
import org.apache.commons.io.function.IOFunction;

/** One state of an archive, which can go on from a copy when its place is written over. */
public final class SwitchableSource implements Source {
  private final ReentrantReadWriteLock lock = new ReentrantReadWriteLock();
  private volatile Source bytes;

  /** Takes over {@code bytes}. */
  public SwitchableSource(Source bytes) {
    this.bytes = bytes;
  }

  /** Takes over {@code next}, and closes the former source once no read is using it. */
  public void switchTo(Source next) {
    Source former;
    lock.writeLock().lock();
    try {
      former = bytes;
      bytes = next;
    } finally {
      lock.writeLock().unlock();
    }
    IOUtils.closeQuietly(former); // it was only read
  }

  /** Goes on from a copy in {@code space}, which it returns and closes in the end. */
  public Source switchToCopy(TempSpace space) throws IOException {
    Store copy = space.newStore();
    try {
      copy.fillFrom(bytes);
    } catch (Throwable e) {
      Closer.closeAfter(e, copy);
      throw e;
    }
    switchTo(copy);
    return copy;
  }

  private <T> T call(IOFunction<Source, T> call) throws IOException {
    lock.readLock().lock();
    try {
      return call.apply(bytes);
    } finally {
      lock.readLock().unlock();
    }
  }

  @Override
  public long size() throws IOException {
    return call(Source::size);
  }

  @Override
  public int read(long position, ByteBuffer into) throws IOException {
    return call(source -> source.read(position, into));
  }

  @Override
  public void refresh() {
    bytes.refresh();
  }

  @Override
  public void close() throws IOException {
    bytes.close();
  }
}
