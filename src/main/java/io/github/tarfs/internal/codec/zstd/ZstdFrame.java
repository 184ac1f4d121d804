package io.github.tarfs.internal.codec.zstd;

import com.github.luben.zstd.ZstdDecompressCtx;
import io.github.tarfs.internal.base.Magic;
import io.github.tarfs.internal.base.Pipeline;
import io.github.tarfs.internal.codec.RawInput;
import io.github.tarfs.internal.codec.UnitsAhead;
import org.jspecify.annotations.Nullable;

/** A zstd frame that lies whole in the input's buffer, and the layout of any frame (RFC 8878). */
record ZstdFrame(int distance, int length, long mostPlain) implements UnitsAhead.Unit {
  /** The magic number and the descriptor, which tells the size of the header. */
  static final int HEADER_START = 5;

  static final int BLOCK_HEADER = 3;

  private static final int SINGLE_SEGMENT = 0x20;
  private static final int HAS_CHECKSUM = 4;
  private static final int RUN_BLOCK = 1;
  private static final int MOST_BLOCK = 128 << 10;

  /** A larger frame is decoded sooner through its window than into fresh memory. */
  private static final int MOST_PLAIN = 32 << 20;

  /** Finds the end of a frame by the sizes in its block headers. */
  static @Nullable ZstdFrame find(RawInput input, int distance, int most) {
    long start = distance;
    int end = distance + most;
    while (start < end && input.arrived((int) start + 8)) {
      int magic = (int) input.numberAhead((int) start, 4);
      if (!Magic.isSkippable(magic)) {
        return magic == Magic.ZSTD ? measure(input, (int) start, end) : null;
      }
      start += 8 + input.numberAhead((int) start + 4, 4);
    }
    return null;
  }

  private static @Nullable ZstdFrame measure(RawInput input, int start, int end) {
    int descriptor = (int) input.numberAhead(start + 4, 1);
    int at = start + headerSize(descriptor);
    for (long plain = MOST_BLOCK;
        at < end && plain <= MOST_PLAIN && input.arrived(at + BLOCK_HEADER);
        plain += MOST_BLOCK) {
      int header = (int) input.numberAhead(at, BLOCK_HEADER);
      at += blockSize(header);
      if (isLast(header)) {
        at += checksumSize(descriptor);
        // A lone block may be tiny, and then its size is all that shows it.
        boolean tiny = plain == MOST_BLOCK && at - start < MOST_BLOCK / 16;
        return !tiny && input.arrived(at) ? new ZstdFrame(start, at - start, plain) : null;
      }
    }
    return null;
  }

  static int headerSize(int descriptor) {
    return HEADER_START
        + (isSingleSegment(descriptor) ? 0 : 1)
        + dictionaryBytes(descriptor)
        + sizeBytes(descriptor);
  }

  /** The window of the frame whose header is next in the input's buffer. */
  static long window(RawInput input, int descriptor) {
    if (!isSingleSegment(descriptor)) {
      int coded = (int) input.numberAhead(HEADER_START, 1);
      return (8L + (coded & 7)) << (7 + (coded >> 3));
    }
    // The content size, near enough: its two-byte form counts from 256.
    long size =
        input.numberAhead(headerSize(descriptor) - sizeBytes(descriptor), sizeBytes(descriptor));
    return size < 0 ? Long.MAX_VALUE : size;
  }

  /** The number of the dictionary that the same frame needs, or 0. */
  static long dictionary(RawInput input, int descriptor) {
    int bytes = dictionaryBytes(descriptor);
    return input.numberAhead(headerSize(descriptor) - sizeBytes(descriptor) - bytes, bytes);
  }

  private static int dictionaryBytes(int descriptor) {
    return (1 << (descriptor & 3)) >> 1;
  }

  static int checksumSize(int descriptor) {
    return (descriptor & HAS_CHECKSUM) != 0 ? 4 : 0;
  }

  static int blockSize(int header) {
    return BLOCK_HEADER + ((header >> 1 & 3) == RUN_BLOCK ? 1 : header >> 3);
  }

  static boolean isLast(int header) {
    return (header & 1) != 0;
  }

  private static boolean isSingleSegment(int descriptor) {
    return (descriptor & SINGLE_SEGMENT) != 0;
  }

  private static int sizeBytes(int descriptor) {
    return descriptor >> 6 == 0 ? (isSingleSegment(descriptor) ? 1 : 0) : 1 << (descriptor >> 6);
  }

  @Override
  public long workingMemory() {
    return 0;
  }

  @Override
  public int decode(byte[] compressed, byte[] plain, Pipeline<?> pipeline) {
    try (ZstdDecompressCtx context = new ZstdDecompressCtx()) {
      return context.decompressByteArray(plain, 0, plain.length, compressed, 0, length);
    }
  }
}
