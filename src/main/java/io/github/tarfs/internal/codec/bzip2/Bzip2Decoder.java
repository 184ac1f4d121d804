package io.github.tarfs.internal.codec.bzip2;

import io.github.tarfs.internal.base.Task;
import io.github.tarfs.internal.base.Workers;
import io.github.tarfs.internal.codec.Compression;
import io.github.tarfs.internal.codec.CorruptStreamException;
import io.github.tarfs.internal.codec.HeapBudget;
import io.github.tarfs.internal.codec.RawInput;
import io.github.tarfs.internal.codec.SeekPoint;
import io.github.tarfs.internal.codec.SeekPointSink;
import io.github.tarfs.internal.codec.UnitDecoder;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/** The blocks of a bzip2 file. They are slow to decode, so a long pass does several at once. */
public final class Bzip2Decoder extends UnitDecoder {
  private record Pending(Bzip2Block block, Task<@Nullable InputStream> plain) {}

  private final Bzip2Scanner scanner;
  private final int threads;
  private final Deque<Pending> ahead = new ArrayDeque<>();
  private @Nullable Workers workers;
  private boolean begun;

  /** Met while looking ahead; it counts only if all the blocks before it were cut out rightly. */
  private @Nullable CorruptStreamException faultAhead;

  private InputStream decoded = InputStream.nullInputStream();

  public Bzip2Decoder(
      RawInput input, SeekPoint from, @Nullable SeekPointSink found, HeapBudget memory) {
    super(input, from, found);
    scanner = new Bzip2Scanner(input, from);
    threads = memory.threadsFor(Bzip2Block.FOOTPRINT);
    noteFootprint(Bzip2Block.FOOTPRINT);
  }

  @Override
  protected boolean beginUnit() throws IOException {
    decoded = InputStream.nullInputStream();
    // A small archive is a single block, and starts no thread.
    lookAhead(begun && Math.min(threads, cores()) > 1 ? threads + 1 : 1);
    begun = true;
    Pending next = ahead.poll();
    if (next == null) {
      if (faultAhead != null) {
        throw faultAhead;
      }
      return false;
    }
    Bzip2Block block = next.block;
    InputStream plain = next.plain.join();
    decoded = plain != null ? plain : recover(block);
    offerPoint(8 * block.start() + block.firstBit(), (byte) block.level());
    return true;
  }

  private void lookAhead(int count) throws IOException {
    try {
      while (faultAhead == null && ahead.size() < count) {
        if (!ahead.isEmpty()) {
          input.keepFrom(ahead.element().block.start());
        }
        Bzip2Block block = scanner.next(ahead.isEmpty());
        if (block == null) {
          return;
        }
        Task<@Nullable InputStream> plain = new Task<>(block::decode);
        ahead.add(new Pending(block, plain));
        if (count > 1) {
          workers().execute(plain);
        }
      }
    } catch (CorruptStreamException e) {
      faultAhead = e;
    }
  }

  private Workers workers() {
    if (workers == null) {
      workers = new Workers(threads, "codec");
    }
    return workers;
  }

  /** Data can look like a mark, and a real mark can be damaged or cut off. */
  private InputStream recover(Bzip2Block misjudged) throws IOException {
    ahead.forEach(pending -> pending.plain.cancel());
    ahead.clear();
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
    if (workers != null) {
      workers.stop();
    }
  }
}
