package io.github.tarfs.internal.codec;

import io.github.tarfs.internal.base.Task;
import io.github.tarfs.internal.base.Workers;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.concurrent.Executor;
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
    int decode(byte[] compressed, byte[] plain) throws IOException;
  }

  /** Knows where the units of a format end. */
  public interface Finder<U> {
    /** The next unit from {@code distance} on, if it has arrived within {@code most} bytes. */
    @Nullable U find(int distance, int most);
  }

  private record Pending<U>(U unit, long start, long cost, Task<ByteBuffer> plain) {}

  private final RawInput input;
  private final Finder<U> finder;

  private final long budget;
  private final Deque<Pending<U>> pending = new ArrayDeque<>();
  private @Nullable Workers workers;
  private @Nullable ByteBuffer current;
  private boolean begun;
  private long foundTo;
  private long used;

  public UnitsAhead(RawInput input, Finder<U> finder, HeapBudget memory) {
    this.input = input;
    this.finder = finder;

    this.budget = Math.min(MOST_MEMORY, memory.coders());
  }

  /** Passes over the unit at the input and returns it, if {@link #read} has its plain bytes. */
  @SuppressWarnings("ByteBufferBackingArray") // Each buffer wraps a whole array.
  public @Nullable U take(int threads) throws IOException {
    byte[] spare = current == null ? new byte[0] : current.array();
    current = null;
    // An archive of one unit starts no thread.
    if (begun && threads > 1) {
      startMore(threads, spare);
    }
    begun = true;
    while (!pending.isEmpty() && pending.element().start <= input.position()) {
      Pending<U> next = pending.remove();
      used -= next.cost;
      // After any failure the decoder meets it again, and knows what to say.
      if (next.plain.await()
          && next.start == input.position()
          && next.plain.join().hasRemaining()) {
        current = next.plain.join();
        input.pass(next.unit.length());
        return next.unit;
      }
    }
    return null;
  }

  private void startMore(int threads, byte[] spare) {
    foundTo = Math.max(foundTo, input.position());
    for (byte[] reused = spare; pending.size() <= threads; reused = new byte[0]) {
      U unit = finder.find((int) (foundTo - input.position()), (int) (budget / 8));
      if (unit == null || unit.mostPlain() < LEAST_PLAIN) {
        return;
      }
      // The input's buffer may grow to twice what it holds, and the job has a copy.
      long cost =
          3L * unit.length() + Math.max(reused.length, unit.mostPlain()) + unit.workingMemory();
      if (cost > budget / 2 || used + cost > budget) {
        return;
      }
      if (workers == null) {
        workers = new Workers(threads, "codec");
      }
      start(workers, unit, cost, reused);
    }
  }

  private void start(Executor executor, U unit, long cost, byte[] spare) {
    int from = input.at + unit.distance();
    byte[] compressed = Arrays.copyOfRange(input.buffer, from, from + unit.length());
    Task<ByteBuffer> plain = new Task<>(() -> decode(unit, compressed, spare));
    executor.execute(plain);
    long start = input.position() + unit.distance();
    pending.add(new Pending<>(unit, start, cost, plain));
    used += cost;
    foundTo = start + unit.length();
  }

  private static ByteBuffer decode(Unit unit, byte[] compressed, byte[] spare) throws IOException {
    byte[] plain = spare.length >= unit.mostPlain() ? spare : new byte[(int) unit.mostPlain()];
    return ByteBuffer.wrap(plain, 0, unit.decode(compressed, plain));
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
    if (workers != null) {
      workers.stop();
    }
  }
}
