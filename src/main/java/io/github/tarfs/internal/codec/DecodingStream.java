package io.github.tarfs.internal.codec;

import io.github.tarfs.internal.base.Fault;
import java.io.IOException;
import java.io.InputStream;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** One pass over a compressed stream, for one thread at a time. It begins at the first read. */
public final class DecodingStream extends InputStream {
  private final StreamBytes bytes;
  private final RawInput input;
  private final HeapBudget memory;
  private final byte[] one = new byte[1];
  private @Nullable Decoder decoder;
  private @Nullable IOException fault;
  private boolean ended;
  private boolean closed;

  DecodingStream(Compression detected, InputStream in, HeapBudget memory) {
    this.bytes = new StreamBytes(in);
    this.input = new RawInput(detected, bytes);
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
      return ended ? -1 : decode(into, offset, length);
    } catch (IOException e) {
      fault = e;
      throw e;
    }
  }

  private int decode(byte[] into, int offset, int length) throws IOException {
    int count;
    try {
      count = decoder().read(into, offset, length);
    } catch (CorruptStreamException e) {
      if (e.kind() == Fault.Kind.CUT) {
        bytes.rethrow();
      }
      throw e;
    }
    ended = count < 0;
    if (ended) {
      bytes.rethrow();
    }
    return count;
  }

  /** Tells whether all checksums have matched, so that a failure lies behind the stream. */
  public boolean isWhole() {
    return ended;
  }

  /** Fails if anything but zeros follows the stream, which must have been read to its end. */
  public void refuseTrailer() throws IOException {
    long trailer = input.trailerOffset();
    if (trailer >= 0) {
      throw CorruptStreamException.strayBytes(input.format, trailer);
    }
    bytes.rethrow();
  }

  private Decoder decoder() throws IOException {
    if (decoder == null) {
      input.confirmFormat();
      input.format.requireAvailable();
      decoder =
          Codecs.decoderInPlace(input.format, input, SeekPoint.START, SeekPointSink.NONE, memory);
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
