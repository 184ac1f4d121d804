package io.github.tarfs.internal.codec.gzip;

import io.github.tarfs.internal.codec.CorruptStreamException;
import io.github.tarfs.internal.codec.RawInput;
import java.io.IOException;

/** Compressed bytes read as deflate packs them, lowest bit first. */
final class BitInput {
  final RawInput bytes;

  /** How many bits of the next byte are used up. */
  int used;

  BitInput(RawInput bytes) {
    this.bytes = bytes;
  }

  long position() {
    return 8 * bytes.position() + used;
  }

  /** The next bits, at most 16; those past the end of the input are arbitrary. */
  int peek(int count) throws IOException {
    bytes.ensure(3);
    byte[] buffer = bytes.buffer;
    int at = bytes.at;
    int word = (buffer[at] & 0xff) | (buffer[at + 1] & 0xff) << 8 | buffer[at + 2] << 16;
    return word >>> used & ((1 << count) - 1);
  }

  int take(int count) throws IOException {
    int value = peek(count);
    moveTo(8 * bytes.at + used + count);
    return value;
  }

  /** Moves to a bit of the buffer; fails if that is past the end of the input. */
  void moveTo(int bit) throws CorruptStreamException {
    if (bit > 8 * bytes.limit) {
      throw bytes.cutShort();
    }
    bytes.at = bit >>> 3;
    used = bit & 7;
  }

  void alignToByte() throws IOException {
    take(-used & 7);
  }
}
