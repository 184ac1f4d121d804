package io.github.tarfs.internal.codec.xz;

import io.github.tarfs.internal.base.Pipeline;
import io.github.tarfs.internal.codec.RawInput;
import io.github.tarfs.internal.codec.UnitsAhead;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.SequenceInputStream;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.tukaani.xz.ArrayCache;
import org.tukaani.xz.SingleXZInputStream;

/** A block of an xz stream that lies whole in the input's buffer. */
record XzBlock(
    int distance, int unpadded, long mostPlain, int check, long workingMemory, ArrayCache arrays)
    implements UnitsAhead.Unit {
  /** What the library needs beside the dictionary. */
  private static final int TABLES = 256 << 10;

  /** Short enough for the check to find the bytes still in the processor's cache. */
  private static final int STEP = 64 << 10;

  /** Finds the end of a block by the sizes in its chunk headers. */
  static @Nullable XzBlock find(
      RawInput input, int distance, int most, int check, long dictionary, ArrayCache arrays) {
    if (!input.arrived(distance + 1) || input.numberAhead(distance, 1) == 0) {
      return null;
    }
    int size = 4 * ((int) input.numberAhead(distance, 1) + 1);
    long plain = 0;
    // The index follows the last block, so there is always room for a chunk header.
    while (size < most
        && plain < 4L * most
        && input.arrived(distance + size + Lzma2Chunk.SIZES_END)) {
      if (input.numberAhead(distance + size, 1) == 0) {
        XzBlock block =
            new XzBlock(
                distance,
                size + 1 + XzFormat.checkSize(check),
                plain,
                check,
                dictionary + TABLES,
                arrays);
        return input.arrived(distance + block.length()) ? block : null;
      }
      Lzma2Chunk chunk = Lzma2Chunk.at(input.buffer, input.at + distance + size);
      size += chunk.header() + chunk.data();
      plain += chunk.plain();
    }
    return null;
  }

  @Override
  public int length() {
    return unpadded + XzFormat.padding(unpadded);
  }

  /** The block's entry in the index. */
  byte[] record() {
    return XzFormat.record(unpadded, mostPlain);
  }

  @Override
  public int decode(byte[] compressed, byte[] plain, Pipeline<?> pipeline) throws IOException {
    InputStream stream =
        new SequenceInputStream(
            Collections.enumeration(
                List.of(
                    new ByteArrayInputStream(XzFormat.header(check)),
                    new ByteArrayInputStream(compressed),
                    new ByteArrayInputStream(XzFormat.ending(check, 1, record())))));
    try (InputStream block = new SingleXZInputStream(stream, (int) (workingMemory >> 10), arrays)) {
      int size = 0;
      for (int count;
          size < mostPlain
              && (count = block.read(plain, size, (int) Math.min(STEP, mostPlain - size))) > 0; ) {
        size += count;
        pipeline.checkWanted();
      }
      if (block.read() >= 0) {
        throw new IOException("a block is longer than its chunks say");
      }
      return size;
    }
  }
}
