package io.github.tarfs.internal.format;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.github.tarfs.internal.bytes.Buffers;
import io.github.tarfs.internal.bytes.Slice;
import io.github.tarfs.internal.bytes.Source;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;

/** Which ranges of a file hold data. They are in order, apart and not empty; the rest is holes. */
public final class SparseMap {
  /** At 40 characters a range, this many keep a written map under the limit for reading it. */
  private static final int MOST_WRITTEN_RANGES = Limits.METADATA_BYTES / 42;

  private final long size;
  private final long[] starts;

  /** How many data bytes come before each range, and last the total. */
  private final long[] before;

  private SparseMap(long size, long[] starts, long[] before) {
    this.size = size;
    this.starts = starts;
    this.before = before;
  }

  /** Collects ranges in order of their starts, joining those that touch or overlap. */
  public static final class Builder {
    private long[] starts = new long[4];
    private long[] before = new long[5];
    private int count;

    /** Where the last range ends. */
    long end() {
      return count == 0 ? 0 : starts[count - 1] + before[count] - before[count - 1];
    }

    public void add(long start, long end) {
      if (count > 0 && start <= end()) {
        before[count] += Math.max(0, end - end());
      } else if (start < end) {
        if (count == starts.length) {
          starts = Arrays.copyOf(starts, 2 * count);
          before = Arrays.copyOf(before, 2 * count + 1);
        }
        starts[count] = start;
        before[count + 1] = before[count] + end - start;
        count++;
      }
    }

    public SparseMap build(long size) {
      return new SparseMap(size, Arrays.copyOf(starts, count), Arrays.copyOf(before, count + 1));
    }
  }

  /** The file's length, holes included. */
  public long size() {
    return size;
  }

  public int count() {
    return starts.length;
  }

  public long start(int range) {
    return starts[range];
  }

  public long end(int range) {
    return starts[range] + before[range + 1] - before[range];
  }

  public long dataBytes() {
    return before[starts.length];
  }

  /**
   * This map with its ranges widened to whole blocks. GNU tar starts each range on a new block and
   * other readers do not, so only such a map reads alike everywhere.
   */
  public SparseMap writable() {
    for (long unit = Blocks.SIZE; ; unit *= 2) {
      Builder wider = new Builder();
      for (int i = 0; i < count(); i++) {
        long gap = -end(i) & (unit - 1);
        wider.add(start(i) & -unit, end(i) + Math.min(gap, size - end(i)));
      }
      if (wider.count <= MOST_WRITTEN_RANGES) {
        return wider.build(size);
      }
    }
  }

  /** The map as sparse format 1.0 stores it before the data, padded to whole blocks. */
  byte[] encode() {
    // GNU tar gives the file its length only if a last, empty range marks the end.
    boolean endsInHole = count() == 0 || end(count() - 1) < size;
    StringBuilder text = new StringBuilder().append(count() + (endsInHole ? 1 : 0)).append('\n');
    for (int i = 0; i < count(); i++) {
      text.append(start(i)).append('\n').append(end(i) - start(i)).append('\n');
    }
    if (endsInHole) {
      text.append(size).append("\n0\n");
    }
    return Arrays.copyOf(text.toString().getBytes(US_ASCII), (int) Blocks.padded(text.length()));
  }

  /** The file's content, given its data ranges stored back to back from {@code dataOffset}. */
  public Source expand(Source archive, long dataOffset) {
    return new Expanded(new Slice(archive, dataOffset, dataBytes()));
  }

  private final class Expanded implements Source {
    private final Source data;

    Expanded(Source data) {
      this.data = data;
    }

    @Override
    public long size() {
      return size;
    }

    @Override
    public int read(long position, ByteBuffer into) throws IOException {
      if (position >= size) {
        return -1;
      }
      int found = Arrays.binarySearch(starts, position);
      int range = found >= 0 ? found : -found - 2;
      if (range >= 0 && position < end(range)) {
        long stored = before[range] + position - start(range);
        return Buffers.readAtMost(data, stored, into, end(range) - position);
      }
      long holeEnd = range + 1 < count() ? start(range + 1) : size;
      int zeros = (int) Math.min(into.remaining(), holeEnd - position);
      Buffers.putZeros(into, zeros);
      return zeros;
    }
  }
}
