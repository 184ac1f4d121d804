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
  /** So many replies that come no further than an earlier one still count as progress. */
  private static final int MOST_SETBACKS = 5;

  /**
   * Reads the file, starting over if a reply is cut.
   *
   * @param begun a reply with the whole file, if there is one already
   * @param expected what the file must be, if some of it has been read
   */
  static Download of(Requester requester, @Nullable Reply begun, @Nullable Version expected)
      throws IOException {
    HttpResource resource = requester.resource;
    Store bytes = new SpillStore(resource.space);
    try {
      Retries retries = new Retries(requester);
      long furthest = 0;
      int setbacks = 0;
      for (Reply next = begun; ; next = null) {
        try {
          return next != null
              ? copy(resource, next, expected, bytes)
              : requester.getWhole(reply -> copy(resource, reply, expected, bytes));
        } catch (TransientException e) {
          if (next != null) {
            next.body().close();
          }
          long reached = bytes.size();
          bytes.truncate(0);
          if (reached >= furthest + Retries.LEAST_YIELD) {
            furthest = reached;
          } else if (reached > 0 && ++setbacks > MOST_SETBACKS) {
            reached = 0;
          }
          retries.after(e, reached);
        }
      }
    } catch (Throwable e) {
      Closer.closeAfter(e, bytes);
      throw e;
    }
  }

  private static Download copy(
      HttpResource resource, Reply reply, @Nullable Version expected, Store into)
      throws IOException {
    requireSame(resource, expected, Version.of(reply, reply.length()));
    requireRoom(resource, reply.length());
    into.truncate(0);
    long size = 0;
    for (ByteBuffer piece; (piece = reply.body().next()) != null; ) {
      long start = size;
      size += piece.remaining();
      requireRoom(resource, size);
      into.write(start, piece);
    }
    Version found = Version.of(reply, size);
    requireSame(resource, expected, found);
    return new Download(into, found);
  }

  private static void requireSame(HttpResource resource, @Nullable Version expected, Version found)
      throws IOException {
    if (expected != null && !expected.admits(found)) {
      throw resource.changed();
    }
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
