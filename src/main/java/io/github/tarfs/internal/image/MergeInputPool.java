package io.github.tarfs.internal.image;

import io.github.tarfs.internal.archive.ReadOptions;
import io.github.tarfs.internal.base.Closer;
import io.github.tarfs.internal.bytes.LimitedSpace;
import io.github.tarfs.internal.bytes.Slice;
import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.bytes.SpillStore;
import io.github.tarfs.internal.bytes.Store;
import io.github.tarfs.internal.bytes.TempSpace;
import io.github.tarfs.internal.location.ArchiveLocation;
import io.github.tarfs.internal.location.FileStamp;
import io.github.tarfs.internal.location.NamedFile;
import io.github.tarfs.internal.seek.Decompressed;
import java.io.ByteArrayOutputStream;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.nio.file.ClosedFileSystemException;
import java.nio.file.ReadOnlyFileSystemException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The archives of a merged view, of which only those used last are open. */
final class MergeInputPool implements ArchiveLocation, Source {
  /** Each takes a descriptor and, if it is compressed, a cache and perhaps a temporary file. */
  static final int MOST_OPEN = 32;

  final TempSpace space;
  private final List<MergeInput> inputs = new ArrayList<>();
  private final Set<MergeInput> open = new HashSet<>();
  private final Store seekPoints;
  private final @Nullable Closeable container;
  private volatile boolean closed;

  /** Takes over {@code container}, which holds the files. */
  MergeInputPool(List<NamedFile> files, ReadOptions options, @Nullable Closeable container) {
    this.container = container;
    space = new LimitedSpace(options.tempSpace(), options.maxExpandedBytes());
    seekPoints = new SpillStore(space);
    files.forEach(file -> inputs.add(new MergeInput(this, file, options)));
  }

  List<MergeInput> inputs() {
    return inputs;
  }

  void requireOpen() throws ClosedChannelException {
    if (closed) {
      throw new ClosedChannelException();
    }
  }

  /** Notes that the input has been opened, and closes another if that makes too many. */
  void opened(MergeInput input) throws IOException {
    MergeInput oldest;
    synchronized (open) {
      oldest =
          open.size() < MOST_OPEN
              ? null
              : Collections.min(open, Comparator.comparingLong(MergeInput::lastUse));
      open.remove(oldest);
      open.add(input);
    }
    if (oldest != null) {
      oldest.suspend();
    }
  }

  /** Keeps a stream's seek points, and returns them; null if it is damaged or there is no room. */
  @Nullable Source keepSeekPoints(Decompressed stream) {
    try {
      ByteArrayOutputStream points = new ByteArrayOutputStream();
      stream.saveSeekPoints(points);
      synchronized (seekPoints) {
        requireOpen();
        long start = seekPoints.size();
        seekPoints.write(start, ByteBuffer.wrap(points.toByteArray()));
        return new Slice(seekPoints, start, points.size());
      }
    } catch (IOException | ClosedFileSystemException e) {
      return null; // they only save time, and whoever reads the stream meets the fault
    }
  }

  @Override
  public Source open() {
    return this;
  }

  /** The length of all files, and the time of the newest. */
  @Override
  public FileStamp stamp() {
    return new FileStamp(
        "",
        inputs.stream().mapToLong(input -> input.stamp().size()).sum(),
        inputs.stream().mapToLong(input -> input.stamp().modified()).max().orElse(0),
        0);
  }

  @Override
  public boolean isWritable() {
    return false;
  }

  @Override
  public Lease lease() {
    throw new ReadOnlyFileSystemException();
  }

  @Override
  public long size() {
    return stamp().size();
  }

  @Override
  public int read(long position, ByteBuffer into) {
    throw new UnsupportedOperationException("each archive of a merged view is read by itself");
  }

  @Override
  public void close() throws IOException {
    closed = true;
    List<@Nullable Closeable> all = new ArrayList<>(inputs);
    all.add(
        () -> {
          synchronized (seekPoints) {
            seekPoints.close();
          }
        });
    all.add(container);
    Closer.closeAll(all);
  }
}
