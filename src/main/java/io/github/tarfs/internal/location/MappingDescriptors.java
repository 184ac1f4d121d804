package io.github.tarfs.internal.location;

import io.github.tarfs.internal.base.Closer;
import io.github.tarfs.internal.bytes.MemoryMapper;
import java.io.Closeable;
import java.io.File;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.FileChannel;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The descriptors through which one local file is mapped. Closing any would drop the process's lock
 * on the file, so all stay open for as long as it has a {@link SharedReader}.
 */
final class MappingDescriptors implements Closeable {
  /** Each interrupt during a mapping costs a descriptor. Beyond this many, copies are mapped. */
  private static final int MOST = 8;

  private final String key;
  private final List<Descriptor> all = new ArrayList<>();
  private boolean closed;

  /** An interrupt closes a channel, and the channel then asks the file it came from to close. */
  private static final class Descriptor extends RandomAccessFile {
    final boolean writable;

    Descriptor(File file, boolean writable) throws FileNotFoundException {
      super(file, writable ? "rw" : "r");
      this.writable = writable;
    }

    @Override
    public void close() {}

    void release() throws IOException {
      super.close();
    }
  }

  MappingDescriptors(String key) {
    this.key = key;
  }

  /** Returns null if the file cannot be mapped, as when {@code path} has come to name another. */
  <T> @Nullable T map(Path path, long position, MemoryMapper.Request<T> request)
      throws IOException {
    if (Thread.currentThread().isInterrupted()) {
      return null; // it would close a channel, and so leave one more descriptor open
    }
    // The JDK makes a private mapping only through a channel that could write.
    FileChannel channel = channel(path, request.mode() != FileChannel.MapMode.READ_ONLY);
    try {
      // Mapping beyond the end would lengthen the file.
      return channel == null || channel.size() < position + request.size()
          ? null
          : request.applyTo(channel, position);
    } catch (ClosedChannelException e) {
      return null; // by an interrupt, which may have been another thread's
    }
  }

  private synchronized @Nullable FileChannel channel(Path path, boolean writable) {
    for (Descriptor known : all) {
      if ((known.writable || !writable) && known.getChannel().isOpen()) {
        return known.getChannel();
      }
    }
    if (closed || all.size() >= MOST || !isAt(path)) {
      return null;
    }
    try {
      Descriptor opened = new Descriptor(path.toFile(), writable);
      if (!isAt(path)) {
        opened.release();
        return null;
      }
      all.add(opened);
      return opened.getChannel();
    } catch (IOException e) {
      return null; // a copy can still be made through the descriptor that is open
    }
  }

  /** Asks by way of a {@link File}, which cannot spell every name that a path can. */
  private boolean isAt(Path path) {
    try {
      return FileStamp.of(path.toFile().toPath()).key().equals(key);
    } catch (IOException | InvalidPathException e) {
      return false;
    }
  }

  @Override
  public synchronized void close() throws IOException {
    closed = true;
    Closer.closeAll(all.stream().<Closeable>map(descriptor -> descriptor::release).toList());
  }
}
