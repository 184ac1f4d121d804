package io.github.tarfs.internal.bytes;

import io.github.tarfs.internal.base.Option;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.concurrent.atomic.AtomicLong;

/** Temporary space whose open stores share one limit. */
public final class LimitedSpace implements TempSpace {
  private final TempSpace space;
  private final long limit;
  private final AtomicLong used = new AtomicLong();

  public LimitedSpace(TempSpace space, long limit) {
    this.space = space;
    this.limit = limit;
  }

  @Override
  public Store newStore() throws IOException {
    return new CountedStore(space.newStore());
  }

  private final class CountedStore implements Store {
    private final Store store;
    private long reserved;

    CountedStore(Store store) {
      this.store = store;
    }

    private synchronized void reserve(long size) throws IOException {
      long more = Math.max(0, size - reserved);
      if (used.addAndGet(more) > limit) {
        used.addAndGet(-more);
        throw new IOException(
            "the archives need more than "
                + Option.MAX_EXPANDED_BYTES.bare()
                + " ("
                + limit
                + ") of temporary space");
      }
      reserved += more;
    }

    @Override
    public long size() throws IOException {
      return store.size();
    }

    @Override
    public int read(long position, ByteBuffer into) throws IOException {
      return store.read(position, into);
    }

    @Override
    public void write(long position, ByteBuffer from) throws IOException {
      reserve(position + from.remaining());
      store.write(position, from);
    }

    @Override
    public void truncate(long size) throws IOException {
      store.truncate(size);
    }

    @Override
    public void force() throws IOException {
      store.force();
    }

    @Override
    public synchronized void close() throws IOException {
      used.addAndGet(-reserved);
      reserved = 0;
      store.close();
    }
  }
}
