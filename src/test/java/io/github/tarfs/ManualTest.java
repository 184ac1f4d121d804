package io.github.tarfs;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.testing.RangeServer;
import io.github.tarfs.testing.Tools;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The manual's examples compile and do what it says, and its links lead somewhere. */
class ManualTest {
  private static final String PROGRAM =
      """
      import static java.nio.charset.StandardCharsets.UTF_8;
      import io.github.tarfs.*;
      import io.github.tarfs.entry.*;
      import java.io.ByteArrayInputStream;
      import java.io.InputStream;
      import java.io.OutputStream;
      import java.net.*;
      import java.nio.file.*;
      import java.security.*;
      import java.time.Instant;
      import java.util.*;
      import java.util.stream.Stream;
      import org.apache.commons.compress.archivers.tar.*;
      import org.apache.commons.compress.compressors.gzip.*;
      import org.apache.commons.io.function.Uncheck;

      class Examples {
        public static void main(String[] arguments) throws Exception {
          EXAMPLES
        }
      }
      """;

  @TempDir Path temp;

  private static List<Path> pages() throws IOException {
    try (Stream<Path> docs = Files.list(Path.of("docs"))) {
      return Stream.concat(
              Stream.of(Path.of("README.md"), Path.of("it/bench/README.md")), docs.sorted())
          .toList();
    }
  }

  private static List<String> find(String pattern, String text) {
    return Pattern.compile(pattern).matcher(text).results().map(found -> found.group(1)).toList();
  }

  /** An example's "prints" comments say what it writes to standard output. */
  @Test
  void everyExampleRunsAndPrintsWhatItSays() throws Exception {
    Trees.write(temp.resolve("site"), "index.html", "Welcome", "css/main.css", "p {}");
    Path image =
        Trees.write(
            temp.resolve("image"),
            "manifest.json",
            "[{\"Config\":\"config\",\"Layers\":[\"layer.tar\"]}]",
            "config",
            "{}");
    Trees.archive(image.resolve("layer.tar"), "etc/os-release", "Alpine");
    TarFiles.pack(image, temp.resolve("alpine.tar"));
    TarFiles.pack(temp.resolve("site"), temp.resolve("served.tar.gz"));
    byte[] served = Files.readAllBytes(temp.resolve("served.tar.gz"));
    String hash = HexFormat.of().formatHex(MessageDigest.getInstance("SHA-256").digest(served));

    StringBuilder examples = new StringBuilder();
    for (Path page : pages()) {
      for (String block : find("(?s)```java\n(.*?)```", Files.readString(page))) {
        examples.append("{").append(block).append("}");
      }
    }
    try (RangeServer server = RangeServer.plain()) {
      String code =
          examples
              .toString()
              .replace(
                  "https://example.org/site.tar.gz", server.put("/site.tar.gz", served).toString());
      assertFalse(code.contains("https:"), "an example would leave this machine");
      Path source =
          Files.writeString(temp.resolve("Examples.java"), PROGRAM.replace("EXAMPLES", code));
      Path java = Path.of(System.getProperty("java.home"), "bin", "java");
      String classes = System.getProperty("java.class.path");
      Tools.Result result =
          Tools.attempt(temp, Map.of(), java, "-XX:TieredStopAtLevel=1", "-cp", classes, source);
      assertEquals(0, result.exit(), result.err());
      assertEquals(
          find("// prints (.*)", code.replace("prints its hash", "prints " + hash)),
          result.out().lines().toList());
    }
    for (String copy : List.of("copy", "www", "staging", "restored")) {
      assertEquals(Trees.contents(temp.resolve("site")), Trees.contents(temp.resolve(copy)), copy);
    }
  }

  @Test
  void everyLinkLeadsToAFileAndAHeading() throws IOException {
    List<String> checked = new ArrayList<>();
    for (Path page : pages()) {
      for (String link : find("\\]\\(([^):]+)\\)", Files.readString(page))) {
        String[] parts = link.split("#", -1);
        Path target = parts[0].isEmpty() ? page : page.resolveSibling(parts[0]);
        assertTrue(Files.exists(target), page + " links to " + link);
        if (parts.length > 1) {
          assertTrue(anchors(target).contains(parts[1]), page + " links to " + link);
          checked.add(link);
        }
      }
    }
    assertFalse(checked.isEmpty());
  }

  private static List<String> anchors(Path page) throws IOException {
    return find("(?m)^#+ (.*)", Files.readString(page)).stream()
        .map(
            title -> title.toLowerCase(Locale.ROOT).replaceAll("[^a-z0-9 -]", "").replace(' ', '-'))
        .toList();
  }
}
