package io.github.tarfs.internal.location.http;

import java.io.IOException;
import java.net.http.HttpResponse;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Flow;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** A body that is taken piece by piece. The JDK's own streams would wait for ever on a stall. */
final class ReplyBody implements HttpResponse.BodySubscriber<ReplyBody> {
  private static final int DELIVERIES_AHEAD = 32;

  private record Delivery(List<ByteBuffer> pieces, boolean last, @Nullable Throwable failure) {}

  private final Duration timeout;
  private final BlockingQueue<Delivery> deliveries = new LinkedBlockingQueue<>();
  private final Deque<ByteBuffer> pieces = new ArrayDeque<>();
  private volatile Flow.@Nullable Subscription subscription;
  private volatile boolean cancelled;
  private volatile boolean complete;
  private boolean ended;

  ReplyBody(Duration timeout) {
    this.timeout = timeout;
  }

  /** The next piece, or null at the end. */
  @Nullable ByteBuffer next() throws IOException {
    while (pieces.isEmpty() && !ended) {
      Delivery delivery;
      try {
        delivery = deliveries.poll(timeout.toNanos(), TimeUnit.NANOSECONDS);
      } catch (InterruptedException e) {
        throw Retries.interrupted();
      }
      if (delivery == null) {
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
  void cancel() {
    cancelled = true;
    Flow.Subscription current = subscription;
    if (current != null && !complete) {
      current.cancel();
    }
  }

  @Override
  public CompletionStage<ReplyBody> getBody() {
    return CompletableFuture.completedStage(this);
  }

  @Override
  public void onSubscribe(Flow.Subscription given) {
    subscription = given;
    if (cancelled) {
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
