package io.github.tarfs.internal.location;

import io.github.tarfs.internal.base.Closer;
import io.github.tarfs.internal.bytes.BlockCache;
import io.github.tarfs.internal.bytes.ChannelStore;
import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.bytes.Store;
import io.github.tarfs.internal.bytes.SwitchableSource;
import io.github.tarfs.internal.bytes.TempSpace;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.NonWritableChannelException;
import java.nio.channels.SeekableByteChannel;

/**
 * An archive behind a user's channel. There is no name to move a new file to, so a replacement is
 * copied over the old bytes, which are kept in temporary space and put back if that fails.
 */
public final class ChannelLocation implements ArchiveLocation {
  private final SeekableByteChannel channel;
  private final Store store;
  private final TempSpace space;
  private SwitchableSource view;
  private boolean halfWritten;

  public ChannelLocation(SeekableByteChannel channel, TempSpace space) {
    this.channel = channel;
    this.store = ChannelStore.ofUnknown(channel);
    this.space = space;
    this.view = new SwitchableSource(reader());
  }

  /** Reads the channel and leaves it open. */
  private Source reader() {
    return new Shared(store);
  }

  /** Writes the channel, and reads what it held before any copy over it. */
  private final class Shared implements Store {
    private final Source reads;

    Shared(Source reads) {
      this.reads = reads;
    }

    @Override
    public long size() throws IOException {
      return reads.size();
    }

    @Override
    public int read(long position, ByteBuffer into) throws IOException {
      return reads.read(position, into);
    }

    @Override
    public void write(long position, ByteBuffer from) throws IOException {
      requireIntact();
      store.write(position, from);
    }

    @Override
    public void truncate(long size) throws IOException {
      requireIntact();
      store.truncate(size);
    }

    @Override
    public void force() throws IOException {
      store.force();
    }

    @Override
    public void close() {}
  }

  /** A channel that is not a local file's may well be remote. */
  @Override
  public Source open() {
    return ChannelStore.isOfJdk(channel) ? view : BlockCache.ofChanging(view);
  }

  @Override
  public boolean isWritable() {
    boolean interrupted = Thread.interrupted();
    try {
      channel.write(ByteBuffer.allocate(0));
      return true;
    } catch (NonWritableChannelException | UnsupportedOperationException | IOException e) {
      return false;
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  @Override
  public Lease lease() throws IOException {
    requireIntact();
    return new Lease() {
      @Override
      public void verify(boolean written) throws IOException {
        requireIntact();
      }

      @Override
      public Store inPlace() {
        return new Shared(view);
      }

      @Override
      public Replacement replace(boolean keepOld) throws IOException {
        return new SpooledDraft(space, ChannelLocation.this::copyOver);
      }
    };
  }

  private void requireIntact() throws IOException {
    if (halfWritten) {
      throw new IOException(
          "a rewrite failed and left the channel half written; save the tree with writeTo");
    }
  }

  @Override
  public void close() throws IOException {
    store.close();
  }

  private Source copyOver(Store draft, boolean durable) throws IOException {
    Source old = view.switchToCopy(space);
    halfWritten = true;
    try {
      store.fillFrom(draft);
      if (durable) {
        store.force();
      }
    } catch (Throwable e) {
      Closer.closeAfter(
          e,
          () -> {
            store.fillFrom(old);
            halfWritten = false;
            view.switchTo(reader());
          });
      throw e;
    }
    halfWritten = false;
    view = new SwitchableSource(reader());
    return open();
  }
}
