package io.github.tarfs.internal.codec;

/** Collects the places where a later decoder can begin. */
public interface SeekPointSink {
  /** Tells whether a point at this plain offset would be kept. */
  boolean wants(long plain);

  void offer(SeekPoint point);
}
