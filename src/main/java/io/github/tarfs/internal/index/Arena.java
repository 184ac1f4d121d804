package io.github.tarfs.internal.index;

/** Records of 32-bit words, each named by the position of its first. 0 names no record. */
public final class Arena {
  final Pages pages = new Pages();

  Arena() {
    pages.grow(Integer.BYTES);
  }

  /** Thrown when names need more than the 8 GiB that a word position can reach. */
  public static final class Full extends RuntimeException {
    private static final long serialVersionUID = 1L;
  }

  int allocate(long words) {
    if (pages.length() / Integer.BYTES + words > Integer.MAX_VALUE) {
      throw new Full();
    }
    return (int) (pages.grow(words * Integer.BYTES) / Integer.BYTES);
  }

  static long wordsFor(int bytes) {
    return (bytes + 3L) / Integer.BYTES;
  }

  static long position(int record, int word) {
    return ((long) record + word) * Integer.BYTES;
  }

  int get(int record, int word) {
    return pages.getInt(position(record, word));
  }

  void set(int record, int word, int value) {
    pages.putInt(position(record, word), value);
  }

  int addBytes(byte[] bytes) {
    int record = allocate(1 + wordsFor(bytes.length));
    set(record, 0, bytes.length);
    pages.put(position(record, 1), bytes, 0, bytes.length);
    return record;
  }

  byte[] bytes(int record) {
    byte[] bytes = new byte[get(record, 0)];
    pages.get(position(record, 1), bytes, 0, bytes.length);
    return bytes;
  }
}
