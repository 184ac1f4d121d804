package io.github.tarfs.internal.codec.xz;

/** The sizes of a chunk of an xz block: its header, the data that follows, and what comes out. */
record Lzma2Chunk(int header, int data, int plain) {
  /** How many bytes of a header tell all the sizes, at most. */
  static final int SIZES_END = 5;

  static boolean isStored(int control) {
    return control < 0x80;
  }

  static Lzma2Chunk at(byte[] bytes, int at) {
    int control = bytes[at] & 0xff;
    int size = size(bytes, at + 1);
    return isStored(control)
        ? new Lzma2Chunk(3, size, size)
        : new Lzma2Chunk(
            control >= 0xc0 ? 6 : 5, size(bytes, at + 3), ((control & 0x1f) << 16) + size);
  }

  private static int size(byte[] bytes, int at) {
    return ((bytes[at] & 0xff) << 8 | (bytes[at + 1] & 0xff)) + 1;
  }
}
