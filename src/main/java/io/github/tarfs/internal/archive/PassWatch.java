package io.github.tarfs.internal.archive;

import io.github.tarfs.internal.base.Option;
import io.github.tarfs.internal.bytes.Source;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.ByteBuffer;
import java.nio.file.FileSystemException;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Ends a pass when it is interrupted or cancelled, or has passed over too much. A few megabytes can
 * expand to terabytes that no caller sees, in a member that is left out or after the end blocks.
 */
final class PassWatch {
  /** Reading ahead, and the padding of the last record, count as passed over too. */
  private static final long SLACK = 4 << 20;

  /** Decoders on several threads read at most so far ahead in a compression. */
  private static final long SLACK_AROUND = 1 << 30;

  private static final int STEP = 1 << 20;

  private final ReadOptions options;
  private final BooleanSupplier cancelled;
  private boolean limited;
  private boolean pastEnd;
  private long passedOver = -SLACK;

  /** What the compressions have held beyond the tar, such as frames to skip or empty ones. */
  private long passedAround = -SLACK_AROUND;

  private @Nullable IOException stopped;

  PassWatch(ReadOptions options, BooleanSupplier cancelled) {
    this.options = options;
    this.cancelled = cancelled;
  }

  /** Starts to apply the limit, which the bytes of a plain file need not be held to. */
  void limit() {
    limited = true;
  }

  /** Notes the end blocks, after which no layer has anything of use. */
  void pastEnd() {
    pastEnd = true;
  }

  /** Notes bytes that were headers, or content that the caller got. */
  void used(long count) {
    passedOver -= count;
  }

  /** Notes bytes that have been read, of the tar itself or of a compression around it. */
  void read(long count, boolean plain) throws IOException {
    passedOver += plain || pastEnd ? count : 0;
    passedAround += plain ? -count * (Sniffer.MOST_LAYERS + 1) : count;
    if (Thread.currentThread().isInterrupted() || cancelled.getAsBoolean()) {
      throw stop(new InterruptedIOException("reading " + options.archive() + " was cancelled"));
    } else if (limited && Math.max(passedOver, passedAround) > options.maxExpandedBytes()) {
      String limit = Option.MAX_EXPANDED_BYTES.bare() + " = " + options.maxExpandedBytes();
      throw stop(
          new FileSystemException(
              options.archive(), null, "the bytes to pass over exceed the limit of " + limit));
    }
  }

  /** Remembers why the pass ends, since a decoder on the way up may take that for damage. */
  IOException stop(IOException why) {
    stopped = why;
    return why;
  }

  @Nullable IOException stopped() {
    return stopped;
  }

  /**
   * The tar bytes of a file, watched. If they are {@code decoded}, a jump forwards is long work, so
   * it is taken in steps.
   */
  Source watching(Source plain, boolean decoded) {
    return new Source() {
      private long reached;

      @Override
      public long size() throws IOException {
        stepTowards(Long.MAX_VALUE);
        return plain.size();
      }

      @Override
      public int read(long position, ByteBuffer into) throws IOException {
        stepTowards(position);
        int count = plain.read(position, into);
        reach(count < 0 ? reached : position + count);
        return count;
      }

      private void stepTowards(long position) throws IOException {
        while (decoded
            && position - reached > STEP
            && plain.read(reached + STEP, ByteBuffer.allocate(1)) > 0) {
          reach(reached + STEP);
        }
      }

      private void reach(long position) throws IOException {
        long more = Math.max(0, position - reached);
        reached += more;
        PassWatch.this.read(more, true);
      }

      @Override
      public void refresh() {
        plain.refresh();
      }

      @Override
      public void refuseTrailer() throws IOException {
        plain.refuseTrailer();
      }
    };
  }
}
