package io.github.tarfs.internal.location;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.MappedByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.channels.FileChannel.MapMode;
import java.nio.channels.FileLock;
import java.nio.channels.ReadableByteChannel;
import java.nio.channels.WritableByteChannel;

/** A file channel that has a position, and supports nothing until a subclass adds it. */
abstract class StandInChannel extends FileChannel {
  private volatile long position;

  /** Reads for a call that goes by the channel's position. */
  int readOn(ByteBuffer into, long at) throws IOException {
    return read(into, at);
  }

  int writeOn(ByteBuffer from, long at) throws IOException {
    return write(from, at);
  }

  @Override
  public final int read(ByteBuffer into) throws IOException {
    long at = position;
    int count = readOn(into, at);
    position = at + Math.max(0, count);
    return count;
  }

  @Override
  public final int write(ByteBuffer from) throws IOException {
    long at = position;
    int count = writeOn(from, at);
    position = at + count;
    return count;
  }

  @Override
  public final long position() {
    return position;
  }

  @Override
  public FileChannel position(long at) {
    position = at;
    return this;
  }

  @Override
  public int read(ByteBuffer into, long at) throws IOException {
    throw new UnsupportedOperationException();
  }

  @Override
  public int write(ByteBuffer from, long at) throws IOException {
    throw new UnsupportedOperationException();
  }

  @Override
  public FileChannel truncate(long size) throws IOException {
    throw new UnsupportedOperationException();
  }

  @Override
  public void force(boolean metadata) throws IOException {}

  @Override
  public FileLock tryLock(long at, long size, boolean shared) throws IOException {
    throw new UnsupportedOperationException();
  }

  @Override
  public FileLock lock(long at, long size, boolean shared) {
    throw new UnsupportedOperationException();
  }

  @Override
  public long read(ByteBuffer[] into, int offset, int length) {
    throw new UnsupportedOperationException();
  }

  @Override
  public long write(ByteBuffer[] from, int offset, int length) {
    throw new UnsupportedOperationException();
  }

  @Override
  public long transferTo(long at, long count, WritableByteChannel to) throws IOException {
    throw new UnsupportedOperationException();
  }

  @Override
  public long transferFrom(ReadableByteChannel from, long at, long count) {
    throw new UnsupportedOperationException();
  }

  @Override
  public MappedByteBuffer map(MapMode mode, long at, long size) {
    throw new UnsupportedOperationException();
  }
}
