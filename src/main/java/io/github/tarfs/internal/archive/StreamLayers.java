package io.github.tarfs.internal.archive;

import io.github.tarfs.internal.base.Closer;
import io.github.tarfs.internal.bytes.ForwardSource;
import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.codec.Compression;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.net.SocketTimeoutException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.zip.ZipException;
import org.jspecify.annotations.Nullable;

/**
 * A stream and the compressions inside it, read forwards.
 *
 * <p>Where the stream fails, the decoders see its end. So they deliver all that has arrived, and
 * then tell by their own rules whether that was whole. The failure is kept as {@link #broken}.
 */
final class StreamLayers implements Closeable {
  private final PassWatch watch;

  /** The innermost first, and the stream itself last. */
  private final Deque<ForwardSource> layers = new ArrayDeque<>();

  private Compression outermost = Compression.NONE;
  private @Nullable IOException broken;
  @Nullable Runnable beforeWaiting;

  /** How many more bytes to take if they have arrived; or -1, to wait for all. */
  private int leftToTake = -1;

  /** Leaves {@code in} open. */
  StreamLayers(InputStream in, PassWatch watch) {
    this.watch = watch;
    push(new Guarded(in));
  }

  private void push(InputStream in) {
    int depth = layers.size() + 1;
    layers.push(new ForwardSource(in, count -> watch.read(count, depth == layers.size())));
  }

  /** Finds the compressions. */
  void unwrap() throws IOException {
    while (layers.size() <= Sniffer.MOST_LAYERS) {
      Compression found = Sniffer.compression(plain());
      if (found == Compression.NONE) {
        break;
      }
      outermost = layers.size() == 1 ? found : outermost;
      push(found.decompress(layers.element().asStream()));
    }
  }

  /** The bytes inside all compressions that have been found. */
  Source plain() {
    return layers.element();
  }

  Compression compression() {
    return outermost;
  }

  /** How the stream has failed, if it has. */
  @Nullable IOException broken() {
    return broken;
  }

  /** Reads every layer to its end: an outer checksum comes after the end of the inner stream. */
  void readToEnd() throws IOException {
    for (ForwardSource layer : layers) {
      layer.size();
    }
  }

  /** Reads up to {@code most} more bytes of every layer, as far as the stream has them at hand. */
  void readArrived(int most) throws IOException {
    leftToTake = most;
    for (ForwardSource layer : layers) {
      layer.reach(layer.reached() + most);
    }
  }

  @Override
  public void close() throws IOException {
    Closer.closeAll(List.copyOf(layers));
  }

  private final class Guarded extends InputStream {
    private final InputStream in;

    Guarded(InputStream in) {
      this.in = in;
    }

    @Override
    public int read() throws IOException {
      byte[] one = new byte[1];
      return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
    }

    @Override
    public int read(byte[] bytes, int offset, int length) throws IOException {
      if (beforeWaiting != null && available() == 0) {
        beforeWaiting.run();
      }
      try {
        if (leftToTake < 0) {
          return in.read(bytes, offset, length);
        }
        int wanted = Math.min(length, Math.min(leftToTake, available()));
        int count = wanted <= 0 ? -1 : in.read(bytes, offset, wanted);
        leftToTake -= Math.max(0, count);
        return count;
      } catch (IOException e) {
        if (isMoreThanABreak(e)) {
          throw watch.stop(e);
        }
        broken = e;
        return -1;
      }
    }

    @Override
    public int available() {
      try {
        return in.available();
      } catch (IOException e) {
        return 0; // the JDK's stream over a channel cannot answer for a pipe
      }
    }
  }

  /** An interrupt, or a checksum that the caller's own decompressor has found wrong. */
  private static boolean isMoreThanABreak(IOException failure) {
    return (failure instanceof InterruptedIOException
            && !(failure instanceof SocketTimeoutException))
        || Thread.currentThread().isInterrupted()
        || failure instanceof ZipException;
  }
}
