package io.github.tarfs.internal.codec.xz;

import io.github.tarfs.internal.codec.Encoder;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import org.jspecify.annotations.Nullable;
import org.tukaani.xz.ArrayCache;
import org.tukaani.xz.BasicArrayCache;
import org.tukaani.xz.FinishableWrapperOutputStream;
import org.tukaani.xz.LZMA2Options;

/** Writes a single xz stream of blocks that state their sizes, as {@code xz -T} does. */
public final class XzEncoder implements Encoder {
  /** The largest with which an encoder still fits in a heap of 64 MB. */
  private static final int DEFAULT_DICTIONARY = 2 << 20;

  private static final int LEAST_BLOCK = 4 << 20;
  private static final int STEP = 256 << 10;
  private static final int ONE_FILTER_AND_BOTH_SIZES = 0xc0;
  private static final int LZMA2 = 0x21;

  private final LZMA2Options preset;
  private final ArrayCache arrays = new BasicArrayCache();
  private final ByteArrayOutputStream records = new ByteArrayOutputStream();
  private long blockCount;

  public XzEncoder(@Nullable Integer level) {
    try {
      preset = new LZMA2Options(level != null ? level : LZMA2Options.PRESET_DEFAULT);
      if (level == null) {
        preset.setDictSize(DEFAULT_DICTIONARY);
      }
    } catch (IOException e) {
      throw new IllegalArgumentException(e.getMessage(), e);
    }
  }

  @Override
  public int blockSize() {
    return Math.max(LEAST_BLOCK, 2 * preset.getDictSize());
  }

  @Override
  public long workingMemory() {
    return (long) preset.getEncoderMemoryUsage() << 10;
  }

  @Override
  public byte[] header() {
    return XzFormat.header(XzFormat.CHECK_CRC32);
  }

  @Override
  public Job job(byte[] block, int length) {
    return pipeline -> {
      LZMA2Options options = (LZMA2Options) preset.clone();
      options.setDictSize(
          Math.max(LZMA2Options.DICT_SIZE_MIN, Math.min(length, preset.getDictSize())));
      // This one grows without copying, which matters in a small heap.
      var data = new org.apache.commons.io.output.ByteArrayOutputStream();
      OutputStream lzma2 = options.getOutputStream(new FinishableWrapperOutputStream(data), arrays);
      for (int at = 0; at < length; at += STEP) {
        pipeline.checkWanted();
        lzma2.write(block, at, Math.min(STEP, length - at));
      }
      lzma2.close();
      byte[] header = blockHeader(data.size(), length);
      byte[] check = XzFormat.checksum(block, length);
      return out -> {
        out.write(header);
        data.writeTo(out);
        out.write(new byte[XzFormat.padding(data.size())]);
        out.write(check);
        records.write(XzFormat.record((long) header.length + data.size() + check.length, length));
        blockCount++;
      };
    };
  }

  private byte[] blockHeader(int compressedSize, int plainSize) {
    byte[] sizes = XzFormat.record(compressedSize, plainSize);
    int dictionaryCode = 2 * (Integer.numberOfTrailingZeros(preset.getDictSize()) - 12);
    byte[] filter = {LZMA2, 1, (byte) dictionaryCode};
    ByteArrayOutputStream header = new ByteArrayOutputStream();
    header.write((2 + sizes.length + filter.length + 3) / 4);
    header.write(ONE_FILTER_AND_BOTH_SIZES);
    header.writeBytes(sizes);
    header.writeBytes(filter);
    XzFormat.seal(header);
    return header.toByteArray();
  }

  @Override
  public byte[] ending() {
    return XzFormat.ending(XzFormat.CHECK_CRC32, blockCount, records.toByteArray());
  }
}
