package io.github.tarfs.internal.codec;

import io.github.tarfs.internal.storage.Source;
import java.io.IOException;
import java.io.OutputStream;

/**
 * The plain bytes of a compressed source, which stays open when this is closed.
 *
 * <p>Reading forwards makes the first pass, which verifies checksums and leaves seek points behind.
 * Whatever it has passed can be read at random, by any number of threads. At a fault the bytes
 * before it are delivered, and stay readable; reading further throws {@link
 * CorruptStreamException}.
 */
public interface Decompressed extends Source {
  /** Runs the first pass to the end of the stream, verifying all checksums. */
  @Override
  long size() throws IOException;

  /** Where the stream ends in the raw bytes, if anything but zeros follows it; else -1. */
  long trailerOffset() throws IOException;

  /** Writes what spares {@link Compression#open} the first pass; leaves {@code out} open. */
  void saveSeekPoints(OutputStream out) throws IOException;
}
