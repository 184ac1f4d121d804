package io.github.tarfs.internal.seek;

import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.bytes.TempSpace;
import io.github.tarfs.internal.codec.Compression;
import io.github.tarfs.internal.codec.HeapBudget;
import io.github.tarfs.internal.codec.StaleSeekPointsException;
import java.io.IOException;
import java.io.OutputStream;
import org.jspecify.annotations.Nullable;

/**
 * The plain bytes of a compressed source, which stays open when this is closed.
 *
 * <p>Reading forwards makes the first pass, which verifies checksums and leaves seek points behind.
 * Whatever it has passed can be read at random, by any number of threads. At a fault the bytes
 * before it are delivered, and stay readable; reading further throws {@link
 * CorruptStreamException}.
 */
public interface Decompressed extends Source {
  /**
   * Presents {@code raw} as plain bytes.
   *
   * @param maxExpandedBytes the most that may be put in {@code temp}
   * @param savedSeekPoints what {@link #saveSeekPoints} wrote, open as long as the result
   * @throws StaleSeekPointsException if those are damaged; later reads may throw it too
   */
  static Decompressed open(
      Compression detected,
      Source raw,
      TempSpace temp,
      long maxExpandedBytes,
      @Nullable Source savedSeekPoints)
      throws IOException {
    if (detected == Compression.NONE) {
      throw new IllegalStateException("nothing to decompress");
    }
    Compression format = detected.confirm(raw);
    format.requireAvailable();
    SpooledChunks spool = new SpooledChunks(temp, maxExpandedBytes);
    return savedSeekPoints == null
        ? ScannedSource.open(format, raw, spool, HeapBudget.ofThisJvm())
        : RestoredSource.open(format, raw, spool, HeapBudget.ofThisJvm(), savedSeekPoints);
  }

  /** Tells, by a checksum of every byte, whether saved seek points were made from {@code raw}. */
  static boolean isSourceOf(Source savedSeekPoints, Compression detected, Source raw)
      throws IOException {
    try {
      new SavedPoints(savedSeekPoints, detected.confirm(raw), raw.size()).checkAll(raw);
      return true;
    } catch (StaleSeekPointsException e) {
      return false;
    }
  }

  /** Runs the first pass to the end of the stream, verifying all checksums. */
  @Override
  long size() throws IOException;

  /** Where the stream ends in the raw bytes, if anything but zeros follows it; else -1. */
  long trailerOffset() throws IOException;

  /** Writes what spares {@link #open} the first pass; leaves {@code out} open. */
  void saveSeekPoints(OutputStream out) throws IOException;
}
