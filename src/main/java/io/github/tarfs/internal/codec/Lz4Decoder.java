package io.github.tarfs.internal.codec;

import java.io.IOException;
import java.io.InputStream;
import org.apache.commons.compress.compressors.lz4.BlockLZ4CompressorInputStream;
import org.apache.commons.compress.compressors.lz4.FramedLZ4CompressorInputStream;
import org.apache.commons.io.input.BoundedInputStream;
import org.jspecify.annotations.Nullable;

/** The frames of an lz4 file, and the blocks of the legacy format that {@code lz4 -l} writes. */
final class Lz4Decoder extends UnitDecoder {
  private static final int LEGACY_BLOCK = 8 << 20;
  private static final int MOST_LEGACY_COMPRESSED = LEGACY_BLOCK + LEGACY_BLOCK / 255 + 16;
  private static final byte IN_LEGACY_FRAME = 1;

  private InputStream unit = InputStream.nullInputStream();
  private boolean legacy;
  private long legacyBlockEnd;

  Lz4Decoder(RawInput input, SeekPoint from, @Nullable SeekPointSink found) {
    super(input, from, found);
    legacy = from.state().length > 0;
  }

  @Override
  protected boolean beginUnit() throws IOException {
    if (input.position() < legacyBlockEnd) {
      throw input.cutShort();
    }
    int next = input.passSkippableFrames();
    for (; next == Magic.LZ4_LEGACY; next = input.passSkippableFrames()) {
      input.pass(4);
      legacy = true;
    }
    long start = input.position();
    if (next == Magic.LZ4) {
      legacy = false;
      offerPoint(8 * start);
      unit = new FramedLZ4CompressorInputStream(input, false);
      return true;
    }
    // A legacy frame has no end mark: it ends at whatever cannot be the size of a block.
    if (legacy && next > 0 && next <= MOST_LEGACY_COMPRESSED) {
      offerPoint(8 * start, IN_LEGACY_FRAME);
      input.pass(4);
      legacyBlockEnd = input.position() + next;
      unit =
          new BlockLZ4CompressorInputStream(
              BoundedInputStream.builder().setInputStream(input).setMaxCount(next).get());
      return true;
    }
    input.refuseCut(Magic.LZ4, 4);
    if (start == 0) {
      throw input.corrupt("there is no lz4 frame");
    }
    return false;
  }

  @Override
  protected int readUnit(byte[] into, int offset, int length) throws IOException {
    return unit.read(into, offset, length);
  }
}
