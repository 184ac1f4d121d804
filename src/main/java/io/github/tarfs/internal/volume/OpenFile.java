package io.github.tarfs.internal.volume;

import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.format.SparseMap;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.NonWritableChannelException;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.commons.io.function.IOSupplier;
import org.jspecify.annotations.Nullable;

/** A file's content while a channel or stream has it open. */
public abstract class OpenFile implements Source {
  /** A position that stands for the end of the file at the moment of writing. */
  public static final long AT_END = -1;

  final Volume volume;
  private final Source content;
  private final AtomicBoolean closed = new AtomicBoolean();

  OpenFile(Volume volume, Source content) {
    this.volume = volume;
    this.content = content;
  }

  public final boolean isOpen() {
    return !closed.get() && volume.isOpen();
  }

  public final void requireOpen() throws ClosedChannelException {
    if (!isOpen()) {
      throw new ClosedChannelException();
    }
  }

  @Override
  public final long size() throws IOException {
    requireOpen();
    return content.size();
  }

  /** Fills {@code into} as far as the file reaches, as reading a local file does. */
  @Override
  public final int read(long position, ByteBuffer into) throws IOException {
    requireOpen();
    boolean room = into.hasRemaining();
    int count = content.readUpTo(position, into);
    requireOpen(); // or the bytes may have come from space that was given up meanwhile
    return count == 0 && room ? -1 : count;
  }

  /** Writes all of {@code from}, and returns the position after it. */
  public long write(long position, ByteBuffer from) throws IOException {
    throw new NonWritableChannelException();
  }

  /** Runs our own code with no other writer in between. */
  public final <T> T inOneStep(IOSupplier<T> writes) throws IOException {
    return volume.exclusively(writes);
  }

  /** Cuts the file to {@code size} bytes if it is longer. */
  public void truncate(long size) throws IOException {
    throw new NonWritableChannelException();
  }

  /** Adds a hole that makes the file {@code size} bytes long, if it is shorter. */
  public void extend(long size) throws IOException {
    throw new NonWritableChannelException();
  }

  /** What tells this file from the others of its volume. */
  public abstract long key();

  /** Where the file's holes are, or null if it has none worth keeping. */
  public abstract @Nullable SparseMap sparseMap() throws IOException;

  abstract void release() throws IOException;

  @Override
  public final void close() throws IOException {
    if (!closed.getAndSet(true)) {
      release();
    }
  }
}
