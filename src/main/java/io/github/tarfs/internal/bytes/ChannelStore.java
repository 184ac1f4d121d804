package io.github.tarfs.internal.bytes;

import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import io.github.tarfs.internal.base.Closer;
import java.io.Closeable;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.FileChannel;
import java.nio.channels.InterruptibleChannel;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.Files;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.util.concurrent.locks.ReentrantLock;
import org.apache.commons.io.function.IORunnable;
import org.jspecify.annotations.Nullable;

/**
 * Any provider's channel. A {@link FileChannel} of a known provider is read by position with no
 * lock; other calls take turns.
 *
 * <p>An interrupt that is already pending is hidden from the channel. One that arrives during a
 * call closes the channel, which is then opened again if there is a way to.
 */
public final class ChannelStore implements Store {
  /** Opens the channel again, or fails if the file is no longer the same one. */
  public interface Opener {
    SeekableByteChannel open() throws IOException;
  }

  private interface Call {
    long on(SeekableByteChannel channel) throws IOException;
  }

  /** How far a {@link FileChannel}'s positional calls can be trusted. */
  private enum Positional {
    CONCURRENT,
    /** They may be a seek and then a read. */
    IN_TURNS,
    /** Each may also cost a request, where reading on from the position does not. */
    AVOIDED
  }

  private static final int MOST_REOPENS = 100;

  private final ReentrantLock lock = new ReentrantLock();
  private final Positional positional;
  private final @Nullable Opener opener;
  private final @Nullable Closeable afterClose;
  private volatile SeekableByteChannel channel;
  private volatile boolean closed;

  /** What to go on with once the file has lost its name. No interrupt must ever reach it. */
  private volatile @Nullable SeekableByteChannel spare;

  private ChannelStore(
      SeekableByteChannel channel,
      Positional positional,
      @Nullable Opener opener,
      @Nullable Closeable afterClose) {
    this.positional = positional;
    this.channel = channel;
    this.opener = opener;
    this.afterClose = afterClose;
  }

  /** Takes over a channel that cannot be opened again. */
  public static ChannelStore of(SeekableByteChannel channel) {
    return new ChannelStore(channel, Positional.CONCURRENT, null, null);
  }

  /** The same for a channel that can be of any provider. */
  public static ChannelStore ofUnknown(SeekableByteChannel channel) {
    return new ChannelStore(
        channel, isOfJdk(channel) ? Positional.CONCURRENT : Positional.IN_TURNS, null, null);
  }

  public static boolean isOfJdk(SeekableByteChannel channel) {
    return channel.getClass().getModule().equals(FileChannel.class.getModule());
  }

  public static ChannelStore ofObject(Opener opener) throws IOException {
    return new ChannelStore(opener.open(), Positional.AVOIDED, opener, null);
  }

  public static ChannelStore of(SeekableByteChannel channel, Opener opener) {
    return new ChannelStore(channel, Positional.CONCURRENT, opener, null);
  }

  static ChannelStore temporary(Path file) throws IOException {
    Opener opener = () -> channelTo(file, READ, WRITE);
    return new ChannelStore(
        opener.open(), Positional.CONCURRENT, opener, () -> Files.deleteIfExists(file));
  }

  /** Opens a file channel where the provider has one that is worth having. */
  public static SeekableByteChannel channelTo(Path file, OpenOption... options) throws IOException {
    // zipfs serves a FileChannel from a temporary copy beside the zip.
    if (!file.getFileSystem().provider().getScheme().equals("jar")) {
      try {
        return FileChannel.open(file, options);
      } catch (UnsupportedOperationException e) {
        // Providers need only offer newByteChannel.
      }
    }
    return Files.newByteChannel(file, options);
  }

  @Override
  public long size() throws IOException {
    return call(SeekableByteChannel::size);
  }

  @Override
  public int read(long position, ByteBuffer into) throws IOException {
    int start = into.position();
    return (int)
        call(
            c -> {
              into.position(start);
              return c instanceof FileChannel file && positional != Positional.AVOIDED
                  ? file.read(into, position)
                  : seekAndRead(c, position, into);
            });
  }

  private static int seekAndRead(SeekableByteChannel channel, long position, ByteBuffer into)
      throws IOException {
    // Some channels, zipfs's among them, stop at the end instead of seeking past it.
    return channel.position() == position || channel.position(position).position() == position
        ? channel.read(into)
        : -1;
  }

  @Override
  public void write(long position, ByteBuffer from) throws IOException {
    int start = from.position();
    call(
        c -> {
          from.position(start);
          if (c instanceof FileChannel file) {
            while (from.hasRemaining()) {
              file.write(from, position + from.position() - start);
            }
            return 0;
          }
          // What a gap holds is unspecified for a plain channel, so it is written out.
          long size = c.size();
          c.position(Math.min(size, position));
          for (long gap = position - size; gap > 0; ) {
            gap -= c.write(ByteBuffer.allocate((int) Math.min(gap, 1 << 16)));
          }
          while (from.hasRemaining()) {
            c.write(from);
          }
          return 0;
        });
  }

  @Override
  public void truncate(long size) throws IOException {
    call(
        c -> {
          c.truncate(size);
          return 0;
        });
  }

  @Override
  public void force() throws IOException {
    call(
        c -> {
          if (c instanceof FileChannel file) {
            file.force(false);
          }
          return 0;
        });
  }

  private long call(Call call) throws IOException {
    boolean interrupted = false;
    try {
      for (int attempt = 0; ; attempt++) {
        interrupted |= Thread.interrupted();
        SeekableByteChannel current = channel;
        try {
          return current.equals(spare)
              ? Shelter.call(() -> direct(call, current))
              : direct(call, current);
        } catch (InterruptedIOException e) {
          if (attempt == MOST_REOPENS || !Thread.currentThread().isInterrupted()) {
            throw e;
          }
        } catch (ClosedChannelException e) {
          interrupted |= Thread.interrupted();
          if (attempt == MOST_REOPENS || !reopen(current)) {
            throw e;
          }
        }
      }
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  private long direct(Call call, SeekableByteChannel current) throws IOException {
    if (current instanceof FileChannel && positional == Positional.CONCURRENT) {
      return call.on(current);
    }
    lock.lock();
    try {
      return call.on(current);
    } finally {
      lock.unlock();
    }
  }

  /** Runs {@code move}, after which the file cannot be opened again, and outlasts it. */
  public void outlast(IORunnable move) throws IOException {
    lock.lock();
    try {
      if (!closed && opener != null && channel instanceof InterruptibleChannel) {
        spare = opener.open();
      }
      move.run();
    } catch (Throwable e) {
      Closer.closeAfter(e, spare);
      spare = null;
      throw e;
    } finally {
      lock.unlock();
    }
  }

  private boolean reopen(SeekableByteChannel broken) throws IOException {
    lock.lock();
    try {
      if (closed || opener == null) {
        return false;
      }
      if (channel.equals(broken)) {
        SeekableByteChannel kept = spare;
        channel = kept != null ? kept : opener.open();
      }
      return true;
    } finally {
      lock.unlock();
    }
  }

  @Override
  public void close() throws IOException {
    lock.lock();
    try {
      closed = true;
      Closer.closeAll(channel, spare, afterClose);
    } finally {
      lock.unlock();
    }
  }
}
