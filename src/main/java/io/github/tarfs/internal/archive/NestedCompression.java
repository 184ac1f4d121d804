package io.github.tarfs.internal.archive;

import io.github.tarfs.internal.base.Closer;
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

  NestedCompression(Decompressed inner, Decompressed outer) {
    this.inner = inner;
    this.outer = outer;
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
  public void refuseTrailer() throws IOException {
    inner.refuseTrailer();
    outer.refuseTrailer();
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
