package io.github.tarfs.internal.codec.gzip;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.BitSet;

/**
 * The 32 KiB before a seek point, reduced to the bytes that later matches refer to: typically a
 * fifth of them in text, and none in data that does not compress.
 */
final class SparseWindow {
  static final int SIZE = 32 << 10;

  /** A gap no longer than a run's header is cheaper to keep. */
  private static final int RUN_HEADER = 4;

  static final int MOST_SAVED = SIZE + RUN_HEADER;

  private final byte[] bytes;
  private final BitSet needed = new BitSet(SIZE);

  /** Copies the window that ends at {@code end}. */
  SparseWindow(byte[] history, int end) {
    bytes = Arrays.copyOfRange(history, end - SIZE, end);
  }

  /** Keeps up to {@code length} bytes that begin {@code back} bytes before the window's end. */
  void keep(int back, int length) {
    needed.set(SIZE - back, SIZE - back + Math.min(back, length));
  }

  void save(ByteBuffer state) {
    for (int from = needed.nextSetBit(0); from >= 0; ) {
      int to;
      int next = from;
      do {
        to = needed.nextClearBit(next);
        next = needed.nextSetBit(to);
      } while (next >= 0 && next - to <= RUN_HEADER);
      state.putChar((char) from).putChar((char) (to - from)).put(bytes, from, to - from);
      from = next;
    }
  }

  /** Puts the rest of {@code state} in its places at the start of {@code history}. */
  static boolean restore(ByteBuffer state, byte[] history) {
    while (state.remaining() >= RUN_HEADER) {
      int from = state.getChar();
      int length = state.getChar();
      if (from + length > SIZE || length > state.remaining()) {
        return false;
      }
      state.get(history, from, length);
    }
    return !state.hasRemaining();
  }
}
