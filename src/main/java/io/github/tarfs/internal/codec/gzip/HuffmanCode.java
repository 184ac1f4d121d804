package io.github.tarfs.internal.codec.gzip;

import java.util.Arrays;

/**
 * A decoding table for one of deflate's prefix codes.
 *
 * <p>An entry holds, from the low end: 8 bits for the length of the code with its extra bits, 4 for
 * the length of the code alone, 4 flags, and 16 for the literal or the base value.
 */
final class HuffmanCode {
  static final int LITERAL = 1 << 12;
  static final int MATCH = 1 << 13;
  static final int END_OF_BLOCK = 1 << 14;
  static final int MOST_BITS = 15;

  /** Entries by the next bits of input. Zero where the code is longer, or there is none. */
  final int[] table;

  private final int tableBits;
  private final int[] meanings;
  private final int[] counts = new int[MOST_BITS + 1];
  private final int[] sorted;

  private HuffmanCode(int tableBits, int[] meanings) {
    this.tableBits = tableBits;
    this.meanings = meanings;
    table = new int[1 << tableBits];
    sorted = new int[meanings.length];
  }

  static HuffmanCode forLiteralsAndLengths() {
    int[] meanings = literals(288, 256);
    meanings[256] = END_OF_BLOCK;
    fillRanges(meanings, 257, 28, 3, 4);
    meanings[285] = 258 << 16 | MATCH;
    return new HuffmanCode(11, meanings);
  }

  static HuffmanCode forDistances() {
    int[] meanings = new int[32];
    fillRanges(meanings, 0, 30, 1, 2);
    return new HuffmanCode(9, meanings);
  }

  static HuffmanCode forCodeLengths() {
    return new HuffmanCode(7, literals(19, 19));
  }

  private static int[] literals(int size, int count) {
    int[] meanings = new int[size];
    for (int symbol = 0; symbol < count; symbol++) {
      meanings[symbol] = symbol << 16 | LITERAL;
    }
    return meanings;
  }

  /** After the first two groups of symbols, each group takes one more extra bit. */
  private static void fillRanges(int[] meanings, int first, int count, int least, int group) {
    int base = least;
    for (int i = 0; i < count; i++) {
      int extra = Math.max(0, i / group - 1);
      meanings[first + i] = base << 16 | MATCH | extra;
      base += 1 << extra;
    }
  }

  /** Takes on a code, unless its lengths are ones that zlib refuses too. */
  boolean assign(byte[] lengths, int from, int count) {
    Arrays.fill(counts, 0);
    for (int symbol = 0; symbol < count; symbol++) {
      counts[lengths[from + symbol]]++;
    }
    int[] next = new int[MOST_BITS + 2];
    int unused = 1;
    for (int length = 1; length <= MOST_BITS; length++) {
      unused = 2 * unused - counts[length];
      next[length + 1] = next[length] + counts[length];
    }
    int used = count - counts[0];
    // Only a code of no symbol, or of a single one-bit symbol, may leave room.
    if (unused < 0 || (unused > 0 && used != counts[1])) {
      return false;
    }
    for (int symbol = 0; symbol < count; symbol++) {
      int length = lengths[from + symbol];
      if (length > 0) {
        sorted[next[length]++] = meanings[symbol] + length + (length << 8);
      }
    }
    fillTable();
    return true;
  }

  /** Doubles the table for each length, so that a code is written once and then only copied. */
  private void fillTable() {
    table[0] = 0;
    int code = 0;
    int index = 0;
    for (int length = 1; length <= tableBits; length++) {
      int half = 1 << (length - 1);
      System.arraycopy(table, 0, table, half, half);
      code <<= 1;
      for (int left = counts[length]; left > 0; left--) {
        table[Integer.reverse(code++) >>> -length] = sorted[index++];
      }
    }
  }

  /** Finds the entry for a code of any length, a bit at a time; zero if there is none. */
  int search(long bits) {
    int rank = 0;
    int index = 0;
    for (int length = 1; length <= MOST_BITS; length++) {
      rank = rank << 1 | ((int) (bits >>> (length - 1)) & 1);
      if (rank < counts[length]) {
        return sorted[index + rank];
      }
      rank -= counts[length];
      index += counts[length];
    }
    return 0;
  }
}
