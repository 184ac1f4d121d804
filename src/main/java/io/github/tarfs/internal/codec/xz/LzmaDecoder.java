package io.github.tarfs.internal.codec.xz;

import io.github.tarfs.internal.codec.Compression;
import io.github.tarfs.internal.codec.HeapBudget;
import io.github.tarfs.internal.codec.RawInput;
import io.github.tarfs.internal.codec.SeekPoint;
import io.github.tarfs.internal.codec.UnitDecoder;
import java.io.IOException;
import java.io.InputStream;
import org.tukaani.xz.LZMAInputStream;

/** The {@code .lzma} format that preceded xz: one unit with no checksum. */
public final class LzmaDecoder extends UnitDecoder {
  private final HeapBudget memory;
  private InputStream stream = InputStream.nullInputStream();

  public LzmaDecoder(RawInput input, HeapBudget memory) {
    super(input, SeekPoint.START, null);
    this.memory = memory;
  }

  @Override
  protected boolean beginUnit() throws IOException {
    if (input.position() > 0) {
      return false;
    }
    byte properties = (byte) input.nextByte();
    long dictionary = input.number(4);
    long size = input.number(8);
    long window = size < 0 ? dictionary : Math.min(dictionary, size);
    if (window > Math.min(memory.window(), LZMAInputStream.DICT_SIZE_MAX)) {
      throw memory.windowTooLarge(Compression.LZMA, window);
    }
    noteFootprint(window);
    try {
      LZMAInputStream lzma = new LZMAInputStream(input, size, properties, (int) window);
      // Some encoders write an end mark although the header gives the size.
      lzma.enableRelaxedEndCondition();
      stream = lzma;
    } catch (OutOfMemoryError e) {
      throw memory.windowTooLarge(Compression.LZMA, window);
    }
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
