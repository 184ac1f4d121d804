package io.github.tarfs.internal.codec;

import io.github.tarfs.internal.bytes.Trailed;
import java.io.IOException;
import java.io.InputStream;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** One pass over a compressed stream, for one thread at a time. It begins at the first read. */
final class DecodingStream extends InputStream implements Trailed {
  private final InputStream in;
  private final RawInput input;
  private final HeapBudget memory;
  private final byte[] one = new byte[1];
  private @Nullable Decoder decoder;
  private @Nullable IOException fault;
  private boolean ended;
  private boolean closed;

  DecodingStream(Compression detected, InputStream in, HeapBudget memory) {
    this.input = new RawInput(detected, new StreamBytes(in));
    this.in = in;
    this.memory = memory;
  }

  @Override
  public int read() throws IOException {
    return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
  }

  @Override
  public int read(byte[] into, int offset, int length) throws IOException {
    Objects.checkFromIndexSize(offset, length, into.length);
    if (closed) {
      throw new IOException("the decompressed stream is closed");
    } else if (fault != null) {
      throw fault instanceof CorruptStreamException corrupt
          ? corrupt.again()
          : new IOException(fault.getMessage(), fault);
    } else if (length == 0) {
      return 0;
    }
    try {
      int count = ended ? -1 : decoder().read(into, offset, length);
      ended = count < 0;
      return count;
    } catch (IOException e) {
      fault = e;
      throw e;
    }
  }

  @Override
  public void refuseTrailer() throws IOException {
    long trailer = input.trailerOffset();
    if (trailer >= 0) {
      throw CorruptStreamException.strayBytes(input.format, trailer);
    } else if (in instanceof Trailed outer) {
      outer.refuseTrailer();
    }
  }

  private Decoder decoder() throws IOException {
    if (decoder == null) {
      input.confirmFormat();
      input.format.requireAvailable();
      decoder = Codecs.decoder(input, SeekPoint.START, SeekPointSink.NONE, memory);
    }
    return decoder;
  }

  @Override
  public void close() {
    closed = true;
    if (decoder != null) {
      decoder.close();
      decoder = null;
    }
  }
}
