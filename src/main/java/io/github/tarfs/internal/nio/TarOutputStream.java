package io.github.tarfs.internal.nio;

import io.github.tarfs.internal.volume.OpenFile;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;

/** Writes a file. Like the default file system's streams, it takes no notice of interrupts. */
final class TarOutputStream extends OutputStream {
  private final OpenFile file;
  private final boolean append;
  private long position;

  TarOutputStream(OpenFile file, boolean append) {
    this.file = file;
    this.append = append;
  }

  @Override
  public void write(int b) throws IOException {
    write(new byte[] {(byte) b}, 0, 1);
  }

  @Override
  public void write(byte[] bytes, int offset, int length) throws IOException {
    position =
        file.write(append ? OpenFile.AT_END : position, ByteBuffer.wrap(bytes, offset, length));
  }

  @Override
  public void close() throws IOException {
    file.close();
  }
}
