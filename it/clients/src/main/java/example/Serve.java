package example;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.handler.ContextHandler;
import org.eclipse.jetty.server.handler.ResourceHandler;

/** Jetty serves a directory of a compressed archive on this machine, and a client checks it. */
public final class Serve {
  private static final String NUMBERS =
      IntStream.range(0, 500_000).mapToObj(Integer::toString).collect(Collectors.joining("\n"));
  private static final HttpClient CLIENT = HttpClient.newHttpClient();

  private Serve() {}

  public static void main(String[] args) throws Exception {
    Path archive = Files.createTempDirectory(Path.of(""), "serve").resolve("site.tar.gz");
    write(archive);
    try (TarFileSystem tar = TarFileSystems.open(archive)) {
      ResourceHandler files = new ResourceHandler();
      files.setBaseResource(new TarResource(tar.getPath("/site")));
      files.setDirAllowed(true);
      Server server = new Server(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
      ContextHandler context = new ContextHandler(files, "/");
      context.clearAliasChecks(); // so that it refuses every symbolic link
      server.setHandler(context);
      server.start();
      try {
        check(server.getURI());
      } finally {
        server.stop();
      }
    }
    System.out.println("site.tar.gz: served files, ranges and listings");
  }

  private static void write(Path archive) throws IOException {
    try (TarFileSystem tar = TarFileSystems.create(archive)) {
      Path data = Files.createDirectories(tar.getPath("/site/data"));
      Files.writeString(tar.getPath("/site/index.html"), "welcome");
      Files.writeString(data.resolve("numbers.txt"), NUMBERS);
      Files.writeString(data.resolve("two words.txt"), "spaced");
      Files.createSymbolicLink(
          data.resolve("link"), Files.writeString(tar.getPath("/private"), "no"));
    }
  }

  private static void check(URI site) throws IOException, InterruptedException {
    Check.equal("welcome", send(get(site, "/")).body());
    Check.equal("spaced", send(get(site, "/data/two%20words.txt")).body());
    Check.equal(true, send(get(site, "/data/numbers.txt")).body().equals(NUMBERS));

    HttpResponse<String> range =
        send(get(site, "/data/numbers.txt").header("Range", "bytes=3000000-3000099"));
    Check.equal(206, range.statusCode());
    Check.equal(NUMBERS.substring(3_000_000, 3_000_100), range.body());

    String listing = send(get(site, "/data/")).body();
    Check.equal(true, listing.contains("numbers.txt") && listing.contains("two%20words.txt"));

    Check.equal(404, send(get(site, "/missing")).statusCode());
    Check.equal(404, send(get(site, "/data/link")).statusCode());
  }

  private static HttpRequest.Builder get(URI site, String path) {
    return HttpRequest.newBuilder(site.resolve(path));
  }

  private static HttpResponse<String> send(HttpRequest.Builder request)
      throws IOException, InterruptedException {
    return CLIENT.send(request.build(), HttpResponse.BodyHandlers.ofString());
  }
}
