package io.github.tarfs.internal.location.http;

import io.github.tarfs.internal.base.Waits;
import java.io.Closeable;
import java.io.IOException;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.ByteBuffer;
import java.nio.channels.AsynchronousCloseException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.Flow;
import java.util.concurrent.FutureTask;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/**
 * One request, and its reply piece by piece. Each wait ends at the time-out, at an interrupt, or
 * when any thread closes this. The client's own time-out is of no use: before Java 26 it lets a
 * body stall for ever, and from then on it cuts one that is long (JDK-8208693).
 */
final class Exchange implements HttpResponse.BodySubscriber<Exchange>, Closeable {
  private static final int DELIVERIES_AHEAD = 32;

  private record Delivery(List<ByteBuffer> pieces, boolean last, @Nullable Throwable failure) {}

  private final Duration timeout;
  private final FutureTask<HttpResponse<Exchange>> head;
  private final BlockingQueue<Delivery> deliveries = new LinkedBlockingQueue<>();
  private final Deque<ByteBuffer> pieces = new ArrayDeque<>();
  private volatile Flow.@Nullable Subscription subscription;
  private volatile boolean closed;
  private volatile boolean complete;
  private boolean ended;

  Exchange(HttpClient client, HttpRequest request, Duration timeout) {
    this.timeout = timeout;
    // Not sendAsync, which completes in the common pool.
    head = new FutureTask<>(() -> client.send(request, info -> this));
  }

  /** Sends the request on one of {@code threads}, and waits for the reply's headers. */
  Reply send(Executor threads) throws IOException {
    try {
      threads.execute(head);
      HttpResponse<Exchange> response = head.get(timeout.toNanos(), TimeUnit.NANOSECONDS);
      return new Reply(response.statusCode(), response.headers(), this);
    } catch (InterruptedException e) {
      throw Waits.interrupted();
    } catch (CancellationException | RejectedExecutionException e) {
      throw new AsynchronousCloseException();
    } catch (TimeoutException e) {
      throw new TransientException("the request timed out");
    } catch (ExecutionException e) {
      if (e.getCause() instanceof Error error) {
        throw error;
      }
      throw TransientException.of(Objects.requireNonNull(e.getCause()));
    }
  }

  /** The next piece of the body, or null at its end. */
  @Nullable ByteBuffer next() throws IOException {
    while (pieces.isEmpty() && !ended) {
      Delivery delivery;
      try {
        delivery = deliveries.poll(timeout.toNanos(), TimeUnit.NANOSECONDS);
      } catch (InterruptedException e) {
        throw Waits.interrupted();
      }
      if (closed) {
        throw new AsynchronousCloseException();
      } else if (delivery == null) {
        throw new TransientException("the reply stalled and timed out");
      } else if (delivery.failure != null) {
        throw TransientException.of(delivery.failure);
      }
      pieces.addAll(delivery.pieces);
      ended = delivery.last;
      if (!ended) {
        Objects.requireNonNull(subscription).request(1);
      }
    }
    return pieces.poll();
  }

  /** Drops the connection, unless all has come and it can serve again. */
  @Override
  public void close() {
    closed = true;
    head.cancel(true);
    deliveries.add(new Delivery(List.of(), true, null));
    Flow.Subscription current = subscription;
    if (current != null && !complete) {
      current.cancel();
    }
  }

  @Override
  public CompletionStage<Exchange> getBody() {
    return CompletableFuture.completedStage(this);
  }

  @Override
  public void onSubscribe(Flow.Subscription given) {
    subscription = given;
    if (closed) {
      given.cancel();
    } else {
      given.request(DELIVERIES_AHEAD);
    }
  }

  @Override
  public void onNext(List<ByteBuffer> more) {
    deliveries.add(new Delivery(more, false, null));
  }

  @Override
  public void onError(Throwable failure) {
    deliveries.add(new Delivery(List.of(), true, failure));
  }

  @Override
  public void onComplete() {
    complete = true;
    deliveries.add(new Delivery(List.of(), true, null));
  }
}
