package io.github.tarfs.internal.codec;

/** Collects the places where a later decoder can begin. */
public interface SeekPointSink {
  /** For a pass that verifies everything and never comes back. */
  SeekPointSink NONE =
      new SeekPointSink() {
        @Override
        public boolean wants(long plain) {
          return false;
        }

        @Override
        public void offer(SeekPoint point) {}
      };

  /** Tells whether a point at this plain offset would be kept. */
  boolean wants(long plain);

  void offer(SeekPoint point);
}
