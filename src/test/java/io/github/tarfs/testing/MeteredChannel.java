package io.github.tarfs.testing;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;

/** A local file that counts what is written to it, and can be kept from growing. */
public final class MeteredChannel extends PositionalChannel {
  public long bytesWritten;
  long greatestSize;

  /** A write beyond this is cut short or fails, as under {@code ulimit -f}. */
  public long sizeLimit = Long.MAX_VALUE;

  private final FileChannel file;

  public MeteredChannel(Path path) throws IOException {
    file = FileChannel.open(path, CREATE, READ, WRITE);
  }

  /** tarfs asks with an empty write whether a channel is writable. */
  @Override
  public int write(ByteBuffer from) {
    return from.hasRemaining() ? super.write(from) : 0;
  }

  @Override
  public int write(ByteBuffer from, long position) throws IOException {
    if (position >= sizeLimit) {
      throw new IOException("File too large");
    }
    int most = (int) Math.min(from.remaining(), sizeLimit - position);
    int count = file.write(from.slice(from.position(), most), position);
    from.position(from.position() + count);
    bytesWritten += count;
    greatestSize = Math.max(greatestSize, position + count);
    return count;
  }

  @Override
  public int read(ByteBuffer into, long position) throws IOException {
    return file.read(into, position);
  }

  @Override
  public long size() throws IOException {
    return file.size();
  }

  @Override
  public FileChannel truncate(long size) throws IOException {
    file.truncate(size);
    return this;
  }

  @Override
  public void force(boolean metaData) {}

  @Override
  protected void implCloseChannel() throws IOException {
    file.close();
  }
}
