package io.github.tarfs.testing;

import com.sun.net.httpserver.Headers;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import com.sun.net.httpserver.HttpsConfigurator;
import com.sun.net.httpserver.HttpsServer;
import io.github.tarfs.internal.bytes.ArraySource;
import io.github.tarfs.internal.bytes.Slice;
import io.github.tarfs.internal.bytes.Source;
import java.io.Closeable;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import javax.net.ssl.SSLContext;

/** Serves files on 127.0.0.1, counts what it sends, and misbehaves as it is told to. */
public final class RangeServer implements Closeable {
  static {
    System.setProperty("sun.net.httpserver.nodelay", "true");
  }

  /** A request, and the right answer to it, which a fault may change before it is sent. */
  public static final class Call {
    public URI uri;
    public Headers request;
    public Headers reply;
    public int status = 404;
    public long start;
    public long end;
    public long size;
    public boolean chunked;

    /** After so many bytes the connection is cut or, if it {@link #stalls}, left open. */
    public long breakAfter = Long.MAX_VALUE;

    public boolean stalls;

    /** The wait before each 8 KiB of the body. */
    public Duration pausePerPiece = Duration.ZERO;

    public void refuse(int with) {
      status = with;
      end = start;
      reply.clear();
    }

    public void redirect(Object to) {
      refuse(302);
      reply.set("Location", to.toString());
    }

    public void ignoreRange() {
      status = 200;
      start = 0;
      end = size;
      reply.remove("Content-Range");
    }

    public void sendRange(long from, long to) {
      status = 206;
      start = from;
      end = to;
      reply.set("Content-Range", "bytes " + from + "-" + (to - 1) + "/" + size);
    }
  }

  public final List<Call> calls = new CopyOnWriteArrayList<>();
  public volatile Consumer<Call> fault = call -> {};

  private final Map<String, Source> files = new ConcurrentHashMap<>();
  private final Map<String, String> tags = new ConcurrentHashMap<>();
  private final AtomicLong versions = new AtomicLong();
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final CountDownLatch closed = new CountDownLatch(1);
  private final HttpServer server;

  private RangeServer(HttpServer server) throws IOException {
    this.server = server;
    server.bind(new InetSocketAddress(InetAddress.getByAddress(new byte[] {127, 0, 0, 1}), 0), 0);
    server.setExecutor(threads);
    server.createContext("/", this::answer);
    server.start();
  }

  public static RangeServer plain() throws IOException {
    return new RangeServer(HttpServer.create());
  }

  public static RangeServer secure(SSLContext tls) throws IOException {
    HttpsServer server = HttpsServer.create();
    server.setHttpsConfigurator(new HttpsConfigurator(tls));
    return new RangeServer(server);
  }

  public URI url(String path) {
    return URI.create(
        (server instanceof HttpsServer ? "https" : "http")
            + "://127.0.0.1:"
            + server.getAddress().getPort()
            + path);
  }

  /** Serves the bytes under a new ETag. */
  public URI put(String path, Source bytes) {
    files.put(path, bytes);
    tags.put(path, "\"v" + versions.incrementAndGet() + "\"");
    return url(path);
  }

  public URI put(String path, byte[] bytes) {
    return put(path, new ArraySource(bytes));
  }

  /** The bytes of all bodies since {@link #calls} was cleared. */
  public long bytes() {
    return calls.stream().mapToLong(call -> Math.min(call.breakAfter, call.end - call.start)).sum();
  }

  private void answer(HttpExchange exchange) throws IOException {
    Call call = new Call();
    call.uri = exchange.getRequestURI();
    call.request = exchange.getRequestHeaders();
    call.reply = exchange.getResponseHeaders();
    Source file = files.get(call.uri.getPath());
    if (file != null) {
      call.size = file.size();
      call.reply.set("ETag", tags.get(call.uri.getPath()));
      call.ignoreRange();
      String range = call.request.getFirst("Range");
      if (range != null) {
        String[] ends = range.substring("bytes=".length()).split("-", -1);
        call.sendRange(Long.parseLong(ends[0]), Math.min(call.size, Long.parseLong(ends[1]) + 1));
        if (call.start >= call.size) {
          call.refuse(416);
        }
      }
    }
    calls.add(call);
    fault.accept(call);
    long length = call.end - call.start;
    exchange.sendResponseHeaders(call.status, length == 0 ? -1 : call.chunked ? 0 : length);
    if (length > 0) {
      OutputStream body = exchange.getResponseBody();
      Source sent = new Slice(file, call.start, Math.min(length, call.breakAfter));
      int piece = call.pausePerPiece.isZero() ? 1 << 16 : 1 << 13;
      for (long at = 0; at < sent.size(); at += piece) {
        LockSupport.parkNanos(call.pausePerPiece.toNanos());
        body.write(sent.readBytes(at, (int) Math.min(piece, sent.size() - at)));
        body.flush();
      }
      body.flush();
    }
    if (call.breakAfter < length) {
      if (call.stalls) {
        hang();
      }
      // The JDK's client drops bytes that arrive together with the end of the connection.
      LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(call.breakAfter > 1000 ? 30 : 0));
      throw new IOException("the server drops the connection");
    }
    exchange.close();
  }

  /** Waits until the server is closed. */
  public void hang() {
    try {
      closed.await();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  @Override
  public void close() {
    closed.countDown();
    server.stop(0);
    threads.shutdown();
  }
}
