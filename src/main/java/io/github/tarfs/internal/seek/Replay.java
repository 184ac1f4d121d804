package io.github.tarfs.internal.seek;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.ReentrantLock;

/** Decodes chunks again from seek points, for any number of threads. */
final class Replay {
  private static final int STRIPES = 61;

  private final CompressedStream stream;
  private final SeekPoints points;
  private final ChunkCache cache;
  private final SpooledChunks spool;
  private final CursorPool cursors;
  private final ReentrantLock[] spanLocks = new ReentrantLock[STRIPES];

  /** Bytes decoded only to get to others. */
  private final AtomicLong passedOver = new AtomicLong();

  private final AtomicLong decodedAgain = new AtomicLong();

  /** How often each huge span has been decoded from its start. */
  private final Map<Long, Integer> starts = new ConcurrentHashMap<>();

  private final int freeStarts;

  /** The chunk that was read last, and the one from which reads have led straight up to it. */
  private volatile long lastRead;

  private volatile long runStart;
  private volatile boolean spoolRefused;
  private volatile boolean closed;

  /** A huge span goes to the spool once it is started more than {@code freeStarts} times. */
  Replay(
      CompressedStream stream,
      SeekPoints points,
      ChunkCache cache,
      SpooledChunks spool,
      int freeStarts) {
    this.freeStarts = freeStarts;
    this.stream = stream;
    this.points = points;
    this.cache = cache;
    this.spool = spool;
    cursors = new CursorPool(stream);
    for (int i = 0; i < STRIPES; i++) {
      spanLocks[i] = new ReentrantLock();
    }
  }

  /** Hears of every read. Threads may race here, since only speed depends on it. */
  void noteRead(long position) {
    long start = ChunkCache.startOf(position);
    long step = start - lastRead;
    if (step != 0) {
      lastRead = start;
      if (step != ChunkCache.SIZE) {
        runStart = start;
      }
    }
  }

  /** Returns the count, or -1 if the byte at {@code position} has reached the spool meanwhile. */
  int read(long position, ByteBuffer into, DecodedExtent decoded) throws IOException {
    long start = ChunkCache.startOf(position);
    SeekPoints.Span span = points.spanAt(start);
    if (stream.seeksAnywhere()) {
      return decode(span, position, into, decoded);
    }
    // Blocks are costly, so readers of the same one wait for each other's results.
    ReentrantLock lock = spanLocks[(int) (span.start() / ChunkCache.SIZE % STRIPES)];
    stream.pages().waits().lock(lock);
    try {
      int count = cache.read(position, into);
      return count >= 0 || spool.has(start) ? count : decode(span, position, into, decoded);
    } finally {
      lock.unlock();
    }
  }

  private int decode(SeekPoints.Span span, long position, ByteBuffer into, DecodedExtent decoded)
      throws IOException {
    long start = ChunkCache.startOf(position);
    // Room in the cache is no use if a full heap keeps emptying it.
    boolean inMemory = keepsAll(decoded) && passedOver.get() / 2 <= decoded.size();
    boolean passing = start - runStart > Cursor.LONG_RUN && decoded.size() > cache.capacity();
    long spanEnd = Math.min(span.end(), decoded.size());
    boolean huge = stream.isHuge(spanEnd - span.start());
    boolean thrashing = !inMemory && passedOver.get() > decoded.size();
    long last = start;
    Cursor cursor = cursors.borrow(span.start(), start, decoded.footprint());
    boolean usable = false;
    try {
      if (cursor.position() < span.start() || cursor.position() > start) {
        cursor.moveTo(span.point().load());
        if (huge) {
          starts.merge(span.start(), 1, Integer::sum);
        }
        // To start a span over is to finish it, so that no order of reads starts it yet again.
        if (huge
            ? spool.has(span.start() + ChunkCache.SIZE)
            : inMemory || (thrashing && !spoolRefused)) {
          last = Math.max(start, ChunkCache.startOf(spanEnd) - ChunkCache.SIZE);
        }
      }
      // A start that the cache's thrift has caused is not held against the reader.
      int excused = cache.trailWasTooShort() ? 1 : 0;
      boolean keep = starts.getOrDefault(span.start(), 0) > freeStarts + excused;
      passedOver.addAndGet(start - cursor.position());
      decodedAgain.addAndGet(last + ChunkCache.SIZE - cursor.position());
      int unaligned = (int) (-cursor.position() & (ChunkCache.SIZE - 1));
      cursor.readFully(new byte[unaligned], unaligned);
      int count = 0;
      byte[] unkept = {};
      for (long at = cursor.position(); at <= last; at += ChunkCache.SIZE) {
        if (closed) {
          throw new ClosedChannelException();
        }
        int length = (int) Math.min(ChunkCache.SIZE, decoded.size() - at);
        boolean near = Math.abs(start - at) < cache.capacity();
        if (!near && unkept.length != length) {
          unkept = new byte[length];
        }
        byte[] chunk =
            !near
                ? unkept
                : length < ChunkCache.SIZE ? new byte[length] : cache.arrayFor(at, passing);
        cursor.readFully(chunk, chunk.length);
        if (keep) {
          spool.put(at, chunk);
        } else if (thrashing && !huge && !spoolRefused && !spool.offer(at, chunk)) {
          spoolRefused = true;
        }
        if (at == start) {
          count = ChunkCache.copy(chunk, position, into.duplicate());
        }
        if (near) {
          cache.put(at, chunk);
        }
      }
      usable = true;
      into.position(into.position() + count);
      return count;
    } finally {
      cursors.giveBack(cursor, usable);
    }
  }

  /** Lets the cache hold all of the stream, once reads have shown that they come back to it. */
  private boolean keepsAll(DecodedExtent decoded) {
    long size = decoded.size();
    return decoded.complete()
        && (passedOver.get() > size / 8 || decodedAgain.get() > size + size / 8)
        && stream.mayKeep(size)
        && cache.growTo(size);
  }

  void close() {
    closed = true;
    cursors.close();
  }
}
