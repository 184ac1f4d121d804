package io.github.tarfs.internal.codec;

import io.github.tarfs.internal.base.MemoryShare;
import io.github.tarfs.internal.base.Pipeline;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Decodes the blocks or frames that lie ahead in the input on several threads. It only saves time:
 * a unit that is damaged, large, tiny or yet to arrive is left to the decoder, which therefore
 * gives the same bytes and errors with any number of cores.
 */
public final class UnitsAhead<U extends UnitsAhead.Unit> {
  /** Handing over less than this costs more than decoding it. */
  private static final int LEAST_PLAIN = 32 << 10;

  private static final long MOST_MEMORY = 1 << 30;

  /** A unit whose extent is known. */
  public interface Unit {
    /** How far ahead of the input it began when it was found. */
    int distance();

    int length();

    long mostPlain();

    long workingMemory();

    /** Decodes and verifies the unit on any thread, and returns the plain size. */
    int decode(byte[] compressed, byte[] plain, Pipeline<?> pipeline) throws IOException;
  }

  /** Knows where the units of a format end. */
  public interface Finder<U> {
    /** The next unit from {@code distance} on, if it has arrived within {@code most} bytes. */
    @Nullable U find(int distance, int most);
  }

  private record Decoded<U>(U unit, long start, ByteBuffer plain) {}

  private final RawInput input;
  private final Finder<U> finder;
  private final long budget;

  /** The unit that is being read stays in here, and so counts against the budget. */
  private final Pipeline<Decoded<U>> units;

  private final MemoryShare inputBuffer = new MemoryShare();
  private @Nullable ByteBuffer current;
  private boolean begun;
  private long foundTo;

  public UnitsAhead(RawInput input, Finder<U> finder, HeapBudget memory) {
    this.input = input;
    this.finder = finder;
    budget = Math.min(MOST_MEMORY, memory.coders());
    units = input.newPipeline();
  }

  /** Passes over the unit at the input and returns it, if {@link #read} has its plain bytes. */
  @SuppressWarnings("ByteBufferBackingArray") // Each buffer wraps a whole array.
  public @Nullable U take(boolean onThreads) throws IOException {
    byte[] spare = {};
    if (current != null) {
      spare = current.array();
      current = null;
      units.remove();
    }
    // An archive of one unit starts no thread.
    if (begun && onThreads) {
      foundTo = Math.max(foundTo, input.position());
      while (!units.isFull() && startNext(spare)) {
        spare = new byte[0];
      }
      inputBuffer.set(input.buffer.length);
    }
    begun = true;
    for (; !units.isEmpty() && units.first().start <= input.position(); units.remove()) {
      Decoded<U> next = units.first();
      if (next.start == input.position() && next.plain.hasRemaining()) {
        current = next.plain;
        input.pass(next.unit.length());
        return next.unit;
      }
    }
    return null;
  }

  private boolean startNext(byte[] spare) {
    long distance = foundTo - input.position();
    long most = Math.min(budget / 8, Math.min(budget / 3 - distance, MemoryShare.room() / 4));
    // The input's buffer may grow to twice what it holds.
    if (most <= 0 || !inputBuffer.trySet(Math.max(input.buffer.length, 2 * (distance + most)))) {
      return false;
    }
    U unit = finder.find((int) distance, (int) most);
    inputBuffer.set(input.buffer.length);
    if (unit == null || unit.mostPlain() < LEAST_PLAIN) {
      return false;
    }
    long cost = unit.length() + Math.max(spare.length, unit.mostPlain()) + unit.workingMemory();
    if (cost + 2L * unit.length() > budget / 2 || !units.reserve(cost)) {
      return false;
    }
    int from = input.at + unit.distance();
    byte[] compressed = Arrays.copyOfRange(input.buffer, from, from + unit.length());
    long start = input.position() + unit.distance();
    units.add(cost, () -> new Decoded<>(unit, start, decode(unit, compressed, spare)));
    foundTo = start + unit.length();
    return true;
  }

  private ByteBuffer decode(Unit unit, byte[] compressed, byte[] spare) {
    try {
      byte[] plain = spare.length >= unit.mostPlain() ? spare : new byte[(int) unit.mostPlain()];
      return ByteBuffer.wrap(plain, 0, unit.decode(compressed, plain, units));
    } catch (IOException | RuntimeException | OutOfMemoryError | LinkageError e) {
      return ByteBuffer.allocate(0); // The decoder meets it again, and knows what to say.
    }
  }

  /** Reads from the unit that was taken; -1 at its end. */
  public int read(byte[] into, int offset, int length) {
    if (current == null || !current.hasRemaining()) {
      return -1;
    }
    int count = Math.min(length, current.remaining());
    current.get(into, offset, count);
    return count;
  }

  public void close() {
    units.close();
    inputBuffer.set(0);
  }
}
