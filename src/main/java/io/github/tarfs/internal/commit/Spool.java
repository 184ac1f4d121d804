package io.github.tarfs.internal.commit;

import io.github.tarfs.internal.base.Scale;
import io.github.tarfs.internal.bytes.SpillStore;
import io.github.tarfs.internal.bytes.Store;
import io.github.tarfs.internal.bytes.TempSpace;
import java.io.IOException;
import java.nio.ByteBuffer;

/** Keeps staged members in temporary space, for an archive that can only be rewritten. */
final class Spool implements StagingArea {
  /** Less than this is not worth giving back. */
  private final int mostUnused = Scale.of(8 << 20);

  private final Store store;
  private long size;

  Spool(TempSpace space) {
    store = new SpillStore(space);
  }

  @Override
  public int read(long position, ByteBuffer into) throws IOException {
    return store.read(position, into);
  }

  @Override
  public void write(long position, ByteBuffer from) throws IOException {
    size = Math.max(size, position + from.remaining());
    store.write(position, from);
  }

  @Override
  public void trim(long end, long deadBytes) throws IOException {
    if (size > end + mostUnused) {
      store.truncate(end);
      size = end;
    }
  }

  @Override
  public void clearUp(Transaction.State last) throws IOException {
    store.close();
  }
}
