package io.github.tarfs.internal.codec.gzip;

import io.github.tarfs.internal.codec.CorruptStreamException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;

/** The two prefix codes of a deflate block, and the code lengths they are made from. */
final class BlockCodes {
  private static final int LITERAL_SYMBOLS = 288;
  private static final int DISTANCE_SYMBOLS = 32;
  static final int SAVED_SIZE = (LITERAL_SYMBOLS + DISTANCE_SYMBOLS) / 2;

  private static final byte[] LENGTH_ORDER = {
    16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15
  };

  final HuffmanCode literals = HuffmanCode.forLiteralsAndLengths();
  final HuffmanCode distances = HuffmanCode.forDistances();

  private final HuffmanCode lengthCode = HuffmanCode.forCodeLengths();
  private final byte[] lengths = new byte[LITERAL_SYMBOLS + DISTANCE_SYMBOLS];
  private boolean fixed;

  void useFixed() {
    if (!fixed) {
      Arrays.fill(lengths, 0, LITERAL_SYMBOLS, (byte) 8);
      Arrays.fill(lengths, 144, 256, (byte) 9);
      Arrays.fill(lengths, 256, 280, (byte) 7);
      Arrays.fill(lengths, LITERAL_SYMBOLS, lengths.length, (byte) 5);
      fixed = assign();
    }
  }

  void readDynamic(BitInput in) throws IOException {
    fixed = false;
    int literalCount = 257 + in.take(5);
    int distanceCount = 1 + in.take(5);
    int lengthCount = 4 + in.take(4);
    if (literalCount > 286 || distanceCount > 30) {
      throw in.bytes.corrupt("a block has too many symbols");
    }
    Arrays.fill(lengths, (byte) 0);
    for (int i = 0; i < lengthCount; i++) {
      lengths[LENGTH_ORDER[i]] = (byte) in.take(3);
    }
    if (!lengthCode.assign(lengths, 0, LENGTH_ORDER.length)) {
      throw invalid(in);
    }
    readLengths(in, literalCount + distanceCount);
    System.arraycopy(lengths, literalCount, lengths, LITERAL_SYMBOLS, distanceCount);
    Arrays.fill(lengths, literalCount, LITERAL_SYMBOLS, (byte) 0);
    if (lengths[256] == 0 || !assign()) {
      throw invalid(in);
    }
  }

  private void readLengths(BitInput in, int count) throws IOException {
    for (int at = 0; at < count; ) {
      int entry = lengthCode.table[in.peek(7)];
      in.take(entry & 0xff);
      int symbol = entry >>> 16;
      int repeat =
          switch (symbol) {
            case 16 -> 3 + in.take(2);
            case 17 -> 3 + in.take(3);
            case 18 -> 11 + in.take(7);
            default -> 1;
          };
      if (entry == 0 || at + repeat > count || (symbol == 16 && at == 0)) {
        throw invalid(in);
      }
      byte length = symbol == 16 ? lengths[at - 1] : (byte) (symbol < 16 ? symbol : 0);
      Arrays.fill(lengths, at, at + repeat, length);
      at += repeat;
    }
  }

  private static CorruptStreamException invalid(BitInput in) {
    return in.bytes.corrupt("a block has invalid code lengths");
  }

  private boolean assign() {
    return literals.assign(lengths, 0, LITERAL_SYMBOLS)
        && distances.assign(lengths, LITERAL_SYMBOLS, DISTANCE_SYMBOLS);
  }

  void save(ByteBuffer state) {
    for (int i = 0; i < lengths.length; i += 2) {
      state.put((byte) (lengths[i] | lengths[i + 1] << 4));
    }
  }

  boolean restore(ByteBuffer state) {
    fixed = false;
    for (int i = 0; i < lengths.length; i += 2) {
      int pair = state.get();
      lengths[i] = (byte) (pair & 15);
      lengths[i + 1] = (byte) (pair >> 4 & 15);
    }
    return assign();
  }
}
