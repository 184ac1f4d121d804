package io.github.tarfs.internal.location.http;

import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.testing.Certificate;
import io.github.tarfs.testing.Tools;
import java.io.Closeable;
import java.io.File;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;
import org.apache.commons.io.function.IOSupplier;

/**
 * A real nginx or Apache httpd on 127.0.0.1, with all of its files in one directory. It serves
 * {@code /files/} as they are and {@code /whole/} without ranges, compresses for clients that allow
 * it, and redirects {@code /go/} to {@code /files/} without escaping the name.
 */
final class WebServer implements Closeable {
  enum Kind {
    NGINX,
    APACHE
  }

  private static final Path APACHE_MODULES = Path.of("/usr/lib/apache2/modules");

  private static final String NGINX =
      """
      daemon off;
      master_process off;
      pid HOME/pid;
      lock_file HOME/lock;
      events {}
      http {
        client_body_temp_path HOME/temp;
        fastcgi_temp_path HOME/temp;
        proxy_temp_path HOME/temp;
        scgi_temp_path HOME/temp;
        uwsgi_temp_path HOME/temp;
        log_format sent '$status $body_bytes_sent';
        access_log HOME/sent sent;
        gzip on;
        gzip_types *;
        server {
          listen 127.0.0.1:PLAIN;
          listen 127.0.0.1:SECURE ssl;
          ssl_certificate HOME/tls.pem;
          ssl_certificate_key HOME/tls.pem;
          root HOME;
          location /whole/ { alias HOME/files/; max_ranges 0; }
          location ~ ^/go/(.*)$ { return 302 /files/$1; }
        }
      }
      """;

  private static final String APACHE =
      """
      ServerName 127.0.0.1
      ServerRoot HOME
      DefaultRuntimeDir HOME
      PidFile HOME/pid
      ErrorLog HOME/errors
      User #65534
      Group #65534
      Listen 127.0.0.1:PLAIN
      Listen 127.0.0.1:SECURE
      CustomLog HOME/sent "%>s %B"
      DocumentRoot HOME
      SetOutputFilter DEFLATE
      Alias /whole/ HOME/files/
      <Location /whole/>
        MaxRanges none
      </Location>
      RewriteEngine on
      RewriteRule ^/go/(.*)$ /files/$1 [R=302,NE]
      <VirtualHost 127.0.0.1:SECURE>
        SSLEngine on
        SSLCertificateFile HOME/tls.pem
      </VirtualHost>
      """;

  private final InetAddress loopback = InetAddress.getByAddress(new byte[] {127, 0, 0, 1});
  private final Path home;
  private final Object[] command;
  private final int plainPort;
  private final int securePort;
  private Process process;

  /** Skips the test if the server is not installed. */
  WebServer(Kind kind, Path home, Certificate certificate) throws Exception {
    this.home = home;
    Path program = find(kind == Kind.NGINX ? "nginx" : "apache2");
    try (ServerSocket one = new ServerSocket(0, 0, loopback);
        ServerSocket two = new ServerSocket(0, 0, loopback)) {
      plainPort = one.getLocalPort();
      securePort = two.getLocalPort();
    }
    share(home);
    share(Files.createDirectory(home.resolve("files")));
    Files.writeString(home.resolve("tls.pem"), certificate.pem() + certificate.keyPem());
    Path configuration = home.resolve("server.conf");
    Files.writeString(
        configuration,
        (kind == Kind.NGINX ? NGINX : apacheModules() + APACHE)
            .replace("PLAIN", Integer.toString(plainPort))
            .replace("SECURE", Integer.toString(securePort))
            .replace("HOME", home.toString()));
    command =
        kind == Kind.NGINX
            ? new Object[] {program, "-p", home, "-e", "errors", "-c", configuration}
            : new Object[] {program, "-X", "-f", configuration};
    start();
  }

  private static Path find(String name) {
    Optional<Path> program =
        Stream.concat(
                Stream.of(System.getenv("PATH").split(File.pathSeparator)), Stream.of("/usr/sbin"))
            .map(directory -> Path.of(directory, name))
            .filter(Files::isExecutable)
            .findFirst();
    Tools.need(program.isPresent(), name + " is not installed");
    return program.orElseThrow();
  }

  private static String apacheModules() {
    Tools.need(Files.isDirectory(APACHE_MODULES), "Debian's apache2-bin is not installed");
    StringBuilder lines = new StringBuilder();
    for (String name : List.of("mpm_worker", "authz_core", "alias", "deflate", "rewrite", "ssl")) {
      lines.append("LoadModule %s_module %s/mod_%1$s.so\n".formatted(name, APACHE_MODULES));
    }
    return lines.toString();
  }

  /** Started by root, Apache httpd reads its files as nobody. */
  private static Path share(Path path) throws IOException {
    return Files.setPosixFilePermissions(path, PosixFilePermissions.fromString("rwxr-xr-x"));
  }

  void start() throws IOException {
    Path output = home.resolve("output");
    process =
        Tools.process(command).redirectErrorStream(true).redirectOutput(output.toFile()).start();
    boolean started = false;
    try {
      await(() -> !process.isAlive() || (listens(plainPort) && listens(securePort)));
      assertTrue(process.isAlive(), Files.readString(output));
      started = true;
    } finally {
      if (!started) {
        close();
      }
    }
  }

  private boolean listens(int port) {
    try (Socket probe = new Socket(loopback, port)) {
      return probe.isConnected();
    } catch (IOException e) {
      return false;
    }
  }

  static void await(IOSupplier<Boolean> condition) throws IOException {
    long start = System.nanoTime();
    while (!condition.get()) {
      assertTrue(System.nanoTime() - start < TimeUnit.MINUTES.toNanos(1), "waited for a minute");
      LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(10));
    }
  }

  Path put(String name, byte[] bytes) throws IOException {
    return share(Files.write(home.resolve("files").resolve(name), bytes));
  }

  URI url(String path) {
    return URI.create("http://127.0.0.1:" + plainPort + path);
  }

  URI secureUrl(String path) {
    return URI.create("https://127.0.0.1:" + securePort + path);
  }

  /** The bytes of all bodies with this status that have been logged, which comes after sending. */
  long bytesSent(int status) throws IOException {
    return Files.readAllLines(home.resolve("sent")).stream()
        .filter(line -> line.startsWith(status + " "))
        .mapToLong(line -> Long.parseLong(line.substring(4)))
        .sum();
  }

  /** Kills the server, which is one process. It can be started again. */
  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
  }
}
