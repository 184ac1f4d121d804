package io.github.tarfs.internal.nio;

import io.github.tarfs.internal.bytes.SourceStream;
import io.github.tarfs.internal.volume.OpenFile;
import java.io.IOException;
import java.io.OutputStream;
import java.lang.ref.SoftReference;
import java.util.Arrays;
import java.util.Objects;

/** Reads a file. Like the default file system's streams, it takes no notice of interrupts. */
final class TarInputStream extends SourceStream {
  private static final int TRANSFER_BUFFER = 128 << 10;
  private static final int LONGEST_ARRAY = Integer.MAX_VALUE - 8;

  private final FileSystemCore core;
  private final OpenFile file;

  TarInputStream(FileSystemCore core, OpenFile file) {
    super(file, 0);
    this.core = core;
    this.file = file;
  }

  @Override
  public byte[] readAllBytes() throws IOException {
    if (available() > LONGEST_ARRAY) {
      throw new OutOfMemoryError("Required array size too large");
    }
    return readNBytes(LONGEST_ARRAY);
  }

  @Override
  public byte[] readNBytes(int length) throws IOException {
    if (length < 0) {
      throw new IllegalArgumentException("len < 0");
    }
    byte[] bytes = new byte[Math.min(length, available())];
    int count = Math.max(0, read(bytes, 0, bytes.length));
    return count == bytes.length ? bytes : Arrays.copyOf(bytes, count);
  }

  @Override
  public long transferTo(OutputStream out) throws IOException {
    Objects.requireNonNull(out);
    int wanted = Math.max(1, Math.min(TRANSFER_BUFFER, available()));
    SoftReference<byte[]> kept = core.spareBuffer.getAndSet(null);
    byte[] spare = kept == null ? null : kept.get();
    byte[] buffer = spare != null && spare.length >= wanted ? spare : new byte[wanted];
    long total = 0;
    for (int count; (count = read(buffer, 0, buffer.length)) >= 0; total += count) {
      out.write(buffer, 0, count);
    }
    core.spareBuffer.set(new SoftReference<>(buffer));
    return total;
  }

  @Override
  public void close() throws IOException {
    file.close();
  }
}
