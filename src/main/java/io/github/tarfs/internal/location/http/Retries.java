package io.github.tarfs.internal.location.http;

import static io.github.tarfs.internal.base.Causes.withCause;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.security.cert.CertificateException;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;

/** Decides whether, and when, one transfer is tried again. */
final class Retries {
  private static final int MOST_FRUITLESS = 5;
  private static final int MOST_TIMEOUTS = 3;

  /** Beyond so many tries, each must bring {@link #LEAST_YIELD} bytes on average. */
  private static final int FREE_TRIES = 64;

  private static final int LEAST_YIELD = 1024;

  private final HttpResource resource;
  private int tries;
  private int fruitless;
  private long fruitlessSince = System.nanoTime();
  private long received;

  Retries(HttpResource resource) {
    this.resource = resource;
  }

  /** Returns when it is time for the next try; {@code total} bytes have been kept so far. */
  void after(TransientException failure, long total) throws IOException {
    tries++;
    if (total > received) {
      received = total;
      fruitless = 0;
      fruitlessSince = System.nanoTime();
    } else {
      fruitless++;
    }
    long timeout = resource.timeout.toNanos();
    if (fruitless == MOST_FRUITLESS
        || tries > FREE_TRIES + received / LEAST_YIELD
        || System.nanoTime() - fruitlessSince >= MOST_TIMEOUTS * timeout
        || TransientException.hasCause(failure, CertificateException.class)) {
      String reason = failure.getMessage() + (tries > 1 ? "; tried " + tries + " times" : "");
      throw withCause(resource.failure(reason), failure.getCause());
    }
    // From a hundredth of the time-out, doubling; at random, so that readers do not return
    // together.
    long backOff = fruitless == 0 ? 0 : (timeout / 200) << fruitless;
    long pause = backOff - ThreadLocalRandom.current().nextLong(backOff / 2 + 1);
    try {
      TimeUnit.NANOSECONDS.sleep(
          Math.min(timeout, Math.max(pause, TimeUnit.NANOSECONDS.convert(failure.retryAfter))));
    } catch (InterruptedException e) {
      throw interrupted();
    }
  }

  /** Ends the calling thread's transfer, and leaves its interrupt set. */
  static InterruptedIOException interrupted() {
    Thread.currentThread().interrupt();
    return new InterruptedIOException("interrupted while waiting for an HTTP server");
  }
}
