package io.github.tarfs.internal.location;

import io.github.tarfs.internal.bytes.ChannelStore;
import io.github.tarfs.internal.bytes.Shelter;
import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.bytes.Store;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.channels.SeekableByteChannel;
import java.nio.channels.WritableByteChannel;
import java.nio.file.NoSuchFileException;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.ReentrantLock;
import org.apache.commons.io.function.IORunnable;
import org.apache.commons.io.function.IOSupplier;

/**
 * An open file on an SFTP server. Apache SSHD ends the whole session when a thread is interrupted
 * in a call, and closing a channel interrupts its reader. So calls run in a {@link Shelter}, and
 * take turns with closing. The file is never opened again, since its name may have passed on.
 */
final class SftpFile implements Store {
  /** What any server sends in one reply. */
  private static final int ONE_REQUEST = 32_000;

  /**
   * How many round trips a transfer should last. It wastes one, and all other calls of the session
   * wait behind its requests.
   */
  private static final int TRANSFER_TRIPS = 10;

  private static final long LEAST_TRANSFER_NANOS = 20_000_000;

  private final SeekableByteChannel channel;
  private final Store store;
  private final ReentrantLock turn = new ReentrantLock(true);
  private final AtomicLong progress = new AtomicLong();
  private long roundTrip;
  private long transferSize = 2 << 20;

  SftpFile(Path file, OpenOption... options) throws IOException {
    long start = System.nanoTime();
    channel = Shelter.call(() -> Sshd.on(file, () -> ChannelStore.channelTo(file, options)));
    roundTrip = System.nanoTime() - start;
    store = ChannelStore.of(channel);
  }

  /** Takes the writer's lock where the server has locks; false if another writer has it. */
  boolean tryLock() throws IOException {
    return Shelter.call(() -> ProviderLocation.tryLock(channel));
  }

  private <T> T inTurn(IOSupplier<T> call) throws IOException {
    turn.lock();
    try {
      return call.get();
    } finally {
      progress.incrementAndGet();
      turn.unlock();
    }
  }

  /** A call that an interrupted thread need not see to its end. */
  private <T> T ask(IOSupplier<T> call) throws IOException {
    return Shelter.callOrLeave(() -> inTurn(call), progress::get);
  }

  private void change(IORunnable call) throws IOException {
    Shelter.call(
        () ->
            inTurn(
                () -> {
                  call.run();
                  return true;
                }));
  }

  @Override
  public long size() throws IOException {
    return ask(store::size);
  }

  @Override
  public int read(long position, ByteBuffer into) throws IOException {
    int wanted = into.remaining();
    try (Sink sink = new Sink(into)) {
      return wanted == 0 ? 0 : ask(() -> fetch(position, wanted, sink));
    }
  }

  private int fetch(long position, int wanted, Sink sink) throws IOException {
    long start = System.nanoTime();
    // A read sends one request at a time, and a transfer keeps many under way.
    if (wanted > ONE_REQUEST && channel instanceof FileChannel file) {
      long count = file.transferTo(position, Math.min(wanted, transferSize), sink);
      double room =
          Math.max(LEAST_TRANSFER_NANOS, TRANSFER_TRIPS * roundTrip)
              / (1.0 + System.nanoTime() - start);
      if (count > 0) {
        long fitting = Math.max(ONE_REQUEST, (long) (count * room));
        transferSize = room < 1 ? fitting : Math.max(transferSize, fitting);
        return (int) count;
      }
    }
    ByteBuffer bytes = ByteBuffer.allocate(Math.min(wanted, ONE_REQUEST));
    int count = store.read(position, bytes);
    roundTrip = Math.min(roundTrip, System.nanoTime() - start);
    return count < 0 ? -1 : sink.write(bytes.flip());
  }

  @Override
  public void write(long position, ByteBuffer from) throws IOException {
    change(() -> store.write(position, from));
  }

  @Override
  public void truncate(long size) throws IOException {
    change(() -> store.truncate(size));
  }

  @Override
  public void force() throws IOException {
    change(store::force);
  }

  @Override
  public void close() throws IOException {
    ask(
        () -> {
          store.close();
          return true;
        });
  }

  /**
   * This file as the one that is called {@code name} and has {@code size} bytes, for now. SSHD's
   * server answers for an open file by the name that it was opened under, so after a rename its
   * size is unknown or another file's. A new size is therefore tried before it is believed.
   */
  Source readAs(Path name, long size) {
    return new Source() {
      private volatile long known = size;

      @Override
      public long size() throws IOException {
        long told;
        try {
          told = ask(() -> FileStamp.of(name)).size();
        } catch (NoSuchFileException e) {
          return known;
        }
        if (told > known ? has(told - 1) : told < known && !has(told)) {
          known = told;
        }
        return known;
      }

      private boolean has(long position) throws IOException {
        return read(position, ByteBuffer.allocate(1)) > 0;
      }

      @Override
      public int read(long position, ByteBuffer into) throws IOException {
        return SftpFile.this.read(position, into);
      }

      @Override
      public void close() throws IOException {
        SftpFile.this.close();
      }
    };
  }

  /** Fills a reader's buffer, unless the reader has left. */
  private final class Sink implements WritableByteChannel {
    private final ByteBuffer into;
    private boolean left;

    Sink(ByteBuffer into) {
      this.into = into;
    }

    @Override
    public synchronized int write(ByteBuffer from) {
      int count = from.remaining();
      if (left) {
        from.position(from.limit());
      } else {
        into.put(from);
      }
      progress.incrementAndGet();
      return count;
    }

    @Override
    public boolean isOpen() {
      return true;
    }

    @Override
    public synchronized void close() {
      left = true;
    }
  }
}
