package io.github.tarfs.internal.seek;

import static io.github.tarfs.internal.base.Causes.withCause;

import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.codec.Codecs;
import io.github.tarfs.internal.codec.Compression;
import io.github.tarfs.internal.codec.CorruptStreamException;
import io.github.tarfs.internal.codec.Decoder;
import io.github.tarfs.internal.codec.HeapBudget;
import io.github.tarfs.internal.codec.RawInput;
import io.github.tarfs.internal.codec.SeekPoint;
import io.github.tarfs.internal.codec.StaleSeekPointsException;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;

/** A stream opened with saved seek points, which needs no first pass. */
final class RestoredSource extends ChunkedSource {
  private final SavedPoints saved;

  private RestoredSource(CompressedStream stream, SavedPoints saved, SpooledChunks spool) {
    super(stream, saved, spool, /* makesFirstPass= */ false);
    this.saved = saved;
  }

  static Decompressed open(
      Compression format, Source raw, SpooledChunks spool, HeapBudget memory, Source blob)
      throws IOException {
    long size = raw.size();
    SavedPoints saved = new SavedPoints(blob, format, size);
    RawPages pages = new RawPages(raw, size, saved.pageShift(), saved);
    CompressedStream stream = new CompressedStream(format, pages, memory);
    if (saved.decoded().trailerOffset() >= 0) {
      checkTrailer(stream, saved.decoded().trailerOffset());
    }
    return new RestoredSource(stream, saved, spool);
  }

  /** Earlier releases took a damaged frame for the end of the stream, and saved points so far. */
  private static void checkTrailer(CompressedStream stream, long offset) throws IOException {
    RawInput input = stream.newInput();
    input.seek(offset);
    try (Decoder rest = Codecs.decoder(input, SeekPoint.START, null, stream.memory())) {
      if (rest.read(new byte[1], 0, 1) >= 0) {
        throw new StaleSeekPointsException("the stream goes on behind them");
      }
    } catch (CorruptStreamException e) {
      throw withCause(new StaleSeekPointsException("they end at damage"), e);
    }
  }

  @Override
  DecodedExtent reach(long position) {
    return saved.decoded();
  }

  @Override
  int decodeAgain(long position, ByteBuffer into, DecodedExtent decoded) throws IOException {
    try {
      return super.decodeAgain(position, into, decoded);
    } catch (CorruptStreamException e) {
      // Points are saved only for a sound stream, so they cannot be this one's.
      throw withCause(new StaleSeekPointsException("they lead nowhere"), e);
    }
  }

  @Override
  public void saveSeekPoints(OutputStream out) throws IOException {
    saved.copyTo(out);
  }
}
