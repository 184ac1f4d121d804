package io.github.tarfs.internal.codec;

import java.io.IOException;
import java.io.InputStream;
import org.apache.commons.compress.compressors.z.ZCompressorInputStream;

/** The output of {@code compress}: one unit with no checksum, which ends where the file does. */
final class LzwDecoder extends UnitDecoder {
  /** The header and one code. With no end mark, an empty stream cannot be told from a cut one. */
  private static final int LEAST_SIZE = 5;

  private InputStream stream = InputStream.nullInputStream();

  LzwDecoder(RawInput input) {
    super(input, SeekPoint.START, null);
  }

  @Override
  protected boolean beginUnit() throws IOException {
    if (input.position() > 0) {
      if (input.position() < LEAST_SIZE) {
        throw input.cutShort();
      }
      return false;
    }
    input.require(3);
    // The library would size its tables by any width that the header claims.
    int width = input.buffer[input.at + 2] & 0x1f;
    if (width < 9 || width > 16) {
      throw input.corrupt("the code width of " + width + " bits is outside 9..16");
    }
    stream = new ZCompressorInputStream(input);
    return true;
  }

  @Override
  protected int readUnit(byte[] into, int offset, int length) throws IOException {
    return stream.read(into, offset, toTarBlockEnd(length));
  }

  @Override
  protected boolean hasInputForMore() {
    return input.buffered() >= INPUT_FOR_TAR_BLOCK;
  }
}
