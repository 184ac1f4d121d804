package io.github.tarfs.internal.format;

/** The fixed limits, which keep a small hostile archive from taking much memory or time. */
public final class Limits {
  /** One pax header, long name or sparse map. */
  public static final int METADATA_BYTES = 16 << 20;

  /** All the headers of one member. */
  public static final int HEADER_BYTES = 256 << 20;

  public static final int PAX_KEYS = 100_000;
  public static final int GLOBAL_PAX_KEYS = 1_000;
  public static final int PATH_BYTES = 64 << 10;

  /** A link target, or an owner's or group's name. It counts chars, so none within 64 KiB fails. */
  public static final int TEXT_CHARS = 64 << 10;

  public static final int PATH_COMPONENTS = 4096;
  public static final int SYMBOLIC_LINKS = 40;

  /** The largest offset in an archive, 4 PiB; sums of offsets and sizes then cannot overflow. */
  public static final long ARCHIVE_BYTES = 1L << 52;

  public static final String PATH_TOO_LONG = "the path exceeds the limit of 64 KiB";
  public static final String PATH_TOO_DEEP = "the path exceeds the limit of 4,096 components";

  private Limits() {}
}
