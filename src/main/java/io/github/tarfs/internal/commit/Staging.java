package io.github.tarfs.internal.commit;

import io.github.tarfs.internal.base.GatedLock;
import io.github.tarfs.internal.bytes.Source;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.concurrent.locks.StampedLock;
import org.jspecify.annotations.Nullable;

/**
 * The bytes of new members on their way into the archive, behind one write buffer. They can be
 * read, amended and moved. One thread writes at a time; any may read through a {@link Slot}.
 */
final class Staging extends TarOutput {
  private final StampedLock lock = new GatedLock();
  final StagingArea area;

  /** The archive, once it has come to hold the staged bytes. */
  private @Nullable Source committed;

  private boolean abandoned;

  /** A move that a fault has cut short. */
  private @Nullable Move unfinished;

  Staging(StagingArea area, long start) {
    super(start);
    this.area = area;
  }

  @Override
  void flush() throws IOException {
    if (fill > 0) {
      area.write(start, ByteBuffer.wrap(buffer, 0, fill));
      setBuffer(start + fill, 0);
    }
  }

  private void setBuffer(long newStart, int newFill) {
    long stamp = lock.writeLock();
    start = newStart;
    fill = newFill;
    lock.unlockWrite(stamp);
  }

  /** Has the next bytes go to {@code position}. */
  void seek(long position) throws IOException {
    finishMove();
    if (position != position()) {
      flush();
      setBuffer(position, 0);
    }
  }

  void write(long position, ByteBuffer from) throws IOException {
    finishMove();
    overwrite(position, from);
  }

  private void overwrite(long position, ByteBuffer from) throws IOException {
    if (position < start || position > position()) {
      flush();
      setBuffer(position, 0);
    }
    from.get(
        buffer, (int) (position - start), (int) Math.min(from.remaining(), position() - position));
    put(from);
  }

  void writeZeros(long from, long to) throws IOException {
    if (from < to) {
      if (from >= start && from < position()) {
        Arrays.fill(
            buffer, (int) (from - start), (int) (Math.min(to, position()) - start), (byte) 0);
      } else {
        seek(from);
      }
      zerosTo(to);
    }
  }

  /** Forgets buffered bytes from {@code position} on, which no slot needs. A move still may. */
  void discardFrom(long position) {
    if (position < position() && unfinished == null) {
      setBuffer(Math.min(start, position), (int) Math.max(0, position - start));
    }
  }

  /**
   * Moves bytes, whose old and new places may overlap. {@code relocate} points their slot at the
   * new place. After a fault the move goes on before the next write, so nothing is lost.
   */
  void move(long from, long to, long length, Runnable relocate) throws IOException {
    finishMove();
    Move move = new Move(from, to, length);
    long stamp = lock.writeLock();
    try {
      relocate.run();
      unfinished = move;
    } finally {
      lock.unlockWrite(stamp);
    }
    finishMove();
  }

  void finishMove() throws IOException {
    Move move = unfinished;
    if (move == null) {
      return;
    }
    while (move.left > 0) {
      long stamp = lock.writeLock();
      try {
        move.load();
      } finally {
        lock.unlockWrite(stamp);
      }
      overwrite(move.to + move.chunkOffset(), move.chunk.duplicate());
      stamp = lock.writeLock();
      move.left -= move.chunk.limit();
      move.chunk.limit(0);
      lock.unlockWrite(stamp);
    }
    long stamp = lock.writeLock();
    unfinished = null;
    lock.unlockWrite(stamp);
  }

  /** Copies chunks from the end that leads the way, so that none lands on bytes yet to go. */
  private final class Move {
    final long from;
    final long to;
    final long length;
    long left;

    /** The bytes in flight, whose old place a failed write may have spoilt. */
    final ByteBuffer chunk;

    Move(long from, long to, long length) {
      this.from = from;
      this.to = to;
      this.length = length;
      left = from == to ? 0 : length;
      chunk = ByteBuffer.allocate((int) Math.min(left, buffer.length)).limit(0);
    }

    long chunkOffset() {
      return to < from ? length - left : Math.max(0, left - chunk.capacity());
    }

    void load() throws IOException {
      if (chunk.limit() == 0) {
        ByteBuffer into = chunk.duplicate().limit((int) Math.min(left, chunk.capacity()));
        while (into.hasRemaining()) {
          readStaged(from + chunkOffset() + into.position(), into, into.remaining());
        }
        chunk.limit(into.limit());
      }
    }

    /** Reads what belongs at {@code offset} of the new place, from wherever it is now. */
    int read(long offset, ByteBuffer into, long most) throws IOException {
      long inChunk = offset - chunkOffset();
      if (inChunk >= 0 && inChunk < chunk.limit()) {
        int count = (int) Math.min(most, chunk.limit() - inChunk);
        into.put(chunk.slice((int) inChunk, count));
        return count;
      }
      boolean arrived = to < from ? offset < length - left : offset >= left;
      long border = inChunk < 0 ? chunkOffset() : to > from && !arrived ? left : length;
      return readStaged((arrived ? to : from) + offset, into, Math.min(most, border - offset));
    }
  }

  /** From now on reads from the archive, which has come to hold all that was staged. */
  void readFrom(Source archive) {
    long stamp = lock.writeLock();
    committed = archive;
    lock.unlockWrite(stamp);
  }

  /** Fails later reads, because the area is about to be cleared. */
  void abandon() {
    long stamp = lock.writeLock();
    abandoned = true;
    lock.unlockWrite(stamp);
  }

  /** Reads a slot's stored bytes. */
  int read(Slot slot, long offset, ByteBuffer into) throws IOException {
    long stamp = lock.readLock();
    try {
      if (abandoned) {
        throw new IOException("the uncommitted content of this file is gone; open it again");
      }
      long position = slot.dataAt + offset;
      Move move = unfinished;
      return move != null && position >= move.to && position < move.to + move.length
          ? move.read(position - move.to, into, into.remaining())
          : readStaged(position, into, into.remaining());
    } finally {
      lock.unlockRead(stamp);
    }
  }

  private int readStaged(long position, ByteBuffer into, long most) throws IOException {
    long bufferEnd = position();
    if (position >= start && position < bufferEnd) {
      int count = (int) Math.min(most, bufferEnd - position);
      into.put(buffer, (int) (position - start), count);
      return count;
    }
    int wanted = (int) (position < start ? Math.min(most, start - position) : most);
    ByteBuffer part = into.slice(into.position(), wanted);
    int count = committed != null ? committed.read(position, part) : area.read(position, part);
    if (count < 0) {
      throw new EOFException("the archive was cut short while open: no data at byte " + position);
    }
    into.position(into.position() + count);
    return count;
  }
}
