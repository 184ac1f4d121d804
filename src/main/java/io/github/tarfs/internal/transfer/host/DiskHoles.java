package io.github.tarfs.internal.transfer.host;

import io.github.tarfs.internal.bytes.Buffers;
import io.github.tarfs.internal.transfer.ends.Content;
import io.github.tarfs.internal.transfer.ends.ZeroRuns;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;

/**
 * Tells whether a file on a Unix disk really has holes. Java shows no block count, so this asks
 * {@code du}, and only about a file in which a few probes have found zeros.
 */
final class DiskHoles {
  private static final int STRIDE = 256 << 10;
  private static final int PROBE = 4 << 10;

  /** Beside reading a file of this size, starting a program costs little. */
  private static final long WORTH_ASKING = 64 << 20;

  private DiskHoles() {}

  static boolean exist(Path path, Content content, long size) throws IOException {
    if (size < WORTH_ASKING && !probesFindZeros(content, size)) {
      return false;
    }
    try {
      String usage = Programs.run(path, name -> List.of("du", "-k", "-L", name));
      return Long.parseLong(usage.split("\\s", 2)[0]) * 1024 <= size - ZeroRuns.LEAST_HOLES;
    } catch (InterruptedIOException e) {
      throw e;
    } catch (IOException | NumberFormatException e) {
      return false; // it cannot be told
    }
  }

  private static boolean probesFindZeros(Content content, long size) throws IOException {
    ByteBuffer probe = ByteBuffer.allocate(PROBE);
    // The odd step keeps the probes from all meeting the data of a regular pattern.
    for (long at = PROBE; at + PROBE <= size; at += STRIDE - PROBE) {
      content.fill(at, probe.clear());
      if (Buffers.isZero(probe.flip())) {
        return true;
      }
    }
    return false;
  }
}
