package io.github.tarfs.internal.location.http;

import static io.github.tarfs.internal.base.Causes.withCause;

import io.github.tarfs.internal.base.Waits;
import io.github.tarfs.internal.bytes.ArraySource;
import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.location.FileStamp;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.nio.file.NoSuchFileException;
import java.util.Arrays;
import java.util.concurrent.locks.ReentrantLock;

/**
 * One version of a file on a server; each read is a request for just that range. An interrupt ends
 * the read of its own thread and no other.
 */
final class HttpFile implements Source {
  /**
   * The first request tells the length and version, and its bytes are the first that are needed.
   */
  private static final int PROBE = 64 << 10;

  private final HttpResource resource;
  private final Requester requester;
  private final Version version;
  private final ReentrantLock downloading = new ReentrantLock();

  /** The start of the file or, once the server has ignored a range, all of it. */
  private volatile Source held;

  private HttpFile(Requester requester, Version version, Source held) {
    this.resource = requester.resource;
    this.requester = requester;
    this.version = version;
    this.held = held;
  }

  static HttpFile open(HttpResource resource) throws IOException {
    Requester requester = new Requester(resource);
    try {
      Retries retries = new Retries(requester);
      while (true) {
        try {
          return requester.get(0, PROBE, reply -> probed(resource, requester, reply));
        } catch (TransientException e) {
          retries.after(e, 0);
        }
      }
    } catch (Throwable e) {
      requester.close();
      throw e;
    }
  }

  private static HttpFile probed(HttpResource resource, Requester requester, Reply reply)
      throws IOException {
    // An empty file has no range at all, and some servers refuse one that reaches past the end.
    Reply.Range range =
        reply.status() == Reply.PART ? requireRange(resource, reply, 0, PROBE) : null;
    if (range == null || range.total() < 0) {
      Download whole = Download.of(requester, reply.status() == Reply.WHOLE ? reply : null, null);
      return new HttpFile(requester, whole.version(), whole.bytes());
    }
    ByteBuffer start = ByteBuffer.allocate((int) range.length());
    try {
      receive(resource, reply, range, start);
    } catch (TransientException e) {
      if (start.position() == 0) {
        throw e; // otherwise the next read resumes
      }
    }
    Source held = new ArraySource(Arrays.copyOf(start.array(), start.position()));
    return new HttpFile(requester, Version.of(reply, range.total()), held);
  }

  /** A server may send less than was asked for, but nothing else. */
  private static Reply.Range requireRange(HttpResource resource, Reply reply, long start, long end)
      throws IOException {
    Reply.Range range = reply.range();
    if (range == null || range.start() != start || range.end() > end) {
      throw resource.failure(
          "the server's Content-Range does not fit a request for bytes " + start + "-" + (end - 1));
    }
    return range;
  }

  private static void receive(
      HttpResource resource, Reply reply, Reply.Range range, ByteBuffer into) throws IOException {
    long left = range.length();
    for (ByteBuffer piece; (piece = reply.body().next()) != null; ) {
      left -= piece.remaining();
      if (left < 0) {
        throw resource.failure("a reply is longer than its Content-Range");
      }
      into.put(piece);
    }
    if (left > 0) {
      throw new TransientException("the reply was cut short");
    }
  }

  /** Tells whether no read needs a request any more. */
  boolean isHeld() throws IOException {
    return held.size() == size();
  }

  FileStamp stamp() {
    return new FileStamp(version.etag(), version.size(), version.modified(), 0);
  }

  @Override
  public long size() {
    return version.size();
  }

  @Override
  public int read(long position, ByteBuffer into) throws IOException {
    if (position >= size()) {
      return -1;
    }
    int first = into.position();
    long end = position + Math.min(into.remaining(), size() - position);
    Retries retries = new Retries(requester);
    for (long at = position; at < end; at = position + into.position() - first) {
      Source local = held;
      if (at < local.size()) {
        local.read(at, into);
        return into.position() - first;
      }
      int before = into.position();
      try {
        fetch(at, end, into);
      } catch (TransientException e) {
        if (into.position() - first < end - position) {
          retries.after(e, into.position() - before);
        }
      } catch (NoSuchFileException e) {
        // To a caller this type would mean that a member is missing.
        throw withCause(resource.changed(), e);
      }
    }
    return (int) (end - position);
  }

  private void fetch(long start, long end, ByteBuffer into) throws IOException {
    int first = into.position();
    if (!requester.get(start, end, reply -> take(reply, start, end, into.position(first)))) {
      throw new TransientException("the server sends less than it is asked for");
    }
  }

  /** Tells whether the reply had all that was asked for. */
  private boolean take(Reply reply, long start, long end, ByteBuffer into) throws IOException {
    if (reply.status() == Reply.WHOLE) {
      download(reply);
      return true;
    }
    Reply.Range told = reply.range();
    if (reply.status() == Reply.NO_SUCH_RANGE
        || (told != null && !version.admits(Version.of(reply, told.total())))) {
      throw resource.changed();
    }
    Reply.Range range = requireRange(resource, reply, start, end);
    receive(resource, reply, range, into);
    return range.end() == end;
  }

  private void download(Reply reply) throws IOException {
    waits().lock(downloading);
    try {
      if (!isHeld()) {
        held = Download.of(requester, reply, version).bytes();
      }
    } finally {
      downloading.unlock();
    }
    try {
      requester.requireOpen();
    } catch (ClosedChannelException e) {
      held.close(); // it came too late for close()
      throw e;
    }
  }

  @Override
  public Waits waits() {
    return Waits.UNTIL_INTERRUPT;
  }

  void endRequests() {
    requester.close();
  }

  @Override
  public void close() throws IOException {
    requester.close();
    held.close();
  }
}
