package io.github.tarfs.internal.codec;

/**
 * A place where decoding can begin.
 *
 * @param plain the offset of the first byte that comes out
 * @param bit the offset, in bits, of the first compressed bit that goes in
 * @param state whatever else the format's decoder needs to know
 */
@SuppressWarnings("ArrayRecordComponent") // Points are never compared, and no state is changed.
public record SeekPoint(long plain, long bit, byte[] state) {
  /** A format that can begin anywhere does so only at multiples of this. */
  public static final int ALIGNMENT = 64 << 10;

  public static final byte[] NO_STATE = {};
  public static final SeekPoint START = new SeekPoint(0, 0, NO_STATE);

  public boolean isStart() {
    return plain == 0;
  }
}
