package io.github.tarfs.internal.commit;

import io.github.tarfs.internal.archive.Archive;
import io.github.tarfs.internal.base.Closer;
import io.github.tarfs.internal.bytes.BackgroundForce;
import io.github.tarfs.internal.bytes.Buffers;
import io.github.tarfs.internal.bytes.Store;
import io.github.tarfs.internal.content.FileContent;
import io.github.tarfs.internal.format.AppendMarker;
import io.github.tarfs.internal.format.Blocks;
import io.github.tarfs.internal.location.ArchiveLocation;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.apache.commons.io.IOUtils;
import org.apache.commons.io.function.IORunnable;

/**
 * The archive's file from its end blocks on, as a place to write that no reader sees until {@link
 * #publish}. Two rules make an append atomic without a journal:
 *
 * <ul>
 *   <li>The first 1,024 bytes stay in memory, so the old end blocks stand until the last write.
 *   <li>An {@link AppendMarker} is on disk beyond every byte written, so that what a crash leaves
 *       can be told from bytes that belong to someone else.
 * </ul>
 */
final class Tail implements StagingSpace {
  private static final long LEAST_SLACK = 1 << 20;
  private static final long MOST_SLACK = 1 << 30;

  /**
   * Below this, forcing the data by itself first would cost more than it shortens the next force.
   */
  private static final long WORTH_OWN_FORCE = 1 << 20;

  /** The room that the file may take beyond twice the live bytes. */
  private static final long MOST_EXCESS = 24 << 20;

  private final Archive archive;
  private final ArchiveLocation.Lease lease;
  private final Store file;
  private final long fileIdentity;
  private final boolean durable;
  private final long start;
  private final SelfCopy selfCopy;
  private final BackgroundForce backgroundForce;
  private final byte[] held = new byte[Blocks.END_SIZE];

  private long originalSize;
  private long marker = -1;

  /** How long we have left the file. */
  private long length;

  /** From here on the file holds only zeros, and the marker. */
  private long written;

  private long unforced;
  private boolean touched;
  private long deadBytes;

  /** Set once bytes may have been lost, after which they must never be published. */
  private boolean spoilt;

  /** Set while the disk may hold the first block of a commit that failed. */
  private boolean inDoubt;

  Tail(Archive archive, ArchiveLocation.Lease lease, Store file, long fileIdentity, boolean durable)
      throws IOException {
    this.archive = archive;
    this.lease = lease;
    this.file = file;
    this.fileIdentity = fileIdentity;
    this.durable = durable;
    this.start = archive.index().end();
    this.originalSize = file.size();
    this.length = originalSize;
    this.written = start;
    this.backgroundForce = new BackgroundForce(file);
    this.selfCopy = new SelfCopy(file, originalSize);
  }

  /**
   * Tells whether the file has been written to, so that its size and time are no longer the same.
   */
  boolean isTouched() {
    return touched;
  }

  /** Clears what an earlier writer's crash left, and gives up the lease. */
  void recover(AppendMarker left) throws IOException {
    originalSize = Math.min(Blocks.archiveSize(start), left.position());
    undoing(() -> clear(originalSize));
    lease.closeWritten(false);
  }

  /** If clearing fails halfway, a later change must not take that for someone else's. */
  private void undoing(IORunnable clearing) throws IOException {
    try {
      clearing.run();
    } catch (Throwable e) {
      if (!inDoubt) {
        Closer.closeAfter(e, () -> lease.closeWritten(false));
      }
      throw e;
    }
  }

  @Override
  public void write(long position, ByteBuffer from) throws IOException {
    int kept = (int) Math.max(0, Math.min(from.remaining(), start + held.length - position));
    if (kept > 0) {
      from.get(held, (int) (position - start), kept);
    }
    if (!from.hasRemaining()) {
      return;
    }
    long at = position + kept;
    long end = at + from.remaining();
    verify();
    if (end > marker) {
      moveMarker(end + slack(end));
    }
    if (at >= written && Buffers.isZero(from)) {
      from.position(from.limit()); // a hole in the host file reads the same and costs nothing
      return;
    }
    written = Math.max(written, end);
    unforced += end - at;
    file.write(at, from);
    if (durable) {
      backgroundForce.wrote(end - at);
    }
  }

  @Override
  public boolean accepts(FileContent content, long position, ByteBuffer next) throws IOException {
    return marker < 0 || !selfCopy.isLikely(content, position, next);
  }

  @Override
  public void refuseSelfCopy(long position, ByteBuffer next) throws IOException {
    if (marker >= position
        && marker - position <= next.remaining() - Blocks.SIZE
        && next.slice(next.position() + (int) (marker - position), Blocks.SIZE)
            .equals(MarkerOwner.markerAt(start, marker, fileIdentity).encode())) {
      throw new IOException("the archive is being copied into itself; leave it out of the copy");
    }
  }

  /** Each move of the marker costs a force, so the room doubles. Dead bytes count against it. */
  private long slack(long end) {
    long room = end - start - Math.max(0, 2 * deadBytes - MOST_EXCESS);
    return Math.max(LEAST_SLACK, Math.min(MOST_SLACK, room));
  }

  /** Moves the marker back. The new one is on disk before the old one is cut off. */
  @Override
  public void trim(long end, long deadBytes) throws IOException {
    this.deadBytes = deadBytes;
    long position = Blocks.padded(Math.max(originalSize, end + LEAST_SLACK));
    if (marker > position + LEAST_SLACK
        && marker - start > 2 * (end - start - deadBytes) + MOST_EXCESS + 4 * LEAST_SLACK) {
      verify();
      written = Math.max(written, position + Blocks.SIZE);
      file.write(position, MarkerOwner.markerAt(start, position, fileIdentity).encode());
      force();
      file.truncate(position + Blocks.SIZE);
      marker = position;
      length = position + Blocks.SIZE;
      written = position;
      force(); // or a power cut could bring back the old length over later bytes
    }
  }

  /** Makes room for exactly {@code size} bytes, when no more will come. */
  void reserve(long size) throws IOException {
    if (size > marker) {
      verify();
      moveMarker(size);
    }
  }

  private void moveMarker(long least) throws IOException {
    long position = Blocks.padded(Math.max(least, Math.max(originalSize, written)));
    touched = true;
    try {
      file.write(position, MarkerOwner.markerAt(start, position, fileIdentity).encode());
    } catch (Throwable e) {
      // Part of a marker would pass for foreign bytes.
      Closer.closeAfter(e, () -> file.truncate(length));
      throw e;
    }
    long old = marker;
    marker = position;
    length = position + Blocks.SIZE;
    force();
    if (old >= 0) {
      long before = written;
      written = Math.max(written, old + Blocks.SIZE); // in case this fails
      file.write(old, ByteBuffer.allocate(Blocks.SIZE));
      written = before;
    }
  }

  /** Fails once bytes may have been lost. */
  void requireUnspoilt() throws IOException {
    if (spoilt) {
      throw new IOException(
          "the disk may have lost uncommitted data, so the changes can only be rolled back");
    }
  }

  /** Fails if a program that ignores locks, such as {@code tar -r}, has been at the archive. */
  private void verify() throws IOException {
    requireUnspoilt();
    if (!touched) {
      lease.verify(false);
    }
    if (!endStands() || file.size() != length) {
      throw archive.changed();
    }
  }

  private boolean endStands() throws IOException {
    return ArchiveEnd.stands(file, start);
  }

  /** Fails unless the archive is as it was opened, but for what has been written here. */
  void verifyAll() throws IOException {
    verify();
    if (touched) {
      lease.verify(true);
    }
    if (marker >= 0 && !isMarkerLast()) {
      throw archive.changed();
    }
  }

  private boolean isMarkerLast() throws IOException {
    AppendMarker found = AppendMarker.find(file, start);
    return found != null
        && found.equals(MarkerOwner.markerAt(start, found.position(), fileIdentity));
  }

  /** The commit point: shows all that was written, as an archive of {@code size} bytes. */
  void publish(long size) throws IOException {
    verifyAll();
    if (unforced > WORTH_OWN_FORCE) {
      force(); // GNU tar warns of a lone zero block between the next two writes, so keep that short
    }
    file.write(start + Blocks.SIZE, ByteBuffer.wrap(held, Blocks.SIZE, Blocks.SIZE));
    force();
    try {
      file.write(start, ByteBuffer.wrap(held, 0, Blocks.SIZE));
      force();
    } catch (Throwable e) {
      inDoubt = true;
      Closer.closeAfter(e, this::retract);
      spoilt |= inDoubt;
      throw e;
    }
    // The commit stands even if the marker cannot be cut off: the next writer clears it.
    IOUtils.closeQuietly(() -> file.truncate(size));
  }

  /** Hides the new members again. That must be on disk before any of their bytes is cleared. */
  private void retract() throws IOException {
    file.write(start, ByteBuffer.allocate(Blocks.SIZE));
    force();
    inDoubt = false;
  }

  /** Fails if what follows the end of the archive is no longer ours to clear. */
  private void requireOurs() throws IOException {
    if (!(marker >= 0 ? isMarkerLast() : file.size() == length) || !(inDoubt || endStands())) {
      throw archive.changed();
    }
  }

  /** Leaves the file as it was found. */
  void discard() throws IOException {
    requireOurs();
    undoing(
        () -> {
          if (inDoubt) {
            retract();
          }
          clear(Math.min(originalSize, Math.max(written, start + held.length)));
        });
  }

  private void clear(long dirtyEnd) throws IOException {
    for (long at = start; at < dirtyEnd; at += LEAST_SLACK) {
      file.write(at, ByteBuffer.allocate((int) Math.min(LEAST_SLACK, dirtyEnd - at)));
    }
    force(); // the marker must outlast what it vouches for
    file.truncate(originalSize);
    length = originalSize;
  }

  /** Waits for work in the background, before the file is closed. */
  void settle() {
    IOUtils.closeQuietly(backgroundForce::await); // what it concerns is being given up
  }

  private void force() throws IOException {
    if (durable) {
      try {
        backgroundForce.await();
        file.force();
      } catch (Throwable e) {
        spoilt = true; // Linux drops the pages that failed, and a second force would succeed
        throw e;
      }
    }
    unforced = 0;
  }

  @Override
  public int read(long position, ByteBuffer into) throws IOException {
    if (position >= start + held.length) {
      return file.read(position, into);
    }
    int count = (int) Math.min(into.remaining(), start + held.length - position);
    into.put(held, (int) (position - start), count);
    return count;
  }
}
