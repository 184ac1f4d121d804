package io.github.tarfs.internal.archive;

import io.github.tarfs.internal.base.Closer;
import io.github.tarfs.internal.base.Option;
import io.github.tarfs.internal.codec.LimitException;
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
  private final long limit;

  NestedCompression(Decompressed inner, Decompressed outer, long limit) {
    this.inner = inner;
    this.outer = outer;
    this.limit = limit;
  }

  /** The ratios of the layers multiply, so a few bytes could keep a reader busy for days. */
  private void requireWithinLimit(long position) throws IOException {
    if (position >= limit && inner.read(limit, ByteBuffer.allocate(1)) > 0) {
      String shown = Option.MAX_EXPANDED_BYTES.bare() + " = " + limit;
      throw new LimitException(
          "the archive is compressed more than once, and expands to more than " + shown);
    }
  }

  @Override
  public long size() throws IOException {
    requireWithinLimit(Long.MAX_VALUE);
    return inner.size();
  }

  @Override
  public int read(long position, ByteBuffer into) throws IOException {
    requireWithinLimit(position);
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
