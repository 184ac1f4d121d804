package io.github.tarfs.internal.storage;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.NonWritableChannelException;
import java.nio.channels.SeekableByteChannel;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import org.apache.commons.io.IOUtils;

/**
 * An archive behind a user's channel. There is no name to move a new file to, so a replacement is
 * copied over the old bytes, which are kept in temporary space and put back if that fails.
 */
public final class ChannelLocation implements ArchiveLocation {
  private final SeekableByteChannel channel;
  private final Store store;
  private final TempSpace space;
  private View view;

  public ChannelLocation(SeekableByteChannel channel, TempSpace space) {
    this.channel = channel;
    this.store = ChannelStore.of(channel);
    this.space = space;
    this.view = new View();
  }

  @Override
  public Source open() {
    return view;
  }

  @Override
  public FileStamp stamp() {
    return FileStamp.UNKNOWN;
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
  public boolean isNear() {
    return false;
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
        return store;
      }

      @Override
      public Replacement replace() throws IOException {
        return new CopyOver(space.newStore());
      }
    };
  }

  private void requireIntact() throws IOException {
    if (!view.bytes.equals(store)) {
      throw new IOException(
          "a rewrite failed and left the channel half written; save the tree with writeTo");
    }
  }

  @Override
  public void close() throws IOException {
    store.close();
  }

  private static void copy(Source from, Store to) throws IOException {
    ByteBuffer buffer = ByteBuffer.allocate(1 << 18);
    long position = 0;
    for (int count; (count = from.read(position, buffer.clear())) >= 0; position += count) {
      to.write(position, buffer.flip());
    }
    to.truncate(position);
  }

  private final class CopyOver implements Replacement {
    private final Store draft;

    CopyOver(Store draft) {
      this.draft = draft;
    }

    @Override
    public Store store() {
      return draft;
    }

    @Override
    public Source install(boolean durable) throws IOException {
      Store old = space.newStore();
      try {
        copy(store, old);
      } catch (Throwable e) {
        IOUtils.closeQuietly(old, e::addSuppressed);
        throw e;
      }
      view.moveTo(old);
      try {
        copy(draft, store);
        if (durable) {
          store.force();
        }
      } catch (IOException e) {
        try {
          copy(old, store);
          view.moveTo(store);
          old.close();
        } catch (IOException again) {
          e.addSuppressed(again);
        }
        throw e;
      }
      view = new View();
      return view;
    }

    @Override
    public void close() {
      IOUtils.closeQuietly(draft); // temporary space, which must not fail a commit that stands
    }
  }

  /** One state of the archive: in the channel while it is current, and in a copy afterwards. */
  private final class View implements Source {
    private final ReentrantReadWriteLock lock = new ReentrantReadWriteLock();
    private volatile Source bytes = store;

    void moveTo(Source copy) {
      lock.writeLock().lock();
      try {
        bytes = copy;
      } finally {
        lock.writeLock().unlock();
      }
    }

    @Override
    public long size() throws IOException {
      return bytes.size();
    }

    @Override
    public int read(long position, ByteBuffer into) throws IOException {
      lock.readLock().lock();
      try {
        return bytes.read(position, into);
      } finally {
        lock.readLock().unlock();
      }
    }

    @Override
    public void close() throws IOException {
      if (!bytes.equals(store)) {
        bytes.close();
      }
    }
  }
}
