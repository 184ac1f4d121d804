package io.github.tarfs.internal.commit;

import io.github.tarfs.internal.base.Scale;
import io.github.tarfs.internal.bytes.Buffers;
import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.content.FileContent;
import io.github.tarfs.internal.format.AppendMarker;
import io.github.tarfs.internal.format.Blocks;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Stops a copy of the archive into itself, which would chase the growing file until the disk is
 * full. Content that looks like the archive is no longer streamed into place, which is harmless if
 * it only looks so. A real copy then catches up with the marker, and that is proof.
 */
final class SelfCopy {
  /** Smaller files are not worth a look. */
  private final int leastSize = Scale.of(1 << 20);

  private final Source file;
  private final long originalSize;

  /** Every marker so far. A copy that reads ahead brings one that has moved on since. */
  private final NavigableMap<Long, AppendMarker> markers = new TreeMap<>();

  private @Nullable FileContent judged;
  private boolean verdict;

  SelfCopy(Source file, long originalSize) {
    this.file = file;
    this.originalSize = originalSize;
  }

  void marked(AppendMarker marker) {
    markers.put(marker.position(), marker);
  }

  /**
   * Tells whether {@code content}, about to get {@code next}, seems to be read from the archive.
   * Fails if it brings the marker that now lies at {@code current}.
   */
  boolean isLikely(FileContent content, long position, ByteBuffer next, long current)
      throws IOException {
    long last = position + next.remaining() - Blocks.SIZE;
    for (Map.Entry<Long, AppendMarker> each = markers.higherEntry(position - Blocks.SIZE);
        each != null && each.getKey() <= last;
        each = markers.higherEntry(each.getKey())) {
      if (completes(each.getValue(), content, position, next)) {
        if (each.getKey() == current) {
          throw new IOException(
              "the archive is being copied into itself; leave it out of the copy");
        }
        judged = content;
        verdict = true;
      }
    }
    if (content == judged) {
      return verdict;
    }
    // Zeros tell nothing, and before the old end the file may have changed since it was read.
    if (position < Math.max(leastSize, originalSize) || Buffers.isZero(next)) {
      return false;
    }
    ByteBuffer head = ByteBuffer.allocate(Blocks.END_SIZE);
    content.readUpTo(0, head);
    judged = content;
    verdict = fileHolds(0, head.flip()) && fileHolds(position, next);
    return verdict;
  }

  /** Earlier writes may have brought the first part of the marker. */
  private static boolean completes(
      AppendMarker marker, FileContent content, long position, ByteBuffer next) throws IOException {
    int earlier = (int) Math.max(0, position - marker.position());
    int offset = (int) Math.max(0, marker.position() - position);
    ByteBuffer block = ByteBuffer.allocate(Blocks.SIZE);
    content.readUpTo(marker.position(), block.slice(0, earlier));
    block.put(earlier, next, next.position() + offset, Blocks.SIZE - earlier);
    return block.equals(marker.encode());
  }

  private boolean fileHolds(long position, ByteBuffer bytes) throws IOException {
    ByteBuffer stored = ByteBuffer.allocate(Math.min(bytes.remaining(), Blocks.END_SIZE));
    file.readUpTo(position, stored);
    return stored.flip().equals(bytes.slice(bytes.position(), stored.capacity()));
  }
}
