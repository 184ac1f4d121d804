package io.github.tarfs.internal.commit;

import io.github.tarfs.internal.archive.Archive;
import io.github.tarfs.internal.base.Scale;
import io.github.tarfs.internal.bytes.SpillStore;
import io.github.tarfs.internal.bytes.Store;
import io.github.tarfs.internal.codec.Compression;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** Stages members in temporary space, for an archive that can only be rewritten. */
final class SpooledTransaction extends Transaction {
  private final Store spool;

  SpooledTransaction(Context context) throws IOException {
    this(context, new SpillStore(context.reading().tempSpace()));
  }

  private SpooledTransaction(Context context, Store spool) throws IOException {
    super(context, new Area(spool), 0);
    this.spool = spool;
  }

  @Override
  public @Nullable CommitResult append(Appender changes) {
    return null;
  }

  @Override
  void verify() throws IOException {
    context.lease().verify(false);
    Archive archive = tree().archive;
    if (archive.compression() == Compression.NONE
        && !ArchiveEnd.stands(archive.raw(), archive.index().end())) {
      throw archive.changed();
    }
  }

  @Override
  void clearUp(State last) throws IOException {
    spool.close();
  }

  private static final class Area implements StagingArea {
    /** Less than this is not worth giving back. */
    private final long mostUnused = Scale.of(8 << 20);

    private final Store store;
    private long size;

    Area(Store store) {
      this.store = store;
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
  }
}
