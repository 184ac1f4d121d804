package io.github.tarfs.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.apache.commons.io.function.IORunnable;

/** An HTTP proxy that leads every request to one port of 127.0.0.1, and every tunnel to another. */
final class LoopbackProxy implements Closeable {
  /** The first request of each connection, up to the empty line. */
  final List<String> requests = new CopyOnWriteArrayList<>();

  /** What a request must contain, or be answered with 407. */
  volatile String required = "";

  private final InetAddress loopback = InetAddress.getByAddress(new byte[] {127, 0, 0, 1});
  private final ServerSocket listener = new ServerSocket(0, 0, loopback);
  private final ExecutorService threads = Executors.newCachedThreadPool();

  LoopbackProxy(int plainPort, int tunnelPort) throws IOException {
    inBackground(
        () -> {
          while (true) {
            Socket client = listener.accept();
            inBackground(() -> serve(client, plainPort, tunnelPort));
          }
        });
  }

  String address() {
    return "127.0.0.1:" + listener.getLocalPort();
  }

  private void inBackground(IORunnable work) {
    threads.execute(
        () -> {
          try {
            work.run();
          } catch (IOException e) {
            // One side has closed.
          }
        });
  }

  private void serve(Socket client, int plainPort, int tunnelPort) throws IOException {
    try (client) {
      String request = head(client.getInputStream());
      requests.add(request);
      if (!request.contains(required)) {
        send(client, "HTTP/1.1 407 No\r\nProxy-Authenticate: Basic\r\nContent-Length: 0\r\n\r\n");
        return;
      }
      boolean tunnel = request.startsWith("CONNECT ");
      try (Socket server = new Socket(loopback, tunnel ? tunnelPort : plainPort)) {
        send(tunnel ? client : server, tunnel ? "HTTP/1.1 200 OK\r\n\r\n" : request);
        inBackground(() -> server.getInputStream().transferTo(client.getOutputStream()));
        client.getInputStream().transferTo(server.getOutputStream());
      }
    }
  }

  private static String head(InputStream in) throws IOException {
    StringBuilder head = new StringBuilder();
    for (int next; head.indexOf("\r\n\r\n") < 0 && (next = in.read()) >= 0; ) {
      head.append((char) next);
    }
    return head.toString();
  }

  private static void send(Socket to, String text) throws IOException {
    to.getOutputStream().write(text.getBytes(ISO_8859_1));
  }

  @Override
  public void close() throws IOException {
    listener.close();
    threads.shutdown();
  }
}
