package io.github.tarfs.internal.codec.lz4;

import io.github.tarfs.internal.codec.RawInput;
import java.io.IOException;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import org.jspecify.annotations.Nullable;

/**
 * Decodes lz4 blocks as their bytes arrive. A block is a run of sequences, each some literals and
 * then a match; the last has no match.
 */
final class Lz4Blocks {
  private static final VarHandle WORD =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
  private static final int WINDOW = 64 << 10;
  private static final int CAPACITY = WINDOW + (256 << 10);

  /** The fast loop copies this much at a time, and so up to this much too much. */
  private static final int STRIDE = 16;

  private static final int LEAST_MATCH = 4;

  /** A length field with all its bits set goes on in further bytes. */
  private static final int LONG_LENGTH = 15;

  private enum Next {
    TOKEN,
    LITERALS,
    MATCH,
    NOTHING
  }

  private final RawInput input;
  private final byte[] history = new byte[CAPACITY + 2 * STRIDE];
  private @Nullable XxHash32 checksum;
  private Next next = Next.NOTHING;
  private int blockLeft;
  private int token;
  private long runLeft;
  private int distance;

  // Offsets in history.
  private int floor;
  private int delivered;
  private int end;

  Lz4Blocks(RawInput input) {
    this.input = input;
  }

  /** Lets no match reach what has been decoded so far. */
  void forgetWindow() {
    floor = end;
  }

  /** Begins a block of {@code size} bytes, which go into {@code checksum} as they are read. */
  void begin(int size, boolean stored, @Nullable XxHash32 checksum) {
    this.checksum = checksum;
    blockLeft = size;
    runLeft = size;
    next = stored ? Next.LITERALS : Next.TOKEN;
  }

  /** Returns at least one byte, or -1 with the input behind the block. */
  int read(byte[] into, int offset, int length) throws IOException {
    while (delivered == end) {
      if (next == Next.NOTHING) {
        return -1;
      }
      if (end > CAPACITY - WINDOW) {
        slide();
      }
      if (next == Next.TOKEN) {
        decodeWholeSequences(Math.min(length, WINDOW));
      }
      if (delivered == end) {
        decodePart();
      }
    }
    int count = Math.min(length, end - delivered);
    System.arraycopy(history, delivered, into, offset, count);
    delivered += count;
    return count;
  }

  private void slide() {
    int shift = end - WINDOW;
    System.arraycopy(history, shift, history, 0, WINDOW);
    floor = Math.max(0, floor - shift);
    delivered = WINDOW;
    end = WINDOW;
  }

  /** The hot loop. It stops before a sequence that is faulty, or near the end of either buffer. */
  private void decodeWholeSequences(int wanted) {
    byte[] in = input.buffer;
    byte[] out = history;
    int done = input.at;
    int inLimit = done + Math.min(blockLeft, input.buffered()) - 2 * STRIDE;
    int to = end;
    for (int goal = to + wanted; done < inLimit && to < goal; ) {
      int at = done;
      int lengths = in[at++];
      int literals = lengths >> 4 & LONG_LENGTH;
      for (boolean more = literals == LONG_LENGTH;
          more && at < inLimit && literals < CAPACITY;
          at++) {
        literals += in[at] & 0xff;
        more = in[at] == -1;
      }
      int literalsAt = at;
      at += literals + 2;
      if (at >= inLimit) {
        break;
      }
      int back = (in[at - 2] & 0xff) | (in[at - 1] & 0xff) << 8;
      int match = lengths & LONG_LENGTH;
      for (boolean more = match == LONG_LENGTH; more && at < inLimit && match < CAPACITY; at++) {
        match += in[at] & 0xff;
        more = in[at] == -1;
      }
      match += LEAST_MATCH;
      int matchAt = to + literals;
      if (at >= inLimit || matchAt + match > CAPACITY || back == 0 || matchAt - back < floor) {
        break;
      }
      copyWords(in, literalsAt, out, to, literals);
      copyMatch(out, back, matchAt, match);
      to = matchAt + match;
      done = at;
    }
    end = to;
    consume(done - input.at);
  }

  private static void copyWords(byte[] source, int from, byte[] target, int to, int length) {
    int done = 0;
    do {
      WORD.set(target, to + done, (long) WORD.get(source, from + done));
      WORD.set(target, to + done + 8, (long) WORD.get(source, from + done + 8));
      done += STRIDE;
    } while (done < length);
  }

  private static void copyMatch(byte[] out, int back, int to, int length) {
    if (back >= Long.BYTES) {
      copyWords(out, to - back, out, to, length);
    } else {
      for (int i = 0; i < length; i++) {
        out[to + i] = out[to - back + i];
      }
    }
  }

  /** Takes one step through a sequence, waiting for input if need be. */
  private void decodePart() throws IOException {
    if (next == Next.TOKEN) {
      token = nextByte();
      runLeft = length(token >> 4);
      if (runLeft > blockLeft) {
        throw input.corrupt("literals run past the end of their block");
      }
      next = Next.LITERALS;
    } else if (runLeft > 0) {
      copyRun();
    } else if (next == Next.MATCH) {
      next = Next.TOKEN;
    } else if (blockLeft == 0) {
      next = Next.NOTHING;
    } else {
      distance = nextByte() | nextByte() << 8;
      if (distance == 0 || end - distance < floor) {
        throw input.corrupt("invalid distance");
      }
      runLeft = length(token & LONG_LENGTH) + LEAST_MATCH;
      next = Next.MATCH;
    }
  }

  private void copyRun() throws IOException {
    int count = (int) Math.min(runLeft, WINDOW);
    if (next == Next.MATCH) {
      copyMatch(history, distance, end, count);
    } else {
      input.require(1);
      count = Math.min(count, input.buffered());
      System.arraycopy(input.buffer, input.at, history, end, count);
      consume(count);
    }
    end += count;
    runLeft -= count;
  }

  private long length(int field) throws IOException {
    long length = field;
    for (boolean more = field == LONG_LENGTH; more; ) {
      int part = nextByte();
      length += part;
      more = part == 0xff;
    }
    return length;
  }

  private int nextByte() throws IOException {
    if (blockLeft == 0) {
      throw input.corrupt("a block ends within a sequence");
    }
    input.require(1);
    consume(1);
    return input.buffer[input.at - 1] & 0xff;
  }

  private void consume(int count) {
    if (checksum != null) {
      checksum.update(input.buffer, input.at, count);
    }
    input.at += count;
    blockLeft -= count;
  }
}
