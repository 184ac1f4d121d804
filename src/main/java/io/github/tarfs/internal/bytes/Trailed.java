package io.github.tarfs.internal.bytes;

import java.io.IOException;

/** Bytes that may come out of a compressed stream, behind which the input can have others. */
public interface Trailed {
  /**
   * Once the end has been read, fails if anything but zeros follows a compressed stream. Where the
   * content shows no end of its own, that may be its rest.
   */
  default void refuseTrailer() throws IOException {}
}
