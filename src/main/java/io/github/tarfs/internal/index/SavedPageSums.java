package io.github.tarfs.internal.index;

import io.github.tarfs.internal.format.Window;
import io.github.tarfs.internal.storage.Source;
import java.io.IOException;
import java.nio.ByteBuffer;

/** The checksums of a compressed file that its seek points hold; see docs/stored-formats.md. */
final class SavedPageSums {
  private static final int COUNTS = 60;
  private static final int HEADER = 80;
  private static final int POINT = 32;
  private static final int SHEET = 4096;

  private SavedPageSums() {}

  /** Tells whether the file is the one that the points, whose header is sound, were made from. */
  static boolean match(Source seekPoints, Source file) throws IOException {
    ByteBuffer counts = ByteBuffer.wrap(seekPoints.readBytes(COUNTS, 3 * Integer.BYTES));
    byte[] page = new byte[1 << counts.getInt()];
    long at = (long) counts.getInt() * POINT;
    int pages = counts.getInt();
    Window sums = new Window(seekPoints);
    byte[] sum = new byte[Integer.BYTES];
    for (long number = 0; number < pages; number++, at += Integer.BYTES) {
      int length = file.readUpTo(number * page.length, ByteBuffer.wrap(page));
      if (sums.copy(HEADER + at + at / SHEET * Integer.BYTES, sum) < sum.length
          || ByteBuffer.wrap(sum).getInt() != Fingerprints.of(page, length)) {
        return false;
      }
    }
    return true;
  }
}
