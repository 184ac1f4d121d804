package io.github.tarfs.internal.codec.xz;

import io.github.tarfs.internal.base.Magic;
import io.github.tarfs.internal.codec.Compression;
import io.github.tarfs.internal.codec.CorruptStreamException;
import io.github.tarfs.internal.codec.HeapBudget;
import io.github.tarfs.internal.codec.RawInput;
import io.github.tarfs.internal.codec.SeekPoint;
import io.github.tarfs.internal.codec.SeekPointSink;
import io.github.tarfs.internal.codec.UnitDecoder;
import java.io.IOException;
import java.io.InputStream;
import java.util.zip.CRC32;
import org.jspecify.annotations.Nullable;
import org.tukaani.xz.ArrayCache;
import org.tukaani.xz.BasicArrayCache;
import org.tukaani.xz.LZMAInputStream;

/** The members of an lzip file: LZMA data between a header and a trailer that sums it up. */
public final class LzipDecoder extends UnitDecoder {
  private static final int VERSION = 1;
  private static final byte LZMA_PROPERTIES = 0x5d;
  private static final int LEAST_DICTIONARY = 4 << 10;
  private static final int MOST_DICTIONARY = 512 << 20;

  private final HeapBudget memory;

  /** XZ for Java 1.9 takes a used dictionary's last byte for the one before the data. */
  private final ArrayCache arrays =
      new BasicArrayCache() {
        @Override
        public byte[] getByteArray(int size, boolean fillWithZeros) {
          return super.getByteArray(size, true);
        }
      };

  private final CRC32 crc = new CRC32();
  private InputStream member = InputStream.nullInputStream();
  private long memberStart;
  private long plainSize;

  public LzipDecoder(
      RawInput input, SeekPoint from, @Nullable SeekPointSink found, HeapBudget memory) {
    super(input, from, found);
    this.memory = memory;
  }

  @Override
  protected boolean beginUnit() throws IOException {
    memberStart = input.position();
    if (!input.beginsWith(Magic.LZIP, 4)) {
      return false;
    }
    offerPoint(8 * memberStart);
    input.pass(4);
    if (input.nextByte() != VERSION) {
      throw input.corrupt("the header has an unknown version");
    }
    int dictionary = dictionarySize(input.nextByte());
    if (dictionary > memory.window()) {
      throw memory.windowTooLarge(Compression.LZIP, dictionary);
    }
    noteFootprint(dictionary);
    crc.reset();
    plainSize = 0;
    try {
      member = new LZMAInputStream(input, -1, LZMA_PROPERTIES, dictionary, null, arrays);
    } catch (OutOfMemoryError e) {
      throw memory.windowTooLarge(Compression.LZIP, dictionary);
    }
    return true;
  }

  /** A power of two, less some sixteenths of it. */
  private int dictionarySize(int coded) throws CorruptStreamException {
    long power = 1L << (coded & 0x1f);
    long size = power - (coded >> 5) * (power / 16);
    if (size < LEAST_DICTIONARY || size > MOST_DICTIONARY) {
      throw input.corrupt("the dictionary size is invalid");
    }
    return (int) size;
  }

  @Override
  protected int readUnit(byte[] into, int offset, int length) throws IOException {
    int count = member.read(into, offset, toTarBlockEnd(length));
    if (count >= 0) {
      crc.update(into, offset, count);
      plainSize += count;
    } else if (input.number(4) != crc.getValue()) {
      throw input.corrupt("the checksum does not match");
    } else if (input.number(8) != plainSize || input.number(8) != input.position() - memberStart) {
      throw input.corrupt("the recorded length does not match");
    }
    return count;
  }

  @Override
  protected boolean hasInputForMore() {
    return input.buffered() >= INPUT_FOR_TAR_BLOCK;
  }
}
