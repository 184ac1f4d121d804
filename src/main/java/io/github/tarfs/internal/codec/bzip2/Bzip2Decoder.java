package io.github.tarfs.internal.codec.bzip2;

import io.github.tarfs.internal.base.Pipeline;
import io.github.tarfs.internal.codec.Compression;
import io.github.tarfs.internal.codec.CorruptStreamException;
import io.github.tarfs.internal.codec.RawInput;
import io.github.tarfs.internal.codec.SeekPoint;
import io.github.tarfs.internal.codec.SeekPointSink;
import io.github.tarfs.internal.codec.UnitDecoder;
import java.io.IOException;
import java.io.InputStream;
import org.jspecify.annotations.Nullable;

/** The blocks of a bzip2 file. They are slow to decode, so a long pass does several at once. */
public final class Bzip2Decoder extends UnitDecoder {
  private record Decoded(Bzip2Block block, @Nullable InputStream plain) {}

  private final Bzip2Scanner scanner;
  private final Pipeline<Decoded> ahead;
  private boolean begun;

  /** Met while looking ahead; it counts only if all the blocks before it were cut out rightly. */
  private @Nullable CorruptStreamException faultAhead;

  private InputStream decoded = InputStream.nullInputStream();

  public Bzip2Decoder(RawInput input, SeekPoint from, @Nullable SeekPointSink found) {
    super(input, from, found);
    scanner = new Bzip2Scanner(input, from);
    ahead = input.newPipeline();
    noteFootprint(Bzip2Block.FOOTPRINT);
  }

  @Override
  protected boolean beginUnit() throws IOException {
    decoded = InputStream.nullInputStream();
    // A small archive is a single block, and starts no thread.
    lookAhead(begun && usesAllCores());
    begun = true;
    if (ahead.isEmpty()) {
      if (faultAhead != null) {
        throw faultAhead;
      }
      return false;
    }
    Decoded next = ahead.take();
    Bzip2Block block = next.block;
    input.keepFrom(block.start());
    decoded = next.plain != null ? next.plain : recover(block);
    offerPoint(8 * block.start() + block.firstBit(), (byte) block.level());
    return true;
  }

  private void lookAhead(boolean onThreads) throws IOException {
    try {
      while (faultAhead == null && (ahead.isEmpty() || (onThreads && !ahead.isFull()))) {
        Bzip2Block block = scanner.next(ahead.isEmpty());
        if (block == null) {
          return;
        } else if (onThreads) {
          ahead.add(Bzip2Block.FOOTPRINT, () -> new Decoded(block, block.decode()));
        } else {
          ahead.addAndRun(Bzip2Block.FOOTPRINT, () -> new Decoded(block, block.decode()));
        }
      }
    } catch (CorruptStreamException e) {
      faultAhead = e;
    }
  }

  /** Data can look like a mark, and a real mark can be damaged or cut off. */
  private InputStream recover(Bzip2Block misjudged) throws IOException {
    while (!ahead.isEmpty()) {
      ahead.remove();
    }
    faultAhead = null;
    Bzip2Block widest = scanner.widest(misjudged);
    int end = widest.roughEnd();
    for (int bit = Math.min(end, widest.endBit());
        bit > Math.max(widest.firstBit(), end - 8);
        bit--) {
      Bzip2Block block = widest.endingAt(bit);
      InputStream plain = block.decode();
      if (plain != null) {
        scanner.continueAfter(block);
        return plain;
      }
    }
    throw end > widest.endBit() && !input.ensure(1)
        ? input.cutShort()
        : new CorruptStreamException(
            Compression.BZIP2, "a block fails its checksum", widest.start());
  }

  @Override
  protected int readUnit(byte[] into, int offset, int length) throws IOException {
    return decoded.read(into, offset, length);
  }

  @Override
  public void close() {
    ahead.close();
    super.close();
  }
}
