package io.github.tarfs.internal.codec;

import static io.github.tarfs.internal.base.Causes.withCause;

import io.github.tarfs.internal.base.MemoryShare;
import java.io.IOException;
import java.io.InterruptedIOException;
import org.jspecify.annotations.Nullable;

/**
 * A format made of units (blocks or frames) that a library decodes one at a time. Each unit begins
 * a seek point, and whatever the library throws is put in our terms.
 */
public abstract class UnitDecoder implements Decoder {
  /**
   * Libraries drop the output of a call that fails. Ending each call where a tar block ends loses
   * no whole block.
   */
  protected static final int TAR_BLOCK = 512;

  /** More input than the formats without chunks take for one tar block of output. */
  protected static final int INPUT_FOR_TAR_BLOCK = 16 << 10;

  protected final RawInput input;
  private final @Nullable SeekPointSink found;
  private final MemoryShare memory = new MemoryShare();
  private long plain;
  private boolean inUnit;
  private boolean allCores;
  private @Nullable IOException heldBack;
  private long footprint = 1 << 20;

  protected UnitDecoder(RawInput input, SeekPoint from, @Nullable SeekPointSink found) {
    this.input = input;
    this.found = found;
    plain = from.plain();
    allCores = found != null;
  }

  /** Moves to the next unit; false at the end of the stream. */
  protected abstract boolean beginUnit() throws IOException;

  /** Reads from the current unit; -1 at its end. */
  protected abstract int readUnit(byte[] into, int offset, int length) throws IOException;

  /** Tells whether a further {@link #readUnit} would need no input but what is in the buffer. */
  protected boolean hasInputForMore() {
    return false;
  }

  @Override
  public final int read(byte[] into, int offset, int length) throws IOException {
    if (heldBack != null) {
      throw heldBack;
    }
    int total = 0;
    try {
      while (total == 0 || (total < length && inUnit && hasInputForMore())) {
        int count = step(into, offset + total, length - total);
        if (count < 0) {
          return -1;
        }
        total += count;
      }
    } catch (IOException e) {
      if (total == 0) {
        throw e;
      }
      heldBack = e;
    }
    return total;
  }

  /** Returns 0 at the end of a unit, and -1 at the end of the stream. */
  private int step(byte[] into, int offset, int length) throws IOException {
    try {
      if (!inUnit && !beginUnit()) {
        return -1;
      }
      int count = readUnit(into, offset, length);
      inUnit = count >= 0;
      plain += Math.max(0, count);
      return Math.max(0, count);
    } catch (CorruptStreamException | LimitException | InterruptedIOException e) {
      throw e;
    } catch (LinkageError e) {
      throw input.format.unusable(e);
    } catch (IOException | RuntimeException e) {
      if (input.failed()) {
        throw e;
      }
      String problem = e instanceof IOException && e.getMessage() != null ? e.getMessage() : "" + e;
      IOException fault = input.exhausted() ? input.cutShort() : input.corrupt(problem);
      throw withCause(fault, e);
    }
  }

  /** Only a first pass sees whole streams, so only it can verify what sums up their units. */
  protected final boolean isFirstPass() {
    return found != null;
  }

  @Override
  public final void useAllCores() {
    allCores = true;
  }

  protected final boolean usesAllCores() {
    return allCores && Runtime.getRuntime().availableProcessors() > 1;
  }

  protected final void offerPoint(long bit, byte... state) {
    if (found != null) {
      found.offer(new SeekPoint(plain, bit, state));
    }
  }

  protected final int toTarBlockEnd(int length) {
    return Math.min(length, TAR_BLOCK - (int) (plain % TAR_BLOCK));
  }

  protected final void noteFootprint(long bytes) {
    // Other decoders lie idle for long, and are softly referenced then.
    if (isFirstPass() && bytes > footprint) {
      memory.set(bytes);
    }
    footprint = Math.max(footprint, bytes);
  }

  @Override
  public final long footprint() {
    return footprint;
  }

  @Override
  public void close() {
    memory.set(0);
  }
}
