package io.github.tarfs.internal.seek;

import io.github.tarfs.internal.codec.SeekPoint;
import io.github.tarfs.internal.codec.SeekPointSink;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.concurrent.ConcurrentNavigableMap;
import java.util.concurrent.ConcurrentSkipListMap;

/** The seek points that a first pass finds, thinned out whenever they outgrow their memory. */
final class PointTable implements SeekPoints, SeekPointSink {
  private static final int BYTES_PER_POINT = 128;
  private static final long LEAST_BUDGET = 256 << 10;

  /** Weak, so that an archive that is never closed gives its share back too. */
  private static final Set<PointTable> OPEN = Collections.newSetFromMap(new WeakHashMap<>());

  private final ConcurrentNavigableMap<Long, SeekPoint> points = new ConcurrentSkipListMap<>();
  private final long pool;
  private long spacing;
  private long last;
  private long budget = LEAST_BUDGET;
  private volatile long bytes;

  /** Takes at most half of what other open tables leave of {@code pool} bytes. */
  PointTable(long spacing, long pool) {
    this.spacing = spacing;
    this.pool = pool;
    points.put(0L, SeekPoint.START);
  }

  @Override
  public boolean wants(long plain) {
    return plain - last >= spacing;
  }

  @Override
  public void offer(SeekPoint point) {
    if (!wants(point.plain())) {
      return;
    }
    points.put(point.plain(), point);
    last = point.plain();
    long total = bytes + cost(point);
    if (total > budget) {
      budget = Math.max(LEAST_BUDGET, claimShare());
      while (total > budget) {
        total = thin();
      }
    }
    bytes = total;
  }

  private long claimShare() {
    synchronized (OPEN) {
      OPEN.add(this);
      long free = pool + bytes;
      for (PointTable table : OPEN) {
        free -= table.bytes;
      }
      // Growing in steps lets tables that are built at the same time notice each other.
      return Math.min(free / 2, 2 * budget);
    }
  }

  private long thin() {
    spacing *= 2;
    last = 0;
    long total = 0;
    for (SeekPoint point : points.tailMap(0L, false).values()) {
      if (wants(point.plain())) {
        last = point.plain();
        total += cost(point);
      } else {
        points.remove(point.plain());
      }
    }
    return total;
  }

  private static long cost(SeekPoint point) {
    return (long) BYTES_PER_POINT + point.state().length;
  }

  @Override
  public Span spanAt(long plain) {
    SeekPoint point = Objects.requireNonNull(points.floorEntry(plain)).getValue();
    Long next = points.higherKey(plain);
    return new Span(point.plain(), next == null ? Long.MAX_VALUE : next, () -> point);
  }

  List<SeekPoint> all() {
    return List.copyOf(points.values());
  }

  void release() {
    synchronized (OPEN) {
      OPEN.remove(this);
    }
    points.tailMap(0L, false).clear();
  }
}
