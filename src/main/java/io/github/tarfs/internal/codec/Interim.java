package io.github.tarfs.internal.codec;

import io.github.tarfs.internal.storage.Source;
import io.github.tarfs.internal.storage.SourceStream;
import io.github.tarfs.internal.storage.Store;
import io.github.tarfs.internal.storage.TempSpace;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import org.apache.commons.compress.compressors.CompressorStreamFactory;
import org.jspecify.annotations.Nullable;

/** Decompresses everything into temporary space at once. */
final class Interim implements Decompressed {
  private final Store store;
  private @Nullable IOException fault;

  Interim(Compression format, Source raw, TempSpace temp) throws IOException {
    store = temp.newStore();
    SourceStream source = new SourceStream(raw, 0);
    try (InputStream in =
        new CompressorStreamFactory(true)
            .createCompressorInputStream(name(format), new BufferedInputStream(source))) {
      byte[] bytes = new byte[8192];
      for (int n; (n = in.read(bytes)) >= 0; ) {
        store.write(store.size(), ByteBuffer.wrap(bytes, 0, n));
      }
    } catch (IOException e) {
      if (!String.valueOf(e.getMessage()).contains("arbage")) {
        fault = new CorruptStreamException(format, e.toString(), source.position());
      }
    }
  }

  private static String name(Compression format) {
    return switch (format) {
      case GZIP -> "gz";
      case LZ4 -> "lz4-framed";
      case COMPRESS -> "z";
      default -> format.label();
    };
  }

  static OutputStream compress(Compression format, OutputStream out) throws IOException {
    return new CompressorStreamFactory().createCompressorOutputStream(name(format), out);
  }

  @Override
  public long size() throws IOException {
    if (fault != null) {
      throw fault;
    }
    return store.size();
  }

  @Override
  public int read(long position, ByteBuffer into) throws IOException {
    return position >= store.size() && position >= size() ? -1 : store.read(position, into);
  }

  @Override
  public long trailerOffset() {
    return -1;
  }

  @Override
  public void saveSeekPoints(OutputStream out) {}

  @Override
  public void close() throws IOException {
    store.close();
  }
}
