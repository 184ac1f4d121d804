package io.github.tarfs.internal.location.http;

import io.github.tarfs.internal.base.Urls;
import java.io.Closeable;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.channels.ClosedChannelException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** Sends the requests for one file. It follows redirects itself, to choose who gets the headers. */
final class Requester implements Closeable {
  private static final int MOST_REDIRECTS = 10;
  private static final Set<Integer> REDIRECTS = Set.of(301, 302, 303, 307, 308);

  private final HttpResource resource;
  private final AtomicReference<@Nullable SharedClient> client;

  /** Where the redirects led last time. Going straight there saves a round trip for each. */
  private volatile URI target;

  Requester(HttpResource resource) throws IOException {
    this.resource = resource;
    this.target = resource.url;
    this.client = new AtomicReference<>(SharedClient.acquire());
  }

  /** Asks for the bytes from {@code start} up to {@code end}; the reply is 200, 206 or 416. */
  Reply get(long start, long end) throws IOException {
    return get("bytes=" + start + "-" + (end - 1));
  }

  Reply getWhole() throws IOException {
    return get(null);
  }

  private Reply get(@Nullable String range) throws IOException {
    URI known = target;
    if (!known.equals(resource.url)) {
      try {
        return follow(known, range);
      } catch (FileSystemException e) {
        // Signed targets expire, and each store says so with another status.
        target = resource.url;
      } catch (TransientException e) {
        target = resource.url;
        throw e;
      }
    }
    return follow(resource.url, range);
  }

  private Reply follow(URI first, @Nullable String range) throws IOException {
    URI url = first;
    for (int redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
      Reply reply = send(url, range);
      int status = reply.status();
      if (status == Reply.WHOLE
          || (range != null && (status == Reply.PART || status == Reply.NO_SUCH_RANGE))) {
        target = url;
        return reply;
      }
      reply.close();
      if (!REDIRECTS.contains(status)) {
        throw refusal(reply);
      }
      url = redirected(url, reply.header("Location"));
    }
    throw resource.failure("more than " + MOST_REDIRECTS + " redirects");
  }

  private URI redirected(URI from, String location) throws IOException {
    URI to = resolve(from, location);
    if (to == null) {
      throw resource.failure("a redirect leads to no HTTP URL");
    } else if (Urls.isSecure(from) && !Urls.isSecure(to)) {
      throw resource.failure("a redirect from https to http is refused");
    }
    return to;
  }

  private static @Nullable URI resolve(URI from, String location) {
    // URI.resolve would drop the last name of the path before a bare query.
    String reference =
        (location.startsWith("?") ? from.getRawPath() : "") + location.replace(" ", "%20");
    try {
      return location.isEmpty()
          ? null
          : Urls.extended(Urls.parse(from.resolve(reference).toString()), "");
    } catch (IllegalArgumentException e) {
      return null;
    }
  }

  private IOException refusal(Reply reply) {
    int status = reply.status();
    String reason = "the server answered " + status;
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

  private Reply send(URI url, @Nullable String range) throws IOException {
    HttpRequest.Builder request =
        HttpRequest.newBuilder(url).timeout(resource.timeout).header("Accept-Encoding", "identity");
    if (range != null) {
      request.header("Range", range);
    }
    if (Urls.isSameOrigin(url, resource.url)) {
      resource.headers.forEach(request::header);
    }
    SharedClient open = requireOpen();
    ReplyBody body = new ReplyBody(resource.timeout);
    try {
      // Unlike send, sendAsync completes in the common pool.
      HttpResponse<ReplyBody> response = open.http.send(request.build(), info -> body);
      return new Reply(response.statusCode(), response.headers(), body);
    } catch (InterruptedException e) {
      body.cancel();
      throw Retries.interrupted();
    } catch (IOException | IllegalArgumentException e) {
      // The client reports a Content-Length that is no number as an illegal argument.
      body.cancel();
      requireOpen();
      throw TransientException.of(e);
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
      open.release();
    }
  }
}
