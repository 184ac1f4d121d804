package io.github.tarfs.bench;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarFiles;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.file.FileSystem;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.commons.io.IOUtils;

/** Counts the megabytes that a server on 127.0.0.1 sends while an archive is opened and read. */
final class Fetched {
  private static final int READERS = 8;
  private static final int MEMBER = 24 << 20;

  private interface Client {
    void use(URI url, ExecutorService threads) throws Exception;
  }

  private Fetched() {}

  /** One member for each reader, which does not compress. */
  static Path archive(String suffix) throws IOException {
    return Data.kept("remote" + suffix, file -> Data.run("tar", "-caf", file, "-C", tree(), "."));
  }

  private static Path tree() throws IOException {
    return Data.kept(
        "remote",
        tree -> {
          Files.createDirectory(tree);
          byte[] bytes = new byte[MEMBER];
          for (int i = 0; i < READERS; i++) {
            new Random(i).nextBytes(bytes);
            Files.write(tree.resolve("m" + i), bytes);
          }
        });
  }

  static double byExtract(Path archive, boolean command) throws Exception {
    Path out = Data.scratch("fetched");
    double megabytes =
        count(
            archive,
            (url, threads) -> {
              if (command) {
                Data.run(System.getProperty("bench.launcher"), "extract", "-q", url, "-C", out);
                return;
              }
              try (FileSystem tar = TarFileSystems.open(url)) {
                TarFiles.extract(tar.getPath("/"), out);
              }
            });
    try (FileSystem local = TarFileSystems.open(archive)) {
      Data.check(Data.digest(local.getPath("/")), Data.digest(out));
    }
    return megabytes;
  }

  static double byParallelReaders(Path archive) throws Exception {
    return count(
        archive,
        (url, threads) -> {
          try (FileSystem tar = TarFileSystems.open(url)) {
            List<Callable<Long>> readers = new ArrayList<>();
            for (int i = 0; i < READERS; i++) {
              Path member = tar.getPath("m" + i);
              readers.add(() -> length(member));
            }
            for (Future<Long> reader : threads.invokeAll(readers)) {
              Data.check(MEMBER, reader.get());
            }
          }
        });
  }

  private static long length(Path member) throws IOException {
    try (InputStream in = Files.newInputStream(member)) {
      return in.transferTo(OutputStream.nullOutputStream());
    }
  }

  private static double count(Path archive, Client client) throws Exception {
    AtomicLong sent = new AtomicLong();
    ExecutorService threads = Executors.newCachedThreadPool();
    HttpServer server =
        HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    server.setExecutor(threads);
    server.createContext("/", exchange -> sendRange(archive, exchange, sent));
    server.start();
    try {
      client.use(URI.create("http://127.0.0.1:" + server.getAddress().getPort() + "/a"), threads);
    } finally {
      server.stop(0);
      threads.shutdown();
    }
    return sent.get() / 1e6;
  }

  private static void sendRange(Path file, HttpExchange exchange, AtomicLong sent)
      throws IOException {
    try (exchange;
        InputStream in = Files.newInputStream(file)) {
      String[] range = exchange.getRequestHeaders().getFirst("Range").split("[=-]", -1);
      long size = Files.size(file);
      long first = Long.parseLong(range[1]);
      long last = Math.min(size - 1, Long.parseLong(range[2]));
      long length = last - first + 1;
      sent.addAndGet(length);
      exchange
          .getResponseHeaders()
          .set("Content-Range", "bytes " + first + "-" + last + "/" + size);
      exchange.sendResponseHeaders(206, length);
      in.skipNBytes(first);
      IOUtils.copyLarge(in, exchange.getResponseBody(), 0, length, new byte[1 << 16]);
    }
  }
}
