package io.github.tarfs.internal.commit;

import io.github.tarfs.internal.archive.Archive;
import io.github.tarfs.internal.base.Closer;
import io.github.tarfs.internal.base.Scale;
import io.github.tarfs.internal.bytes.BackgroundForce;
import io.github.tarfs.internal.bytes.Buffers;
import io.github.tarfs.internal.bytes.Store;
import io.github.tarfs.internal.content.FileContent;
import io.github.tarfs.internal.format.AppendMarker;
import io.github.tarfs.internal.format.Blocks;
import io.github.tarfs.internal.location.ArchiveLocation;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.concurrent.ThreadLocalRandom;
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
final class Tail implements StagingArea {
  private final int leastSlack = Scale.of(1 << 20);
  private final int mostSlack = Scale.of(1 << 30);

  /**
   * Below this, forcing the data by itself first would cost more than it shortens the next force.
   */
  private final int worthOwnForce = Scale.of(1 << 20);

  /** The room that the file may take beyond twice the live bytes. */
  private final int mostExcess = Scale.of(24 << 20);

  private final Archive archive;
  private final ArchiveLocation.Lease lease;
  private final Store file;
  private final long fileIdentity;
  private final boolean isLocal;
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

  /** Set once the file has been written to, so that its size and time are no longer the same. */
  private boolean touched;

  private long deadBytes;

  /** Set once bytes may have been lost, after which they must never be published. */
  private boolean spoilt;

  /** Set while the disk may hold the first block of a commit that failed. */
  private boolean inDoubt;

  Tail(
      Archive archive,
      ArchiveLocation location,
      ArchiveLocation.Lease lease,
      Store file,
      boolean durable)
      throws IOException {
    this.archive = archive;
    this.lease = lease;
    this.file = file;
    long identity = ArchiveEnd.fileIdentity(location);
    // Without one, two writers in a process could not tell their markers apart.
    this.fileIdentity = identity != 0 ? identity : ThreadLocalRandom.current().nextLong();
    this.isLocal = location.hasCheapReads();
    this.durable = durable;
    this.start = archive.index().end();
    this.originalSize = file.size();
    this.length = originalSize;
    this.written = start;
    this.backgroundForce = new BackgroundForce(file);
    this.selfCopy = new SelfCopy(file, originalSize);
  }

  /** Clears what an earlier writer's crash left, and gives up the lease. */
  void recover(AppendMarker left) throws IOException {
    originalSize = Math.min(Blocks.archiveSize(start), left.position());
    undoing(
        () -> {
          if (left.start() < start) {
            // If its last force failed, the block that shows its members is only in memory.
            file.write(left.start(), ByteBuffer.wrap(file.readBytes(left.start(), Blocks.SIZE)));
          }
          clear(originalSize);
        });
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
      moveMarker(end, end + slack(end));
    }
    // After a failed force, the old padding may be zeros only in memory.
    if (at >= Math.max(written, originalSize) && Buffers.isZero(from)) {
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
    return marker < 0 || !selfCopy.isLikely(content, position, next, marker);
  }

  /** Each move of the marker costs a force, so the room doubles. Dead bytes count against it. */
  private long slack(long end) {
    long room = end - start - Math.max(0, 2 * deadBytes - mostExcess);
    return Math.max(leastSlack, Math.min(mostSlack, room));
  }

  /** Moves the marker back. The new one is on disk before the old one is cut off. */
  @Override
  public void trim(long end, long deadBytes) throws IOException {
    this.deadBytes = deadBytes;
    long position = Blocks.padded(Math.max(originalSize, end + leastSlack));
    if (marker > position + leastSlack
        && marker - start > 2 * (end - start - deadBytes) + mostExcess + 4L * leastSlack) {
      verify();
      written = Math.max(written, position + Blocks.SIZE);
      writeMarker(position);
      force();
      file.truncate(position + Blocks.SIZE);
      marker = position;
      length = position + Blocks.SIZE;
      written = position;
      force(); // or a power cut could bring back the old length over later bytes
    }
  }

  /**
   * Makes room for an archive of {@code size} bytes, when no more will come. Returns how far it is
   * to be written: the last block of its padding may have to hold the marker.
   */
  long reserve(long size) throws IOException {
    if (size - Blocks.SIZE > marker) {
      verify();
      moveMarker(size - Blocks.SIZE, size);
    }
    return size - Blocks.SIZE;
  }

  private void writeMarker(long position) throws IOException {
    file.write(position, markerAt(position).encode());
    selfCopy.marked(markerAt(position));
  }

  /** Puts the marker at {@code wanted} or, if the file cannot grow so far, nearer {@code least}. */
  private void moveMarker(long least, long wanted) throws IOException {
    long lastBlock = originalSize % Blocks.SIZE == 0 ? originalSize - Blocks.SIZE : originalSize;
    long nearest = Blocks.padded(Math.max(Math.max(least, written), lastBlock));
    long position = Math.max(nearest, Blocks.padded(Math.max(wanted, originalSize)));
    touched = true;
    while (!tryMarker(position, position == nearest)) {
      position = nearest + ((position - nearest) / 2 & -Blocks.SIZE);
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

  private boolean tryMarker(long position, boolean lastTry) throws IOException {
    try {
      writeMarker(position);
      return true;
    } catch (Throwable e) {
      // Part of a marker would pass for foreign bytes.
      Closer.closeAfter(
          e,
          () -> file.truncate(length),
          () -> erase(position, Math.min(length, position + Blocks.SIZE)));
      if (lastTry || !(e instanceof IOException) || e.getSuppressed().length > 0) {
        throw e;
      }
      return false;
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
    if (!endStands() || file.size() != length || !markerStands()) {
      throw archive.changed();
    }
  }

  /** A writer that took us for dead can leave the same length, with a marker of its own. */
  private boolean markerStands() throws IOException {
    if (marker < 0) {
      return true;
    }
    ByteBuffer block = ByteBuffer.allocate(Blocks.SIZE);
    file.readUpTo(marker, block);
    return block.flip().equals(markerAt(marker).encode());
  }

  private AppendMarker markerAt(long position) {
    return MarkerOwner.markerAt(start, position, fileIdentity);
  }

  private boolean endStands() throws IOException {
    return ArchiveEnd.stands(file, start);
  }

  /** Fails unless the archive is as it was opened, but for what has been written here. */
  void verifyAll() throws IOException {
    if (touched) {
      lease.verify(true);
    }
    verify();
  }

  private boolean isMarkerLast() throws IOException {
    AppendMarker found = AppendMarker.find(file, start);
    return found != null && found.equals(markerAt(found.position()));
  }

  /** The commit point: shows all that was written, as an archive of {@code size} bytes. */
  void publish(long size) throws IOException {
    if (marker >= size) {
      write(size - Blocks.SIZE, ByteBuffer.allocate(Blocks.SIZE));
    }
    verifyAll();
    if (unforced > worthOwnForce) {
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
    IOUtils.closeQuietly(
        () -> {
          if (isMarkerLast()) { // or our locks were down, and the next writer is here already
            cutOffMarker(size);
          }
        });
  }

  private void cutOffMarker(long size) throws IOException {
    if (marker >= 0 && marker < size) {
      erase(marker, marker + Blocks.SIZE);
    }
    file.truncate(size);
    length = size;
  }

  /** Hides the new members again. That must be on disk before any of their bytes is cleared. */
  private void retract() throws IOException {
    erase(start, start + Blocks.SIZE);
    force();
    inDoubt = false;
  }

  /** Fails if what follows the end of the archive is no longer ours to clear. */
  private void requireOurs() throws IOException {
    if (!(marker >= 0 ? isMarkerLast() : file.size() == length) || !(inDoubt || endStands())) {
      throw archive.changed();
    }
  }

  @Override
  public void clearUp(Transaction.State last) throws IOException {
    if (!touched) {
      return;
    }
    IOUtils.closeQuietly(backgroundForce::await); // what it concerns is being given up
    if (last == Transaction.State.APPENDED) {
      lease.closeWritten(false);
    } else if (last != Transaction.State.REPLACED) {
      discard();
      lease.closeWritten(true);
    } else if (isLocal) {
      // The old file may live on under another name. Only here is it sure to be the old file.
      IOUtils.closeQuietly(this::discard);
    }
  }

  /** Leaves the file as it was found. */
  private void discard() throws IOException {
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
    erase(start, marker >= 0 ? Math.min(dirtyEnd, marker) : dirtyEnd);
    force(); // the marker must outlast what it vouches for
    cutOffMarker(originalSize);
  }

  /**
   * Writes zeros. A full disk refuses that where the file has a hole, so then only the blocks that
   * hold something are written. Not so at first: after a failed force, zeros may be only in memory.
   */
  private void erase(long from, long to) throws IOException {
    try {
      for (long at = from; at < to; at += leastSlack) {
        file.write(at, ByteBuffer.allocate((int) Math.min(leastSlack, to - at)));
      }
    } catch (IOException perhapsFull) {
      for (long at = from; at < to; at += Blocks.SIZE) {
        ByteBuffer block = ByteBuffer.allocate((int) Math.min(Blocks.SIZE, to - at));
        file.readUpTo(at, block);
        if (!Buffers.isZero(block.flip())) {
          file.write(at, ByteBuffer.allocate(block.limit()));
        }
      }
    }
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
