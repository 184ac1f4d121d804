package io.github.tarfs.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.testing.RangeServer;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A URL as ARCHIVE. */
class UrlCommandsTest extends CommandTestBase {
  private RangeServer server;
  private String url;

  @BeforeEach
  void start() throws IOException {
    server = RangeServer.plain();
    url = server.put("/a.tar", Files.readAllBytes(sample())) + "?key=secret";
  }

  @AfterEach
  void stop() {
    server.close();
  }

  @Test
  void everyReadingCommandTakesOne() throws IOException {
    assertEquals(ok("ls -lR a.tar"), ok("ls -lR " + url));
    assertEquals("a", ok("cat " + url + "!/src/A.java"));
    assertEquals("bc", ok("cat " + url + " src/deep/*"));
    assertTrue(ok("verify " + url).startsWith(server.url("/a.tar") + ": OK"));
    ok("extract -C out " + url + "!/src");
    assertEquals("a", Files.readString(file("out/A.java")));
    ok("add -q outer.tar a.tar");
    assertEquals(
        "top",
        ok(
            "cat "
                + server.put("/outer", Files.readAllBytes(file("outer.tar")))
                + "!/a.tar!/top.txt"));
  }

  @Test
  void headersAreSent() {
    ok("ls --header A:one --header B:two " + url);
    assertEquals("one", server.calls.get(0).request.getFirst("A"));
    assertEquals("two", server.calls.get(0).request.getFirst("B"));
  }

  @Test
  void failuresShowNoSecret() throws IOException {
    for (String edit : List.of("add % a.tar", "rm % top.txt", "mv % top.txt b", "compact %")) {
      fails(Status.FAILED, "/a.tar: an archive at a URL can only be read", edit.replace("%", url));
    }
    fails(Status.MISSING, "/b.tar: the server answered 404", "ls " + url.replace("a.tar", "b.tar"));
    fails(Status.USAGE, "give --index FILE", "index " + url);
    fails(Status.USAGE, "/a.tar'; see 'tarfs compact --help'", "compact a.tar " + url);
    for (String wrong :
        List.of(
            "compact a.tar %", "%", "ls --header secret %", "ls %|", "ls --max-entries % a.tar")) {
      Run run = run(wrong.replace("%", url));
      assertEquals(Status.USAGE, run.status(), run.err());
      assertFalse(run.err().contains("secret"), run.err());
    }
  }

  @Test
  void anIndexAtAUrlThatDoesNotServeIsWarnedOf() throws IOException {
    String index = server.url("/idx").toString();
    assertTrue(run("ls --index " + index + " " + url).err().contains("404"));
    ok("index a.tar");
    server.put("/idx", Files.readAllBytes(file("a.tar.tarfs-index")));
    assertEquals("top", ok("cat --index " + index + " " + url + " top.txt"));
    assertTrue(run("ls --index " + index + " " + url).err().contains("was scanned"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"big.tar", "big.tar.gz"})
  void catWithAnIndexIsCheap(String name) throws IOException {
    String noise = new String(Trees.randomBytes(1, 2 << 20), ISO_8859_1);
    Path archive = Trees.archive(file(name), "a", noise, "d/f", "small", "z", noise);
    String big = server.put("/big", Files.readAllBytes(archive)).toString();
    ok("index --index published.idx " + name);
    ok("index --index own.idx " + big);
    for (String index : List.of("published.idx ", "own.idx ")) {
      for (String place : List.of(big + " d/f", big + "!/d/f")) {
        server.calls.clear();
        assertEquals("small", ok("cat --index " + index + place));
        assertTrue(
            server.calls.size() <= 4 && server.bytes() <= 1 << 20,
            index + server.calls.size() + " " + server.bytes());
      }
    }
  }
}
