package io.github.tarfs.internal.codec.gzip;

import io.github.tarfs.internal.codec.CorruptStreamException;
import io.github.tarfs.internal.codec.RawInput;
import io.github.tarfs.internal.codec.SeekPoint;
import io.github.tarfs.internal.codec.StaleSeekPointsException;
import java.io.IOException;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * A deflate (RFC 1951) decoder that can be stopped between any two bytes of output and resumed
 * there later, which {@code java.util.zip.Inflater} cannot.
 */
public final class Inflate implements DeflateReader {
  private static final VarHandle WORD =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

  private static final int WINDOW = SparseWindow.SIZE;
  private static final int CAPACITY = WINDOW + (128 << 10);
  private static final int LONGEST_MATCH = 258;

  /** A match may begin at the last byte wanted, and is copied in whole words. */
  private static final int OVERRUN = LONGEST_MATCH + 32;

  /** More input than one turn of the decoding loop consumes. */
  private static final int INPUT_MARGIN = 16;

  private static final int STATE_HEADER = 6;

  private static final byte BETWEEN_BLOCKS = 0;
  private static final byte STORED = 1;
  private static final byte CODED = 2;

  private final BitInput in;
  private final BlockCodes codes = new BlockCodes();
  private final byte[] history = new byte[CAPACITY + OVERRUN];

  private byte mode;
  private boolean lastBlock;
  private int storedLeft;
  private @Nullable String problem;
  private @Nullable CorruptStreamException fault;

  // Offsets in history.
  private int streamStart = WINDOW;
  private int delivered = WINDOW;
  private int end = WINDOW;

  private @Nullable Mark mark;

  /** A seek point in the making: which bytes of its window matter is not known yet. */
  private static final class Mark {
    final long plain;
    final long bit;
    final ByteBuffer state =
        ByteBuffer.allocate(STATE_HEADER + BlockCodes.SAVED_SIZE + SparseWindow.MOST_SAVED);
    final SparseWindow window;
    int windowEnd;

    Mark(long plain, long bit, byte[] history, int windowEnd) {
      this.plain = plain;
      this.bit = bit;
      this.window = new SparseWindow(history, windowEnd);
      this.windowEnd = windowEnd;
    }
  }

  public Inflate(RawInput input) {
    in = new BitInput(input);
  }

  @Override
  public void restart() {
    mode = BETWEEN_BLOCKS;
    lastBlock = false;
    streamStart = end;
  }

  /** Resumes at a point, given that the input is at the byte which holds its first bit. */
  public void resume(SeekPoint point) throws IOException {
    ByteBuffer state = ByteBuffer.wrap(point.state());
    boolean valid = state.remaining() >= STATE_HEADER;
    if (valid) {
      mode = state.get();
      lastBlock = state.get() != 0;
      storedLeft = state.getChar();
      delivered = WINDOW - state.getChar();
      valid =
          mode == CODED
              ? state.remaining() >= BlockCodes.SAVED_SIZE && codes.restore(state)
              : mode == STORED || mode == BETWEEN_BLOCKS;
    }
    if (!valid || delivered < 0 || !SparseWindow.restore(state, history)) {
      throw new StaleSeekPointsException("a gzip seek point is malformed");
    }
    streamStart = 0;
    in.take((int) (point.bit() & 7));
  }

  /** Starts a seek point at the next byte to be read, unless one is under way. */
  public void mark(long plain) {
    if (mark != null || fault != null) {
      return;
    }
    mark = new Mark(plain, in.position(), history, end);
    int undelivered = end - delivered;
    mark.window.keep(undelivered, undelivered);
    mark.state.put(mode).put((byte) (lastBlock ? 1 : 0));
    mark.state.putChar((char) storedLeft).putChar((char) undelivered);
    if (mode == CODED) {
      codes.save(mark.state);
    }
  }

  /** Returns the marked point once no further match can reach back before it. */
  public @Nullable SeekPoint finishedPoint() {
    Mark done = mark;
    if (done == null || end - done.windowEnd < WINDOW) {
      return null;
    }
    mark = null;
    done.window.save(done.state);
    byte[] state = Arrays.copyOf(done.state.array(), done.state.position());
    return new SeekPoint(done.plain, done.bit, state);
  }

  @Override
  public int read(byte[] into, int offset, int length) throws IOException {
    if (delivered == end && fault == null) {
      int wanted = Math.min(length, CAPACITY - WINDOW);
      if (end + wanted > CAPACITY) {
        slide();
      }
      try {
        decode(end + wanted);
      } catch (CorruptStreamException e) {
        fault = e;
      }
    }
    int count = Math.min(length, end - delivered);
    if (count == 0) {
      if (fault != null) {
        throw fault;
      }
      in.alignToByte();
      return -1;
    }
    System.arraycopy(history, delivered, into, offset, count);
    delivered += count;
    return count;
  }

  private void slide() {
    int shift = end - WINDOW;
    System.arraycopy(history, shift, history, 0, WINDOW);
    streamStart = Math.max(0, streamStart - shift);
    delivered = WINDOW;
    end = WINDOW;
    if (mark != null) {
      mark.windowEnd -= shift;
    }
  }

  private void decode(int goal) throws IOException {
    while (end < goal) {
      if (mode == CODED) {
        decodeCoded(goal);
      } else if (mode == STORED) {
        copyStored(goal);
      } else if (lastBlock) {
        return;
      } else {
        beginBlock();
      }
    }
  }

  private void beginBlock() throws IOException {
    lastBlock = in.take(1) != 0;
    int type = in.take(2);
    switch (type) {
      case 0 -> {
        in.alignToByte();
        storedLeft = in.take(16);
        if ((storedLeft ^ in.take(16)) != 0xffff) {
          throw in.bytes.corrupt("a stored block has an invalid length");
        }
      }
      case 1 -> codes.useFixed();
      case 2 -> codes.readDynamic(in);
      default -> throw in.bytes.corrupt("a block has an invalid type");
    }
    mode = type == 0 ? STORED : CODED;
  }

  private void copyStored(int goal) throws IOException {
    int count = in.bytes.read(history, end, Math.min(storedLeft, goal - end));
    if (count < 0) {
      throw in.bytes.cutShort();
    }
    end += count;
    storedLeft -= count;
    if (storedLeft == 0) {
      mode = BETWEEN_BLOCKS;
    }
  }

  private void decodeCoded(int goal) throws IOException {
    RawInput bytes = in.bytes;
    boolean plenty = bytes.ensure(2 * INPUT_MARGIN);
    int from = 8 * bytes.at + in.used;
    int before = end;
    // Near the end of the input go a symbol at a time, and take back one made of missing bits.
    int bit =
        plenty
            ? decodeSymbols(from, 8 * (bytes.limit - INPUT_MARGIN), goal)
            : decodeSymbols(from, from + 1, end + 1);
    if (bit > 8 * bytes.limit) {
      end = before;
    }
    in.moveTo(bit);
    if (problem != null) {
      throw bytes.corrupt(problem);
    }
  }

  /** The hot loop. One word of input, 57 bits at least, holds any match or two literals. */
  private int decodeSymbols(int firstBit, int bitLimit, int goal) {
    byte[] input = in.bytes.buffer;
    byte[] out = history;
    int[] literals = codes.literals.table;
    int[] distances = codes.distances.table;
    int floor = mark == null ? streamStart : Math.max(streamStart, mark.windowEnd);
    int bit = firstBit;
    int at = end;
    while (bit < bitLimit && at < goal) {
      long bits = (long) WORD.get(input, bit >>> 3) >>> (bit & 7);
      int entry = literals[(int) bits & (literals.length - 1)];
      if (entry == 0) {
        entry = codes.literals.search(bits);
      }
      bit += entry & 0xff;
      if ((entry & HuffmanCode.LITERAL) != 0) {
        out[at++] = (byte) (entry >>> 16);
        entry = literals[(int) (bits >>> entry) & (literals.length - 1)];
        if ((entry & HuffmanCode.LITERAL) != 0 && at < goal) {
          out[at++] = (byte) (entry >>> 16);
          bit += entry & 0xff;
        }
        continue;
      }
      if ((entry & HuffmanCode.MATCH) == 0) {
        mode = BETWEEN_BLOCKS;
        problem = (entry & HuffmanCode.END_OF_BLOCK) == 0 ? "invalid literal or length code" : null;
        break;
      }
      int length = valueOf(entry, bits);
      bits >>>= entry;
      entry = distances[(int) bits & (distances.length - 1)];
      if (entry == 0) {
        entry = codes.distances.search(bits);
      }
      bit += entry & 0xff;
      int from = at - valueOf(entry, bits);
      if ((entry & HuffmanCode.MATCH) == 0 || (from < floor && !reachBack(from, length))) {
        problem = "invalid distance";
        break;
      }
      copyMatch(out, from, at, length);
      at += length;
    }
    end = at;
    return bit;
  }

  /** Adds the extra bits to the base. A shift of a long uses only the low six bits of its count. */
  private static int valueOf(int entry, long bits) {
    return (entry >>> 16) + (int) ((bits & ~(-1L << entry)) >>> (entry >>> 8 & 15));
  }

  private boolean reachBack(int from, int length) {
    if (from < streamStart || mark == null) {
      return false;
    }
    mark.window.keep(mark.windowEnd - from, length);
    return true;
  }

  private static void copyMatch(byte[] out, int from, int to, int length) {
    if (to - from >= Long.BYTES) {
      int done = 0;
      do {
        WORD.set(out, to + done, (long) WORD.get(out, from + done));
        WORD.set(out, to + done + 8, (long) WORD.get(out, from + done + 8));
        done += 16;
      } while (done < length);
    } else if (to - from == 1) {
      long word = (out[from] & 0xffL) * 0x0101010101010101L;
      int done = 0;
      do {
        WORD.set(out, to + done, word);
        WORD.set(out, to + done + 8, word);
        done += 16;
      } while (done < length);
    } else {
      for (int i = 0; i < length; i++) {
        out[to + i] = out[from + i];
      }
    }
  }
}
