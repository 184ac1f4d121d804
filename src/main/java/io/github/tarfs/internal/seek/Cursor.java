package io.github.tarfs.internal.seek;

import io.github.tarfs.internal.codec.Decoder;
import io.github.tarfs.internal.codec.RawInput;
import io.github.tarfs.internal.codec.SeekPoint;
import java.io.IOException;
import java.util.Objects;
import java.util.concurrent.Semaphore;
import org.jspecify.annotations.Nullable;

/** A decoder that knows its place, and decodes again what a first pass has verified. */
final class Cursor {
  /** A reader that has come this far without a seek is taken to read on. */
  static final int LONG_RUN = 8 << 20;

  private final CompressedStream stream;
  private final Semaphore cores;
  private final RawInput input;
  private @Nullable Decoder decoder;
  private long position = -1;
  private long runStart;
  private boolean hasCores;

  /** A cursor that gets a permit from {@code cores} decodes ahead on all of them. */
  Cursor(CompressedStream stream, Semaphore cores) {
    this.cores = cores;
    this.stream = stream;
    input = stream.newInput();
  }

  /** The offset of the next plain byte, or -1 before the first {@link #moveTo}. */
  long position() {
    return position;
  }

  void moveTo(SeekPoint point) throws IOException {
    close();
    decoder = stream.decoder(input, point, null);
    position = point.plain();
    runStart = position;
  }

  void readFully(byte[] into, int length) throws IOException {
    for (int size = 0; size < length; ) {
      int count = Objects.requireNonNull(decoder).read(into, size, length - size);
      if (count < 0) {
        throw input.corrupt("it ends earlier than it did before");
      }
      size += count;
    }
    position += length;
    if (!hasCores && decoder != null && position - runStart > LONG_RUN && cores.tryAcquire()) {
      hasCores = true;
      decoder.useAllCores();
    }
  }

  void close() {
    if (decoder != null) {
      decoder.close();
      decoder = null;
    }
    if (hasCores) {
      hasCores = false;
      cores.release();
    }
  }
}
