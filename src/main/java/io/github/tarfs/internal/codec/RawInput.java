package io.github.tarfs.internal.codec;

import io.github.tarfs.internal.base.Fault;
import io.github.tarfs.internal.base.Magic;
import io.github.tarfs.internal.base.Pipeline;
import io.github.tarfs.internal.bytes.Buffers;
import java.io.IOException;
import java.io.InputStream;

/** A buffered cursor over compressed bytes. Decoders in a hurry work on the buffer itself. */
public final class RawInput extends InputStream {
  private static final int MARGIN = 64;

  private static final int READ_SIZE = 256 << 10;

  /**
   * Has room beyond {@link #limit} for reading whole words; what lies there is arbitrary. Any call
   * that reads may replace it.
   */
  public byte[] buffer;

  public int at;
  public int limit;

  Compression format;

  private final CompressedBytes pages;
  private final int readSize;
  private long bufferStart;
  private long keptFrom = Long.MAX_VALUE;
  private boolean failed;
  private boolean exhausted;

  public RawInput(Compression format, CompressedBytes pages) {
    this.format = format;
    this.pages = pages;
    readSize = Math.max(READ_SIZE, pages.pageSize());
    buffer = new byte[(int) Math.min(readSize, pages.size()) + 2 * MARGIN];
  }

  public long position() {
    return bufferStart + at;
  }

  /** How many unread bytes the buffer has. */
  public int buffered() {
    return limit - at;
  }

  /** For decoding ahead. One pass ends on an interrupt, which an open archive ignores. */
  public <T> Pipeline<T> newPipeline() {
    int cores = Runtime.getRuntime().availableProcessors();
    Pipeline<T> pipeline = new Pipeline<>("codec", cores, cores);
    pipeline.setInterruptible(!pages.isSeekable());
    return pipeline;
  }

  /** Tells lz4 from zstd by what follows the skippable frames here. */
  void confirmFormat() throws IOException {
    if (format == Compression.ZSTD) {
      format = Compression.ofFrame(passSkippableFrames());
    }
  }

  /** Keeps the bytes from {@code position} on, so that even a stream can seek back to them. */
  public void keepFrom(long position) {
    keptFrom = pages.isSeekable() ? Long.MAX_VALUE : position;
  }

  public void seek(long position) throws IOException {
    exhausted = false;
    if (position < bufferStart || position > bufferStart + limit) {
      bufferStart = position & -pages.pageSize();
      at = 0;
      limit = 0;
      ensure(1);
    }
    at = (int) Math.min(limit, position - bufferStart);
  }

  /** Tries to have {@code count} unread bytes in the buffer, and tells whether there are. */
  public boolean ensure(int count) throws IOException {
    while (lacks(count)) {
      readMore();
    }
    return limit - at >= count;
  }

  /** Like {@link #ensure}, but never waits for a sender, and leaves errors to a later read. */
  public boolean arrived(int count) {
    try {
      while (lacks(count) && pages.isReady()) {
        readMore();
      }
    } catch (IOException e) {
      failed = false;
    }
    return limit - at >= count;
  }

  private boolean lacks(int count) {
    return limit - at < count && bufferStart + limit < pages.size();
  }

  private void readMore() throws IOException {
    int room = (int) Math.min(readSize, pages.size() - bufferStart - limit) + MARGIN;
    if (buffer.length - limit < room) {
      int dropped = (int) Math.min(at, Math.max(0, keptFrom - bufferStart));
      int size = limit - dropped;
      // Moving more than is freed, over and over, would take quadratic time.
      boolean fits = size + room <= buffer.length && size <= Math.max(MARGIN, dropped);
      // What has grown for looking ahead shrinks again.
      boolean lavish = buffer.length / 4 > size + readSize;
      byte[] target = fits && !lavish ? buffer : new byte[2 * size + room];
      System.arraycopy(buffer, dropped, target, 0, size);
      buffer = target;
      bufferStart += dropped;
      at -= dropped;
      limit = size;
    }
    failed = true;
    limit += pages.read(bufferStart + limit, buffer, limit, readSize);
    failed = false;
  }

  /** The next {@code count} bytes as a little-endian number, left unread; -1 if there are fewer. */
  public long peek(int count) throws IOException {
    return ensure(count) ? numberAhead(0, count) : -1;
  }

  /** The little-endian number that the buffer has {@code distance} bytes ahead. */
  public long numberAhead(int distance, int count) {
    long value = 0;
    for (int i = 0; i < count; i++) {
      value |= (buffer[at + distance + i] & 0xffL) << (8 * i);
    }
    return value;
  }

  /** Reads a little-endian number that must be there. */
  public long number(int bytes) throws IOException {
    require(bytes);
    long value = peek(bytes);
    at += bytes;
    return value;
  }

  public int nextByte() throws IOException {
    require(1);
    return buffer[at++] & 0xff;
  }

  public void require(int count) throws IOException {
    if (!ensure(count)) {
      throw cutShort();
    }
  }

  /** Passes over bytes that must be there. It reads them, so that no page goes unrecorded. */
  public void pass(long count) throws IOException {
    for (long left = count; left > 0; ) {
      require(1);
      int step = (int) Math.min(left, limit - at);
      at += step;
      left -= step;
    }
  }

  /** Passes over zeros, and tells whether anything follows them. */
  public boolean passZeros() throws IOException {
    while (ensure(1)) {
      int found = Buffers.firstNonZero(buffer, at, limit);
      at = found < 0 ? limit : found;
      if (found >= 0) {
        return true;
      }
    }
    return false;
  }

  /** Passes over zstd's and lz4's skippable frames, and returns the magic number behind them. */
  public int passSkippableFrames() throws IOException {
    while (Magic.isSkippable((int) peek(4))) {
      at += 4;
      pass(number(4));
    }
    return (int) peek(4);
  }

  /**
   * Tells whether a stream begins here, in a format whose own program passes over other bytes
   * behind the last one. Bytes that resemble {@code magic} are a stream that is cut or damaged.
   */
  public boolean beginsWith(int magic, int length) throws IOException {
    ensure(length);
    int present = Math.min(length, buffered());
    int matching = 0;
    for (int i = 0; i < present; i++) {
      matching += buffer[at + i] == (byte) (magic >> (8 * i)) ? 1 : 0;
    }
    if (matching == length) {
      return true;
    } else if (matching > 0 && matching == present) {
      throw cutShort();
    } else if (position() == 0) {
      throw corrupt("the magic number is wrong");
    } else if (matching > 1) {
      throw strayBytes();
    }
    return false;
  }

  /** Fails unless the input ends here, where no stream with this magic number begins. */
  public void requireEnd(long magic, int length) throws IOException {
    boolean few = !ensure(length);
    int left = buffered();
    if (few && left > 0 && peek(left) == (magic & ((1L << (8 * left)) - 1))) {
      throw cutShort();
    } else if (left > 0) {
      throw strayBytes();
    }
  }

  public CorruptStreamException strayBytes() {
    return CorruptStreamException.strayBytes(format, position());
  }

  /** Reads on from the end of the last stream, and returns that end unless only zeros follow. */
  public long trailerOffset() throws IOException {
    long end = position();
    return passZeros() ? end : -1;
  }

  @Override
  public int read() throws IOException {
    return at < limit || more() ? buffer[at++] & 0xff : -1;
  }

  @Override
  public int read(byte[] into, int offset, int length) throws IOException {
    if (length > 0 && !more()) {
      return -1;
    }
    int count = Math.min(length, limit - at);
    System.arraycopy(buffer, at, into, offset, count);
    at += count;
    return count;
  }

  private boolean more() throws IOException {
    exhausted = !ensure(1);
    return !exhausted;
  }

  /** Tells whether reading the source threw, which is no fault of the stream. */
  public boolean failed() {
    return failed;
  }

  /** Tells whether this, as a stream, has reported its end. */
  boolean exhausted() {
    return exhausted;
  }

  public CorruptStreamException corrupt(String problem) {
    return new CorruptStreamException(format, problem, position());
  }

  public CorruptStreamException cutShort() {
    return new CorruptStreamException(Fault.Kind.CUT, format, "it is cut short", pages.size());
  }
}
