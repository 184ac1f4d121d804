package io.github.tarfs.internal.location.http;

import static io.github.tarfs.internal.base.Causes.withCause;

import java.io.IOException;
import java.net.ConnectException;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.nio.channels.UnresolvedAddressException;
import java.time.Duration;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;

/** A request has failed in a way that another try may mend. */
final class TransientException extends IOException {
  private static final long serialVersionUID = 1L;

  /** How long the server has asked us to wait. */
  final Duration retryAfter;

  /** Whether the connection was refused or broken, as opposed to slow or answered. */
  final boolean broken;

  private TransientException(String reason, Duration retryAfter, boolean broken) {
    super(reason);
    this.retryAfter = retryAfter;
    this.broken = broken;
  }

  TransientException(String reason, Duration retryAfter) {
    this(reason, retryAfter, false);
  }

  TransientException(String reason) {
    this(reason, Duration.ZERO);
  }

  /** Keeps the client's words only where they cannot quote a request or a reply. */
  static TransientException of(Throwable failure) {
    if (failure instanceof ConnectException) {
      boolean unknown = isOrFollows(failure, UnresolvedAddressException.class);
      return withCause(
          broken(unknown ? "the host is unknown" : "no connection could be made"), failure);
    } else if (failure instanceof SSLException) {
      return withCause(broken("TLS failed: " + failure.getMessage()), failure);
    }
    return broken(
        "the reply was cut short or malformed (" + failure.getClass().getSimpleName() + ")");
  }

  private static TransientException broken(String reason) {
    return new TransientException(reason, Duration.ZERO, true);
  }

  /** The same failure, naming the proxy if there is one, since the fault may be its own. */
  TransientException through(Proxy proxy) {
    if (!(proxy.address() instanceof InetSocketAddress at)) {
      return this;
    }
    String reason = getMessage() + ", using the proxy " + at.getHostString() + ":" + at.getPort();
    return withCause(new TransientException(reason, retryAfter, broken), getCause());
  }

  boolean isCausedBy(Class<?> type) {
    return isOrFollows(getCause(), type);
  }

  private static boolean isOrFollows(@Nullable Throwable failure, Class<?> type) {
    return failure != null && (type.isInstance(failure) || isOrFollows(failure.getCause(), type));
  }
}
