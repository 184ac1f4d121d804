package io.github.tarfs.internal.archive;

import io.github.tarfs.internal.base.Closer;
import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.codec.Compression;
import io.github.tarfs.internal.codec.CorruptStreamException;
import io.github.tarfs.internal.seek.Decompressed;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;

/** The plain bytes inside several compressions, each of which reads the one around it. */
public final class NestedCompression implements Decompressed {
  public static final String WHY_READ_ONLY =
      "it is compressed more than once; undo the outer compression to change it";

  private final Decompressed inner;
  private final Decompressed outer;

  private NestedCompression(Decompressed inner, Decompressed outer) {
    this.inner = inner;
    this.outer = outer;
  }

  /** Undoes the compression of {@code raw}, which stays open, and those that lie inside it. */
  public static Decompressed open(Compression outermost, Source raw, ReadOptions options)
      throws IOException {
    Decompressed stream = decompress(outermost, raw, options);
    try {
      for (int layers = 1; layers < Sniffer.MOST_LAYERS; layers++) {
        Compression next = compressionOf(stream);
        if (next == Compression.NONE) {
          break;
        }
        stream = new NestedCompression(decompress(next, stream, options), stream);
      }
      return stream;
    } catch (Throwable e) {
      Closer.closeAfter(e, stream);
      throw e;
    }
  }

  private static Decompressed decompress(Compression format, Source raw, ReadOptions options)
      throws IOException {
    return Decompressed.open(format, raw, options.tempSpace(), options.maxExpandedBytes(), null);
  }

  private static Compression compressionOf(Source stream) throws IOException {
    try {
      return Sniffer.compression(stream);
    } catch (CorruptStreamException e) {
      return Compression.NONE; // the scan meets the fault again, and knows whether to salvage
    }
  }

  @Override
  public long size() throws IOException {
    return inner.size();
  }

  @Override
  public int read(long position, ByteBuffer into) throws IOException {
    return inner.read(position, into);
  }

  @Override
  public long trailerOffset() throws IOException {
    return outer.trailerOffset();
  }

  @Override
  public void saveSeekPoints(OutputStream out) throws IOException {
    throw new IOException("an archive that is compressed more than once has no saved index");
  }

  @Override
  public void close() throws IOException {
    Closer.closeAll(inner, outer);
  }
}
