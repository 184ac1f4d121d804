package io.github.tarfs.internal.bytes;

import java.io.IOException;
import java.nio.ByteBuffer;

/**
 * One thread's buffered view of an archive. Its reads grow while the positions asked for lie close
 * together and shrink after a jump, so a scan takes large reads over small members and seeks over
 * large ones.
 */
public final class Window {
  private static final int LEAST = 2 << 10;
  private static final int MOST = 256 << 10;

  /** A gap that is cheaper to seek over than to copy. */
  private static final int JUMP = 16 << 10;

  private final Source source;
  private ByteBuffer bytes = ByteBuffer.allocate(0);
  private long start;
  private int length;
  private int nextRead = LEAST;
  private int mostRead = MOST;

  /** The source's length when last asked. Without a cheap way to ask, only a read finds the end. */
  private long knownSize = Long.MAX_VALUE;

  public Window(Source source) {
    this.source = source;
  }

  /** A window on a source that knows its size at once, which saves reading to find the end. */
  public static Window ofFile(Source file) {
    Window window = new Window(file);
    window.knownSize = 0;
    return window;
  }

  /** A window that stays close to what is asked for, on a source that cannot go back. */
  public static Window ofStream(Source stream) {
    Window window = new Window(stream);
    window.mostRead = LEAST;
    return window;
  }

  /** Reads into {@code buffer}, which saves growing one for each of many small archives. */
  public void use(ByteBuffer buffer) {
    bytes = buffer;
    length = 0;
    mostRead = buffer.capacity();
  }

  /** Drops all that has been read, so that the next bytes are fresh. */
  public void clear() {
    length = 0;
    nextRead = LEAST;
  }

  /** Tells whether the byte at {@code position} can be had without a read. */
  public boolean holds(long position) {
    return position >= start && position < start + length;
  }

  /** Fills {@code into} as far as the source reaches, and returns the count. */
  public int copy(long position, byte[] into) throws IOException {
    int done = 0;
    while (done < into.length && has(position + done)) {
      int offset = (int) (position + done - start);
      int count = Math.min(into.length - done, length - offset);
      bytes.get(offset, into, done, count);
      done += count;
    }
    return done;
  }

  /** Tells whether the source has a byte at {@code position}. */
  public boolean has(long position) throws IOException {
    long gap = position - (start + length);
    if (position < start || gap >= 0) {
      nextRead = gap < 0 || gap > JUMP ? LEAST : Math.min(mostRead, 2 * nextRead);
      fill(position, nextRead);
    }
    return holds(position);
  }

  /**
   * The first position in the range whose byte is not zero; else where the range or source ends.
   */
  public long skipZeros(long from, long to) throws IOException {
    long at = from;
    while (at < to && has(at)) {
      int found =
          Buffers.firstNonZero(bytes.slice((int) (at - start), (int) (start + length - at)));
      if (found >= 0) {
        return Math.min(to, at + found);
      }
      at = start + length;
    }
    return Math.min(to, at);
  }

  /** Takes {@code count} bytes from {@code position} in one read. */
  public void fill(long position, int count) throws IOException {
    if (position >= knownSize) {
      knownSize = source.size();
      if (position >= knownSize) {
        return;
      }
    }
    bytes = bytes.capacity() < count ? ByteBuffer.allocate(count) : bytes;
    start = position;
    length = 0;
    length = Math.max(0, source.read(position, bytes.clear().limit(count)));
  }
}
