package io.github.tarfs.internal.location.http;

import io.github.tarfs.internal.base.Closer;
import io.github.tarfs.internal.base.Option;
import io.github.tarfs.internal.bytes.SpillStore;
import io.github.tarfs.internal.bytes.Store;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** A whole file in temporary space, for a server that gives no ranges. */
record Download(Store bytes, Version version) {
  /**
   * Reads the file, starting over if a reply is cut.
   *
   * @param begun a reply with the whole file, if there is one already
   * @param expected what the file must be, if some of it has been read
   */
  static Download of(
      HttpResource resource, Requester requester, @Nullable Reply begun, @Nullable Version expected)
      throws IOException {
    Store bytes = new SpillStore(resource.space);
    try {
      Retries retries = new Retries(resource);
      for (Reply next = begun; ; next = null) {
        try (Reply reply = next != null ? next : requester.getWhole()) {
          Version told = Version.of(reply, reply.length());
          requireSame(resource, expected, told);
          Version found = told.withSize(copy(resource, requester, reply, bytes));
          requireSame(resource, expected, found);
          return new Download(bytes, found);
        } catch (TransientException e) {
          bytes.truncate(0);
          retries.after(e, 0);
        }
      }
    } catch (Throwable e) {
      Closer.closeAfter(e, bytes);
      throw e;
    }
  }

  private static void requireSame(HttpResource resource, @Nullable Version expected, Version found)
      throws IOException {
    if (expected != null && !expected.admits(found)) {
      throw resource.changed();
    }
  }

  private static long copy(HttpResource resource, Requester requester, Reply reply, Store into)
      throws IOException {
    requireRoom(resource, reply.length());
    long size = 0;
    for (ByteBuffer piece; (piece = reply.body().next()) != null; ) {
      requester.requireOpen();
      long start = size;
      size += piece.remaining();
      requireRoom(resource, size);
      into.write(start, piece);
    }
    return size;
  }

  private static void requireRoom(HttpResource resource, long size) throws IOException {
    if (size > resource.maxDownload) {
      throw resource.failure(
          "the server gives no ranges, and the file is longer than "
              + Option.MAX_EXPANDED_BYTES.bare()
              + " = "
              + resource.maxDownload);
    }
  }
}
