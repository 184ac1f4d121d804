package io.github.tarfs.internal.location.http;

import static io.github.tarfs.internal.base.Causes.withCause;

import java.io.IOException;
import java.net.ConnectException;
import java.net.http.HttpTimeoutException;
import java.nio.channels.UnresolvedAddressException;
import java.time.Duration;
import javax.net.ssl.SSLException;

/** A request has failed in a way that another try may mend. */
final class TransientException extends IOException {
  private static final long serialVersionUID = 1L;

  /** How long the server has asked us to wait. */
  final Duration retryAfter;

  TransientException(String reason, Duration retryAfter) {
    super(reason);
    this.retryAfter = retryAfter;
  }

  TransientException(String reason) {
    this(reason, Duration.ZERO);
  }

  /** Keeps the client's words only where they cannot quote a request or a reply. */
  static TransientException of(Throwable failure) {
    String reason;
    if (failure instanceof HttpTimeoutException) {
      reason = "the request timed out";
    } else if (failure instanceof ConnectException) {
      reason =
          hasCause(failure, UnresolvedAddressException.class)
              ? "the host is unknown"
              : "no connection could be made";
    } else if (failure instanceof SSLException) {
      reason = "TLS failed: " + failure.getMessage();
    } else {
      return new TransientException(
          "the reply was cut short or malformed (" + failure.getClass().getSimpleName() + ")");
    }
    return withCause(new TransientException(reason), failure);
  }

  static boolean hasCause(Throwable failure, Class<?> type) {
    Throwable cause = failure.getCause();
    return cause != null && (type.isInstance(cause) || hasCause(cause, type));
  }
}
