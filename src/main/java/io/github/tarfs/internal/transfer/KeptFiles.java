package io.github.tarfs.internal.transfer;

import io.github.tarfs.internal.bytes.ArraySource;
import io.github.tarfs.internal.bytes.Slice;
import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.bytes.Store;
import io.github.tarfs.internal.bytes.TempSpace;
import io.github.tarfs.internal.transfer.ends.Content;
import io.github.tarfs.internal.transfer.ends.ContentCopier;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.AccessDeniedException;
import java.util.HashMap;
import java.util.Map;
import org.apache.commons.io.IOUtils;
import org.apache.commons.io.function.IOSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Files of a stream that have no copy in the target, kept in case a hard link to one follows. That
 * is rare, so they get a little memory, and only those that stripping drops get temporary space.
 */
final class KeptFiles implements Closeable {
  private static final int MOST_IN_MEMORY = 4 << 20;
  private static final int COST_OF_EACH = 128;

  private final TempSpace tempSpace;

  private final Map<Object, Source> files = new HashMap<>();
  private long inMemory;
  private @Nullable Store spool;
  private long spooled;

  KeptFiles(TempSpace tempSpace) {
    this.tempSpace = tempSpace;
  }

  @Nullable Content get(Object key) {
    Source bytes = files.isEmpty() ? null : files.get(key);
    return bytes == null ? null : Content.of(bytes, null);
  }

  /** Keeps a file if there is memory for it. If not, the link that needs it reports that. */
  void keep(Object key, long size, IOSupplier<Content> file) throws IOException {
    if (size <= MOST_IN_MEMORY - COST_OF_EACH - inMemory && !files.containsKey(key)) {
      ByteBuffer bytes = ByteBuffer.allocate((int) size);
      try (Content content = file.get()) {
        content.fill(0, bytes);
      } catch (AccessDeniedException e) {
        return; // a copy whose mode keeps us out
      }
      inMemory += size + COST_OF_EACH;
      files.put(key, new ArraySource(bytes.array()));
    }
  }

  /** As {@link #keep}, and else in temporary space if that has room. */
  void keepAtAnySize(Object key, long size, Content content) throws IOException {
    keep(key, size, () -> content);
    if (files.containsKey(key) || content.data() != null) {
      return;
    }
    ByteBuffer buffer = ByteBuffer.allocate((int) Math.min(size, ContentCopier.BUFFER));
    for (long at = 0; at < size; at += buffer.limit()) {
      content.fill(at, buffer.clear().limit((int) Math.min(buffer.capacity(), size - at)));
      try {
        spool = spool != null ? spool : tempSpace.newStore();
        spool.write(spooled + at, buffer.flip());
      } catch (IOException e) {
        close(); // which gives the room back
        return;
      }
    }
    files.put(key, spool == null ? new ArraySource(new byte[0]) : new Slice(spool, spooled, size));
    spooled += size;
  }

  @Override
  public void close() {
    IOUtils.closeQuietly(spool);
    spool = null;
    spooled = 0;
    files.values().removeIf(Slice.class::isInstance);
  }
}
