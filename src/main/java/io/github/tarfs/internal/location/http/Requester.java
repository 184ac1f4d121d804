package io.github.tarfs.internal.location.http;

import io.github.tarfs.internal.base.ProxyWithLogin;
import io.github.tarfs.internal.base.Urls;
import io.github.tarfs.internal.base.Waits;
import java.io.Closeable;
import java.io.IOException;
import java.net.Proxy;
import java.net.URI;
import java.net.http.HttpRequest;
import java.nio.channels.ClosedChannelException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.commons.io.function.IOFunction;
import org.jspecify.annotations.Nullable;

/**
 * Sends the requests for one file, and ends all their waits when it is closed. It follows redirects
 * itself, to choose who gets the headers.
 */
final class Requester implements Closeable {
  private static final int MOST_REDIRECTS = 10;

  final HttpResource resource;

  private final AtomicReference<@Nullable SharedClient> client;
  private final Set<Exchange> underWay = ConcurrentHashMap.newKeySet();
  private final CountDownLatch closed = new CountDownLatch(1);
  private volatile boolean answered;

  /** Where the redirects led last time. Going straight there saves a round trip for each. */
  private volatile URI target;

  Requester(HttpResource resource) throws IOException {
    this.resource = resource;
    this.target = resource.url;
    this.client = new AtomicReference<>(SharedClient.acquire());
  }

  /**
   * Asks for the bytes from {@code start} up to {@code end}; the reply is 200, 206 or 416. If
   * {@code reader} rejects what a remembered target has sent, it is given the first URL's reply
   * too.
   */
  <T> T get(long start, long end, IOFunction<Reply, T> reader) throws IOException {
    return get("bytes=" + start + "-" + (end - 1), reader);
  }

  <T> T getWhole(IOFunction<Reply, T> reader) throws IOException {
    return get(null, reader);
  }

  private <T> T get(@Nullable String range, IOFunction<Reply, T> reader) throws IOException {
    URI known = target;
    if (!known.equals(resource.url)) {
      try {
        return follow(known, range, reader);
      } catch (FileSystemException e) {
        // Signed targets expire, and each store says so with another status, or with a page.
        target = resource.url;
      } catch (TransientException e) {
        target = resource.url;
        throw e;
      }
    }
    return follow(resource.url, range, reader);
  }

  private <T> T follow(URI first, @Nullable String range, IOFunction<Reply, T> reader)
      throws IOException {
    URI url = first;
    for (int redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
      SharedClient open = requireOpen();
      Proxy proxy = open.proxyFor(url);
      Exchange exchange = new Exchange(open.http, request(url, range, proxy), resource.timeout);
      try (exchange) {
        underWay.add(exchange);
        requireOpen(); // a close just now may have missed it
        Reply reply = exchange.send(open.workers);
        answered = true;
        int status = reply.status();
        if (status == Reply.WHOLE
            || (range != null && (status == Reply.PART || status == Reply.NO_SUCH_RANGE))) {
          T result = reader.apply(reply);
          target = url;
          return result;
        } else if (!Redirects.STATUSES.contains(status)) {
          throw refusal(reply);
        }
        url = redirected(url, reply.header("Location"));
      } catch (TransientException e) {
        requireOpen();
        throw e.through(proxy);
      } finally {
        underWay.remove(exchange);
      }
    }
    throw resource.failure("more than " + MOST_REDIRECTS + " redirects");
  }

  private HttpRequest request(URI url, @Nullable String range, Proxy proxy) {
    HttpRequest.Builder request = HttpRequest.newBuilder(url).header("Accept-Encoding", "identity");
    if (range != null) {
      request.header("Range", range);
    }
    if (proxy instanceof ProxyWithLogin login) {
      request.header("Proxy-Authorization", login.authorization);
    }
    if (Urls.isSameOrigin(url, resource.url)) {
      resource.headers.forEach(request::setHeader);
    }
    return request.build();
  }

  private URI redirected(URI from, String location) throws IOException {
    URI to = Redirects.resolve(from, location);
    if (to == null) {
      throw resource.failure("a redirect leads to no HTTP URL");
    } else if (Urls.isSecure(from) && !Urls.isSecure(to)) {
      throw resource.failure("a redirect from https to http is refused");
    }
    return to;
  }

  private IOException refusal(Reply reply) {
    int status = reply.status();
    String reason = (status == 407 ? "the proxy" : "the server") + " answered " + status;
    return switch (status) {
      case 404, 410 -> new NoSuchFileException(resource.toString(), null, reason);
      case 401, 403, 407 -> new AccessDeniedException(resource.toString(), null, reason);
      case 408, 429 -> new TransientException(reason, reply.retryAfter());
      default ->
          status / 100 == 5
              ? new TransientException(reason, reply.retryAfter())
              : resource.failure(reason);
    };
  }

  /** Tells whether any request has had a reply, so that the URL is known to lead somewhere. */
  boolean wasAnswered() {
    return answered;
  }

  void pause(long nanos) throws IOException {
    try {
      if (closed.await(nanos, TimeUnit.NANOSECONDS)) {
        throw new ClosedChannelException();
      }
    } catch (InterruptedException e) {
      throw Waits.interrupted();
    }
  }

  SharedClient requireOpen() throws ClosedChannelException {
    SharedClient open = client.get();
    if (open == null) {
      throw new ClosedChannelException();
    }
    return open;
  }

  @Override
  public void close() {
    SharedClient open = client.getAndSet(null);
    if (open != null) {
      closed.countDown();
      underWay.forEach(Exchange::close);
      open.release();
    }
  }
}
