package io.github.tarfs.internal.format;

import java.nio.file.attribute.FileTime;
import java.time.Instant;

/** Conversions between stored times and {@link FileTime}. */
public final class Times {
  /** What {@link #nanos} gives outside the years 1678 to 2262. */
  public static final long FAR = Long.MIN_VALUE;

  private static final long NANOS_PER_SECOND = 1_000_000_000;

  private Times() {}

  /** A time, held within the billion years either way that an {@link Instant} covers. */
  static FileTime of(long seconds, long nanos) {
    long most = Instant.MAX.getEpochSecond();
    long least = Instant.MIN.getEpochSecond() + 1;
    return FileTime.from(Instant.ofEpochSecond(Math.max(least, Math.min(most, seconds)), nanos));
  }

  /** Tells whether the time is at or past either end of the range that {@link #of} holds it in. */
  static boolean isOutOfRange(FileTime time) {
    long seconds = time.toInstant().getEpochSecond();
    return seconds == Instant.MAX.getEpochSecond() || seconds <= Instant.MIN.getEpochSecond() + 1;
  }

  /** The time as it will read back from an archive. */
  public static FileTime storable(FileTime time, boolean precise) {
    Instant instant = time.toInstant();
    return of(instant.getEpochSecond(), precise ? instant.getNano() : 0);
  }

  static long nanos(long seconds) {
    boolean near = Math.abs(seconds) < Long.MAX_VALUE / NANOS_PER_SECOND;
    return near ? seconds * NANOS_PER_SECOND : FAR;
  }

  /** Nanoseconds since 1970, or {@link #FAR}. */
  public static long nanos(FileTime time) {
    Instant instant = time.toInstant();
    long whole = nanos(instant.getEpochSecond());
    return whole == FAR ? FAR : whole + instant.getNano();
  }

  public static FileTime ofNanos(long nanos) {
    return FileTime.from(Instant.ofEpochSecond(0, nanos));
  }
}
