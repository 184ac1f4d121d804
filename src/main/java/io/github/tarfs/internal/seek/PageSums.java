package io.github.tarfs.internal.seek;

import java.io.IOException;
import java.util.Arrays;

/** Page checksums that are learnt in order, as the first pass reads. */
final class PageSums implements RawPages.Sums {
  private int[] sums = new int[16];
  private int count;

  @Override
  public synchronized void check(long page, int sum) throws IOException {
    if (page == count) {
      if (count == sums.length) {
        sums = Arrays.copyOf(sums, 2 * count);
      }
      sums[count++] = sum;
    } else if (page < count && sums[(int) page] != sum) {
      throw new IOException("the compressed archive has changed since it was opened");
    }
  }

  synchronized int[] toArray() {
    return Arrays.copyOf(sums, count);
  }
}
