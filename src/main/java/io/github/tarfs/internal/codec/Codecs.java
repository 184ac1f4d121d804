package io.github.tarfs.internal.codec;

import io.github.tarfs.internal.codec.bzip2.Bzip2Decoder;
import io.github.tarfs.internal.codec.bzip2.Bzip2Encoder;
import io.github.tarfs.internal.codec.gzip.GzipDecoder;
import io.github.tarfs.internal.codec.gzip.GzipEncoder;
import io.github.tarfs.internal.codec.lz4.Lz4Decoder;
import io.github.tarfs.internal.codec.xz.LzipDecoder;
import io.github.tarfs.internal.codec.xz.LzmaDecoder;
import io.github.tarfs.internal.codec.xz.XzDecoder;
import io.github.tarfs.internal.codec.xz.XzEncoder;
import io.github.tarfs.internal.codec.zstd.ZstdDecoder;
import io.github.tarfs.internal.codec.zstd.ZstdEncoder;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Creates decoders and encoders. Only the class of the format asked for is ever loaded. */
public final class Codecs {
  private Codecs() {}

  /**
   * Decodes from a point that the input is at. {@code found} is given for a first pass, and
   * collects seek points.
   */
  public static Decoder decoder(
      RawInput input, SeekPoint from, @Nullable SeekPointSink found, HeapBudget memory)
      throws IOException {
    try {
      return switch (input.format) {
        case GZIP -> new GzipDecoder(input, from, found);
        case BZIP2 -> new Bzip2Decoder(input, from, found);
        case XZ -> new XzDecoder(input, from, found, memory);
        case ZSTD -> new ZstdDecoder(input, from, found, memory);
        case LZMA -> new LzmaDecoder(input, found, memory);
        case LZIP -> new LzipDecoder(input, from, found, memory);
        case LZ4 -> new Lz4Decoder(input, from, found, memory, Library.LZ4.isPresent());
        case COMPRESS -> new LzwDecoder(input);
        default -> throw new IllegalArgumentException("no decoder for " + input.format.label());
      };
    } catch (LinkageError e) {
      throw input.format.unusable(e);
    }
  }

  /** Without a level, each format has its own default. */
  public static Encoder encoder(Compression format, @Nullable Integer level) {
    return switch (format) {
      case GZIP -> new GzipEncoder(level);
      case BZIP2 -> new Bzip2Encoder(level);
      case XZ -> new XzEncoder(level);
      case ZSTD -> new ZstdEncoder(level);
      default -> throw new IllegalArgumentException("no encoder for " + format.label());
    };
  }
}
