package io.github.tarfs.internal.codec;

import io.github.tarfs.internal.base.Magic;
import io.github.tarfs.internal.bytes.Source;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** The compression formats: how each is recognised, read and written. */
public enum Compression {
  NONE(null, ""),
  GZIP(null, "gz tgz taz gzip bgz"),
  BZIP2(Library.COMMONS_COMPRESS, "bz2 tbz tbz2 tb2 tz2 bzip2"),
  XZ(Library.XZ, "xz txz"),
  ZSTD(Library.ZSTD, "zst tzst zstd"),
  LZMA(Library.XZ, "lzma tlz"),
  LZIP(Library.XZ, "lz lzip"),
  LZ4(null, "lz4 tlz4"),
  COMPRESS(Library.COMMONS_COMPRESS, "z tz"),
  // The rest are known by name alone, so that no plain archive is written under such a name.
  LZOP(null, "lzo tzo lzop"),
  BROTLI(null, "br tbr"),
  BZIP3(null, "bz3 tbz3"),
  LRZIP(null, "lrz tlrz"),
  LZFSE(null, "lzfse"),
  SNAPPY(null, "sz tsz snappy");

  private final @Nullable Library library;
  private final String extensions;

  Compression(@Nullable Library library, String extensions) {
    this.library = library;
    this.extensions = extensions;
  }

  /**
   * Recognises a format by the first {@code length} bytes of a file. Skippable frames that run past
   * them give {@link #ZSTD}, and {@link #confirm} tells whether lz4 follows instead.
   */
  public static Compression detect(byte[] head, int length) {
    return valueOf(Magic.detect(head, length).name());
  }

  /** The format that a file name's extension suggests, or {@link #NONE}. */
  public static Compression forFileName(String name) {
    int dot = name.lastIndexOf('.');
    // As in GNU tar, the case of this one letter tells compress from gzip.
    if (name.endsWith(".taZ")) {
      return COMPRESS;
    }
    String extension = name.substring(dot + 1).toLowerCase(Locale.ROOT);
    for (Compression format : values()) {
      for (String known : format.extensions.split(" ", -1)) {
        if (dot >= 0 && known.equals(extension)) {
          return format;
        }
      }
    }
    return NONE;
  }

  public String label() {
    return name().toLowerCase(Locale.ROOT);
  }

  public boolean readable() {
    return compareTo(COMPRESS) <= 0;
  }

  public boolean writable() {
    return this == NONE || this == GZIP || this == BZIP2 || this == XZ || this == ZSTD;
  }

  /** Throws {@link IllegalArgumentException} unless {@code level} is on this format's scale. */
  public void checkLevel(int level) {
    switch (this) {
      case GZIP, XZ -> checkLevel(level, 0, 9);
      case BZIP2 -> checkLevel(level, 1, 9);
      case ZSTD -> checkLevel(level, 1, 22);
      default ->
          throw new IllegalArgumentException(
              "a compression level needs gzip, bzip2, xz or zstd, but the compression is "
                  + label());
    }
  }

  private void checkLevel(int level, int least, int most) {
    if (level < least || level > most) {
      throw new IllegalArgumentException(
          "the compression level of %s must be from %s to %s, not %s"
              .formatted(label(), least, most, level));
    }
  }

  /**
   * Returns the plain bytes of the compressed {@code in}, whose checksums have all matched once it
   * returns -1. Only its own reads read {@code in}. Closing it, which must not overlap a read,
   * stops its threads and leaves {@code in} open. Several cores are used only on what {@link
   * InputStream#available} shows to have arrived.
   */
  public InputStream decompress(InputStream in) {
    return new DecodingStream(this, in, HeapBudget.ofThisJvm());
  }

  /** Fails, naming the dependency to add, if this format's library is missing. */
  public void requireAvailable() throws IOException {
    if (library != null) {
      library.require(this);
    }
  }

  /** The error for a library that is there, but too old or without what it needs in turn. */
  IOException unusable(LinkageError cause) {
    String needed = library == null ? "the JDK" : library.coordinates();
    return new IOException(
        label()
            + " needs a recent "
            + needed
            + " with its dependencies, but loading failed: "
            + cause,
        cause);
  }

  /** The format of {@code raw}, which {@link #detect} has taken for this one. */
  public Compression confirm(Source raw) throws IOException {
    return this == ZSTD ? behindSkippableFrames(raw) : this;
  }

  /** Tells zstd from lz4 behind skippable frames of any length. */
  private static Compression behindSkippableFrames(Source raw) throws IOException {
    ByteBuffer head = ByteBuffer.allocate(8).order(ByteOrder.LITTLE_ENDIAN);
    long at = 0;
    while (raw.readUpTo(at, head.clear()) == 8 && Magic.isSkippable(head.getInt(0))) {
      at += 8 + Integer.toUnsignedLong(head.getInt(4));
    }
    return ofFrame(head.getInt(0));
  }

  static Compression ofFrame(int frame) {
    return frame == Magic.LZ4 || frame == Magic.LZ4_LEGACY ? LZ4 : ZSTD;
  }

  /**
   * Returns a stream that compresses into {@code out}. Closing it finishes the stream, stops its
   * threads and closes {@code out}, even after a failure.
   */
  public OutputStream compress(OutputStream out) throws IOException {
    requireWritable();
    return this == NONE ? out : new ParallelOutput(Codecs.encoder(this, null), out);
  }

  /** The same at a level that {@link #checkLevel} accepts and that the heap has room for. */
  public OutputStream compress(OutputStream out, int level) throws IOException {
    requireWritable();
    checkLevel(level);
    Encoder encoder = Codecs.encoder(this, level);
    HeapBudget memory = HeapBudget.ofThisJvm();
    memory.requireRoomToCompress(this, level, encoder.workingMemory() + 2L * encoder.blockSize());
    return new ParallelOutput(encoder, out);
  }

  /** Lets an interrupt end the waits of a stream from {@link #compress}, which ignores them. */
  public static void endOnInterrupt(OutputStream compressing) {
    if (compressing instanceof ParallelOutput output) {
      output.endOnInterrupt();
    }
  }

  /**
   * Gives up a stream from {@link #compress}: its threads stop, and what it has written reads as
   * cut short. Closing it afterwards only closes its target. A plain stream is left as it is.
   */
  public static void abandon(OutputStream compressing) {
    if (compressing instanceof ParallelOutput output) {
      output.abandon();
    }
  }

  private void requireWritable() throws IOException {
    if (!writable()) {
      throw new IOException(
          label()
              + (readable() ? " can be read but not written" : " can be neither read nor written"));
    }
    requireAvailable();
  }
}
