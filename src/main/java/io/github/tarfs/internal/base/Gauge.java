package io.github.tarfs.internal.base;

/** Hears how far one pass has read its file, which is all that can be known of what is left. */
public interface Gauge {
  void reached(long position, long size);
}
