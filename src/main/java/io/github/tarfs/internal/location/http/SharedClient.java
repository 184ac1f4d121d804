package io.github.tarfs.internal.location.http;

import java.io.IOException;
import java.lang.ref.WeakReference;
import java.net.Proxy;
import java.net.ProxySelector;
import java.net.URI;
import java.net.http.HttpClient;
import java.security.NoSuchAlgorithmException;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;

/**
 * One client for all open files, since each has a thread and connections of its own. Before Java 21
 * only the collector ends those, so the client is kept weakly and used again until then.
 */
final class SharedClient {
  private static WeakReference<@Nullable SharedClient> latest = new WeakReference<>(null);

  final HttpClient http;
  final ThreadPoolExecutor workers =
      new ThreadPoolExecutor(
          0,
          Integer.MAX_VALUE,
          1,
          TimeUnit.SECONDS,
          new SynchronousQueue<>(),
          SharedClient::newWorker);

  private final @Nullable ProxySelector proxies = ProxySelector.getDefault();
  private int users;

  private SharedClient(SSLContext tls) {
    // With HTTP/1.1 parallel reads get a connection each, and no server is asked to upgrade.
    http =
        HttpClient.newBuilder()
            .version(HttpClient.Version.HTTP_1_1)
            .sslContext(tls)
            .executor(workers)
            .build();
  }

  private static Thread newWorker(Runnable task) {
    Thread thread = new Thread(null, task, "tarfs-http", 0, false);
    thread.setDaemon(true);
    return thread;
  }

  /** A client with the JVM's present defaults. The caller releases it, once. */
  static synchronized SharedClient acquire() throws IOException {
    SSLContext tls;
    try {
      tls = SSLContext.getDefault();
    } catch (NoSuchAlgorithmException e) {
      throw new IOException("the JVM's default SSL context cannot be made", e);
    }
    SharedClient client = latest.get();
    if (client == null
        || client.workers.isShutdown()
        || !client.http.sslContext().equals(tls)
        || !Objects.equals(client.proxies, ProxySelector.getDefault())) {
      client = new SharedClient(tls);
      latest = new WeakReference<>(client);
    }
    client.users++;
    return client;
  }

  /** The proxy that the client will use: the first that is offered, if that speaks HTTP. */
  Proxy proxyFor(URI url) {
    List<Proxy> offered = proxies == null ? List.of() : proxies.select(url);
    return offered.isEmpty() || offered.get(0).type() != Proxy.Type.HTTP
        ? Proxy.NO_PROXY
        : offered.get(0);
  }

  void release() {
    synchronized (SharedClient.class) {
      if (--users == 0 && shutDown()) {
        workers.shutdown();
      }
    }
  }

  private boolean shutDown() {
    try {
      HttpClient.class.getMethod("shutdownNow").invoke(http);
      return true;
    } catch (ReflectiveOperationException e) {
      return false;
    }
  }
}
