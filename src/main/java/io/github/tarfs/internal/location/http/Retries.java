package io.github.tarfs.internal.location.http;

import static io.github.tarfs.internal.base.Causes.withCause;

import java.io.IOException;
import java.nio.channels.UnresolvedAddressException;
import java.security.cert.CertificateException;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;

/**
 * Decides whether, and when, one transfer is tried again. Tries that bring nothing are limited by
 * time alone, since a server that is restarting refuses any number of them at once.
 */
final class Retries {
  private static final int MOST_TIMEOUTS = 3;

  /** Beyond so many tries that bring bytes, each must bring {@link #LEAST_YIELD} on average. */
  private static final int FREE_TRIES = 64;

  static final int LEAST_YIELD = 1024;

  private final Requester requester;
  private final long timeout;
  private int tries;
  private int fruitful;
  private long received;
  private long lastProgress = System.nanoTime();
  private long backOff;

  Retries(Requester requester) {
    this.requester = requester;
    this.timeout = requester.resource.timeout.toNanos();
  }

  /** Returns when it is time for the next try; the one that failed has {@code brought} bytes. */
  void after(TransientException failure, long brought) throws IOException {
    if (brought > 0) {
      fruitful++;
      received += brought;
      lastProgress = System.nanoTime();
      backOff = 0;
    } else {
      backOff = Math.min(timeout / 4, Math.max(timeout / 100, 2 * backOff));
    }
    if (System.nanoTime() - lastProgress >= patience(failure)
        || fruitful > FREE_TRIES + received / LEAST_YIELD) {
      throw givingUp(failure);
    }
    tries++;
    // At random, so that readers do not return together.
    long pause = backOff - ThreadLocalRandom.current().nextLong(backOff / 2 + 1);
    requester.pause(
        Math.min(timeout, Math.max(pause, TimeUnit.NANOSECONDS.convert(failure.retryAfter))));
  }

  /** A URL that has never answered is more often mistyped than its server is restarting. */
  private long patience(TransientException failure) {
    if (failure.isCausedBy(CertificateException.class)) {
      return 0;
    } else if (requester.wasAnswered() || !failure.broken) {
      return MOST_TIMEOUTS * timeout;
    }
    return failure.isCausedBy(UnresolvedAddressException.class) ? 0 : timeout / 2;
  }

  private IOException givingUp(TransientException failure) {
    String reason = failure.getMessage() + (tries > 0 ? "; tried " + (tries + 1) + " times" : "");
    return withCause(requester.resource.failure(reason), failure.getCause());
  }
}
