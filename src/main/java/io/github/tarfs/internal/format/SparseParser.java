package io.github.tarfs.internal.format;

import io.github.tarfs.internal.bytes.Window;
import java.io.IOException;

/** Reads one member's sparse map, in any of the four formats GNU tar has used. */
final class SparseParser {
  private static final int GNU_NUMBER_WIDTH = 12;

  private final Window window;
  private final long size;
  private final SparseMap.Builder ranges = new SparseMap.Builder();
  private final byte[] block = new byte[Blocks.SIZE];
  private final long start;
  private long position;
  private int used = Blocks.SIZE;

  /** Prepares for a file of {@code size} bytes whose header ends at {@code position}. */
  SparseParser(Window window, long position, long size) throws MalformedException {
    if (size < 0) {
      throw new MalformedException("the sparse member has no valid size");
    }
    this.window = window;
    this.start = position;
    this.position = position;
    this.size = size;
  }

  /** Where the blocks that held the map end. */
  long position() {
    return position;
  }

  /** Old GNU: four ranges in the header, and 21 in each block that continues it. */
  SparseMap fromHeader(byte[] header) throws IOException, MalformedException {
    for (boolean more = addAll(header, Field.GNU_SPARSE); more; ) {
      nextBlock();
      more = addAll(block, Field.GNU_SPARSE_MORE);
    }
    return ranges.build(size);
  }

  private boolean addAll(byte[] bytes, Field map) throws MalformedException {
    for (int at = map.at(); at < map.end() && bytes[at] != 0; at += 2 * GNU_NUMBER_WIDTH) {
      add(
          new Field("offset", at, GNU_NUMBER_WIDTH).number(bytes),
          new Field("length", at + GNU_NUMBER_WIDTH, GNU_NUMBER_WIDTH).number(bytes));
    }
    return bytes[map.end()] != 0;
  }

  /** Pax 0.0 and 0.1: offsets and lengths by turns, with commas between. */
  SparseMap fromList(String list) throws MalformedException {
    for (int at = 0; at < list.length(); ) {
      int comma = list.indexOf(',', at);
      if (comma < 0) {
        throw new MalformedException("the sparse map has an offset without a length");
      }
      int next = list.indexOf(',', comma + 1);
      int end = next < 0 ? list.length() : next;
      add(Pax.number(list, at, comma), Pax.number(list, comma + 1, end));
      at = end + 1;
    }
    return ranges.build(size);
  }

  /** Pax 1.0: lines of text at the start of the member's data, the first of them a count. */
  SparseMap fromData() throws IOException, MalformedException {
    for (long count = nextLine(); count > 0; count--) {
      add(nextLine(), nextLine());
    }
    return ranges.build(size);
  }

  private long nextLine() throws IOException, MalformedException {
    int c = nextByte();
    // libarchive allows comment lines here.
    while (c == '#') {
      while (c != '\n') {
        c = nextByte();
      }
      c = nextByte();
    }
    long value = 0;
    do {
      if (c < '0' || c > '9' || value > (Long.MAX_VALUE - (c - '0')) / 10) {
        throw new MalformedException("the sparse map holds something other than numbers");
      }
      value = value * 10 + (c - '0');
      c = nextByte();
    } while (c != '\n');
    return value;
  }

  private int nextByte() throws IOException, MalformedException {
    if (used == Blocks.SIZE) {
      nextBlock();
      used = 0;
    }
    return block[used++];
  }

  private void nextBlock() throws IOException, MalformedException {
    if (position - start >= Limits.METADATA_BYTES) {
      throw new MalformedException("the sparse map exceeds the limit of 16 MiB");
    }
    if (window.copy(position, block) < Blocks.SIZE) {
      throw new MalformedException(MemberReader.ends("inside a sparse map"));
    }
    position += Blocks.SIZE;
  }

  private void add(long offset, long length) throws MalformedException {
    if (offset < 0 || length < 0 || offset > size || length > size - offset) {
      throw new MalformedException(
          "a range of the sparse map lies outside the file's " + size + " bytes");
    }
    if (length > 0 && offset < ranges.end()) {
      throw new MalformedException("the ranges of the sparse map overlap or are out of order");
    }
    ranges.add(offset, offset + length);
  }
}
