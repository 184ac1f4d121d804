package io.github.tarfs.internal.codec;

/**
 * How much of the heap each part of reading may take.
 *
 * @param heap the size of the heap, which tests set lower than it is
 */
public record HeapBudget(long heap) {
  private static final long MOST_WINDOW = 2L << 30;

  public static HeapBudget ofThisJvm() {
    return new HeapBudget(Runtime.getRuntime().maxMemory());
  }

  /** For the seek points of all open archives together. */
  public long seekPoints() {
    return Math.min(heap / 4, 256L << 20);
  }

  /** For decoded chunks. A block longer than this is not worth seeking to. */
  public long cache() {
    return Math.max(5L << 20, Math.min(heap / 8, 64L << 20));
  }

  /** For all that a stream decodes to, if other jobs leave room. */
  public long wholeStream() {
    return heap / 8;
  }

  /** For the decoders of one archive. */
  public long coders() {
    return heap / 4;
  }

  public long window() {
    return Math.min(MOST_WINDOW, heap / 4 * 3);
  }

  public LimitException windowTooLarge(Compression format, long needed) {
    String limit =
        needed > MOST_WINDOW
            ? "the limit of 2 GiB"
            : "this heap of " + (heap >> 20) + " MiB can hold (see -Xmx)";
    return new LimitException(
        "the %s stream needs a decompressor window of %s MiB, more than %s"
            .formatted(format.label(), needed >> 20, limit));
  }

  void requireRoomToCompress(Compression format, int level, long needed) throws LimitException {
    if (needed > heap / 4 * 3) {
      throw new LimitException(
          "%s at level %s needs a heap of %s MiB, but this one has %s MiB: raise -Xmx or lower the level"
              .formatted(format.label(), level, ((needed / 3 * 4) >> 20) + 1, heap >> 20));
    }
  }
}
