package io.github.tarfs.internal.codec.xz;

import io.github.tarfs.internal.codec.Compression;
import io.github.tarfs.internal.codec.HeapBudget;
import io.github.tarfs.internal.codec.RawInput;
import io.github.tarfs.internal.codec.SeekPoint;
import io.github.tarfs.internal.codec.SeekPointSink;
import io.github.tarfs.internal.codec.UnitDecoder;
import java.io.IOException;
import java.io.InputStream;
import org.jspecify.annotations.Nullable;
import org.tukaani.xz.LZMAInputStream;

/** The {@code .lzma} format that preceded xz: one unit with no checksum. */
public final class LzmaDecoder extends UnitDecoder {
  /** XZ for Java 1.9 leaves an end mark unread if the header gives the size. */
  private static final int MOST_END_MARK = 8;

  private final HeapBudget memory;
  private int mostLeftOver;
  private InputStream stream = InputStream.nullInputStream();

  public LzmaDecoder(RawInput input, @Nullable SeekPointSink found, HeapBudget memory) {
    super(input, SeekPoint.START, found);
    this.memory = memory;
  }

  @Override
  protected boolean beginUnit() throws IOException {
    if (input.position() > 0) {
      if (input.ensure(mostLeftOver + 1)) {
        throw input.strayBytes();
      }
      return false;
    }
    byte properties = (byte) input.nextByte();
    long dictionary = input.number(4);
    long size = input.number(8);
    mostLeftOver = size < 0 ? 0 : MOST_END_MARK;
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
