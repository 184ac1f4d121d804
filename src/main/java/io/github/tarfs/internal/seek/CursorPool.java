package io.github.tarfs.internal.seek;

import io.github.tarfs.internal.codec.Compression;
import java.io.IOException;
import java.lang.ref.SoftReference;
import java.nio.channels.ClosedChannelException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/** A bounded set of cursors, lent out so that a reader continues where another read stopped. */
final class CursorPool {
  private static final int MOST = Math.max(8, 2 * Runtime.getRuntime().availableProcessors());

  /** Where gzip's points have been thinned, cursors are cheap and losing one is dear. */
  private static final int MOST_WHEN_FAR = Math.max(64, MOST);

  private static final int FAR = 1 << 20;

  /** Soft, so that many open archives cannot fill the heap, unless it has native memory to free. */
  private static final class Idle extends SoftReference<Cursor> {
    final long position;
    final @Nullable Cursor toClose;

    Idle(Cursor cursor, boolean needsClose) {
      super(cursor);
      position = cursor.position();
      toClose = needsClose ? cursor : null;
    }
  }

  private final CompressedStream stream;
  private final ReentrantLock lock = new ReentrantLock();
  private final Condition returned = lock.newCondition();

  /** Least recently used first. */
  private final List<Idle> idle = new ArrayList<>();

  /** Decoding ahead takes much memory, so one cursor may, and only where decoding is slow. */
  private final Semaphore cores;

  private int lent;
  private boolean closed;

  CursorPool(CompressedStream stream) {
    this.stream = stream;
    cores =
        new Semaphore(
            stream.format() == Compression.XZ || stream.format() == Compression.BZIP2 ? 1 : 0);
  }

  /** Lends the cursor that is furthest within {@code from..to}, or else any other. */
  Cursor borrow(long from, long to, long footprint) throws IOException {
    long each = footprint + Math.max(512 << 10, stream.pages().pageSize());
    int wanted = stream.seeksAnywhere() && to - from > FAR ? MOST_WHEN_FAR : MOST;
    long most = Math.max(1, Math.min(wanted, stream.memory().coders() / each));
    lock.lock();
    try {
      while (!closed && lent >= most) {
        stream.pages().waits().await(returned);
      }
      if (closed) {
        throw new ClosedChannelException();
      }
      int best = idle.size() + lent >= most ? 0 : -1;
      long furthest = from - 1;
      for (int i = 0; i < idle.size(); i++) {
        long position = idle.get(i).position;
        if (position > furthest && position <= to) {
          best = i;
          furthest = position;
        }
      }
      Cursor kept = best < 0 ? null : idle.remove(best).get();
      Cursor cursor = kept != null ? kept : new Cursor(stream, cores);
      lent++;
      return cursor;
    } finally {
      lock.unlock();
    }
  }

  /** Takes a cursor back; one that has failed is not {@code usable}. */
  void giveBack(Cursor cursor, boolean usable) {
    lock.lock();
    try {
      lent--;
      returned.signalAll();
      if (usable && !closed) {
        idle.add(new Idle(cursor, stream.format() == Compression.ZSTD));
      } else {
        cursor.close();
      }
    } finally {
      lock.unlock();
    }
  }

  /** Frees the idle cursors now, and the others as they come back. */
  void close() {
    lock.lock();
    try {
      closed = true;
      for (Idle each : idle) {
        Cursor cursor = each.toClose != null ? each.toClose : each.get();
        if (cursor != null) {
          cursor.close();
        }
      }
      idle.clear();
      returned.signalAll();
    } finally {
      lock.unlock();
    }
  }
}
