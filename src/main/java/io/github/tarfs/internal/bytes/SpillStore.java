package io.github.tarfs.internal.bytes;

import io.github.tarfs.internal.base.Closer;
import io.github.tarfs.internal.base.Option;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** A store whose first megabytes are on the heap, and the rest in temporary space. */
public final class SpillStore implements Store {
  private static final int IN_MEMORY =
      (int) Math.min(4 << 20, Runtime.getRuntime().maxMemory() / 32);

  private final MemoryStore head = new MemoryStore();
  private final TempSpace space;
  private volatile @Nullable Store rest;

  public SpillStore(TempSpace space) {
    this.space = space;
  }

  /** All of a stream, which stays open. An interrupt, or {@code cancelled}, ends the copying. */
  public static Store copyOf(InputStream in, TempSpace space, long limit, BooleanSupplier cancelled)
      throws IOException {
    Store copy = new SpillStore(space);
    byte[] buffer = new byte[1 << 16];
    try (OutputStream out = new StoreStream(copy)) {
      long size = 0;
      for (int count; (count = in.read(buffer)) >= 0; size += count) {
        if (Thread.currentThread().isInterrupted() || cancelled.getAsBoolean()) {
          throw new InterruptedIOException("reading the stream was cancelled");
        } else if (count > limit - size) {
          throw new IOException(
              "the stream is longer than " + Option.MAX_EXPANDED_BYTES.bare() + " = " + limit);
        }
        out.write(buffer, 0, count);
      }
    } catch (Throwable e) {
      Closer.closeAfter(e, copy);
      throw e;
    }
    return copy;
  }

  @Override
  public long size() throws IOException {
    Store spilled = rest;
    return head.size() + (spilled == null ? 0 : spilled.size());
  }

  @Override
  public int read(long position, ByteBuffer into) throws IOException {
    Store spilled = rest;
    return position < IN_MEMORY || spilled == null
        ? head.read(position, into)
        : spilled.read(position - IN_MEMORY, into);
  }

  /** Writers take turns. */
  @Override
  public void write(long position, ByteBuffer from) throws IOException {
    int inHead = (int) Math.max(0, Math.min(from.remaining(), IN_MEMORY - position));
    head.write(position, Buffers.take(from, inHead));
    if (from.hasRemaining()) {
      Store spilled = rest;
      if (spilled == null) {
        spilled = space.newStore();
        rest = spilled;
      }
      if (head.size() < IN_MEMORY) {
        head.write(IN_MEMORY - 1, ByteBuffer.allocate(1));
      }
      spilled.write(position + inHead - IN_MEMORY, from);
    }
  }

  @Override
  public void truncate(long size) throws IOException {
    Store spilled = rest;
    if (spilled != null) {
      spilled.truncate(Math.max(0, size - IN_MEMORY));
    }
    head.truncate(size);
  }

  @Override
  public void force() {}

  @Override
  public void close() throws IOException {
    head.truncate(0);
    Closer.closeAll(rest);
  }
}
