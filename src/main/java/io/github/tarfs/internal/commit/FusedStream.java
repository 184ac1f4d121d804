package io.github.tarfs.internal.commit;

import java.io.IOException;
import java.io.OutputStream;

/**
 * Leaves a stream open, and leaves it alone once it has thrown: a receiver that has stalled would
 * block a further call, when the interrupt that ended the first is used up.
 */
final class FusedStream extends OutputStream {
  private final OutputStream out;
  private boolean blown;

  FusedStream(OutputStream out) {
    this.out = out;
  }

  @Override
  public void write(int b) throws IOException {
    write(new byte[] {(byte) b}, 0, 1);
  }

  @Override
  public void write(byte[] bytes, int offset, int length) throws IOException {
    begin();
    out.write(bytes, offset, length);
    blown = false;
  }

  @Override
  public void flush() throws IOException {
    begin();
    out.flush();
    blown = false;
  }

  private void begin() throws IOException {
    if (blown) {
      throw new IOException("the archive is incomplete after an earlier failure of its stream");
    }
    blown = true;
  }
}
