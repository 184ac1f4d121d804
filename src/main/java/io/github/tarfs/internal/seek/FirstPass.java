package io.github.tarfs.internal.seek;

import io.github.tarfs.internal.codec.CorruptStreamException;
import io.github.tarfs.internal.codec.Decoder;
import io.github.tarfs.internal.codec.LimitException;
import io.github.tarfs.internal.codec.RawInput;
import io.github.tarfs.internal.codec.SeekPoint;
import java.io.EOFException;
import java.io.IOException;
import java.nio.channels.ClosedChannelException;
import java.util.Arrays;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * The one pass from start to end that verifies a stream's checksums and finds its seek points. It
 * goes only as far as it is asked to.
 */
final class FirstPass {

  private final CompressedStream stream;
  private final PointTable points;
  private final ChunkCache cache;

  private final ReentrantLock lock = new ReentrantLock();

  private @Nullable RawInput input;
  private @Nullable Decoder decoder;
  private @Nullable IOException fault;
  private volatile DecodedExtent decoded = new DecodedExtent(0, false, -1, 0);
  private volatile boolean closed;

  /** The short chunk before a fault, which a decoder might not yield a second time. */
  private volatile byte @Nullable [] beforeFault;

  FirstPass(CompressedStream stream, PointTable points, ChunkCache cache) {
    this.stream = stream;
    this.points = points;
    this.cache = cache;
  }

  byte @Nullable [] chunkBeforeFault(long start) {
    byte[] chunk = beforeFault;
    return chunk != null && start + chunk.length == decoded.size() ? chunk : null;
  }

  /** Goes on until the byte at {@code position} is decoded, or the stream ends. */
  DecodedExtent advanceTo(long position) throws IOException {
    DecodedExtent now = decoded;
    while (position >= now.size() && !now.complete()) {
      stream.pages().waits().lock(lock);
      try {
        if (closed) {
          throw new ClosedChannelException();
        } else if (position >= decoded.size() && !decoded.complete()) {
          step();
        }
        now = decoded;
      } finally {
        lock.unlock();
      }
    }
    return now;
  }

  private void step() throws IOException {
    if (fault != null) {
      // A new exception each time, since try-with-resources cannot suppress one in itself.
      throw fault instanceof CorruptStreamException corrupt
          ? corrupt.again()
          : new LimitException(String.valueOf(fault.getMessage()));
    }
    boolean goesOn = false;
    try {
      if (input == null || decoder == null) {
        input = stream.newInput();
        decoder = stream.decoder(input, SeekPoint.START, points);
        catchUp(decoder);
      }
      goesOn = decodeChunk(input, decoder);
    } catch (LimitException e) {
      fault = e;
    } finally {
      if (!goesOn) {
        dropDecoder();
      }
    }
  }

  /** After an I/O error the pass starts over, because checksums cover a stream from its start. */
  private void catchUp(Decoder fresh) throws IOException {
    byte[] scratch = new byte[decoded.size() == 0 ? 0 : ChunkCache.SIZE];
    for (long at = 0; at < decoded.size(); ) {
      if (closed) {
        throw new ClosedChannelException();
      }
      int count = fresh.read(scratch, 0, ChunkCache.SIZE - (int) (at % ChunkCache.SIZE));
      if (count < 0) {
        throw new EOFException("the stream ends earlier than it did before");
      }
      at += count;
    }
  }

  private boolean decodeChunk(RawInput from, Decoder with) throws IOException {
    long start = decoded.size();
    // If the stream goes on as it began.
    double expected = start == 0 ? 0 : (double) start * stream.pages().size() / from.position();
    boolean kept =
        stream.isSlow()
            && stream.mayKeep((long) expected)
            && (start < cache.capacity() || cache.growTo(start + start / 8));
    byte[] chunk = cache.arrayFor(start, !kept && expected > 2.0 * cache.capacity());
    int size = 0;
    int count = 0;
    CorruptStreamException damage = null;
    try {
      while (size < chunk.length && (count = with.read(chunk, size, chunk.length - size)) >= 0) {
        size += count;
      }
    } catch (CorruptStreamException e) {
      damage = e;
    }
    boolean complete = count < 0;
    long trailer = complete ? from.trailerOffset() : -1;
    if (size < chunk.length) {
      chunk = Arrays.copyOf(chunk, size);
    }

    if (size > 0) {
      cache.put(start, chunk);
      beforeFault = damage == null ? null : chunk;
    }
    fault = damage;
    decoded = new DecodedExtent(start + size, complete, trailer, with.footprint());
    return !complete && damage == null;
  }

  private void dropDecoder() {
    if (decoder != null) {
      decoder.close();
    }
    decoder = null;
    input = null;
  }

  void close() {
    closed = true;
    lock.lock();
    try {
      dropDecoder();
      points.release();
    } finally {
      lock.unlock();
    }
  }
}
