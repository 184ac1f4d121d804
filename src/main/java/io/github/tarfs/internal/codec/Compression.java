package io.github.tarfs.internal.codec;

import io.github.tarfs.internal.storage.Source;
import java.io.IOException;
import java.io.OutputStream;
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
  LZ4(Library.COMMONS_COMPRESS, "lz4 tlz4"),
  COMPRESS(Library.COMMONS_COMPRESS, "z tz");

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
    return Magic.detect(head, length);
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

  public boolean writable() {
    return this != LZMA && this != LZ4 && this != COMPRESS;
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
    return this == ZSTD ? Magic.behindSkippableFrames(raw) : this;
  }

  /**
   * Returns a stream that compresses into {@code out}. Closing it finishes the stream, stops its
   * threads and closes {@code out}, even after a failure.
   */
  public OutputStream compress(OutputStream out) throws IOException {
    if (!writable()) {
      throw new IOException(label() + " can be read but not written");
    }
    requireAvailable();
    return this == NONE
        ? out
        : ParallelOutput.open(Codecs.encoder(this), out, HeapBudget.ofThisJvm());
  }
}
