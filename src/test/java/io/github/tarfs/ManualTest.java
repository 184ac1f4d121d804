package io.github.tarfs;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.testing.Tools;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The manual's examples compile and do what it says, and its links lead somewhere. */
class ManualTest {
  private static final String PROGRAM =
      """
      import io.github.tarfs.*;
      import io.github.tarfs.entry.*;
      import java.io.InputStream;
      import java.io.OutputStream;
      import java.net.URI;
      import java.nio.file.*;
      import java.util.Map;
      import java.util.stream.Stream;

      class Examples {
        public static void main(String[] arguments) throws Exception {
          EXAMPLES
        }
      }
      """;

  @TempDir Path temp;

  private static List<MatchResult> find(String pattern, Path page) throws IOException {
    return Pattern.compile(pattern, Pattern.DOTALL)
        .matcher(Files.readString(page))
        .results()
        .toList();
  }

  private List<String> runExamplesOf(String page) throws IOException {
    String examples =
        find("```java\n(.*?)```", Path.of(page)).stream()
            .map(block -> "{" + block.group(1) + "}")
            .collect(Collectors.joining());
    Path source =
        Files.writeString(temp.resolve("Examples.java"), PROGRAM.replace("EXAMPLES", examples));
    Path java = Path.of(System.getProperty("java.home"), "bin", "java");
    Tools.Result result =
        Tools.attempt(temp, Map.of(), java, "-cp", System.getProperty("java.class.path"), source);
    assertEquals(0, result.exit(), result.err());
    return result.out().lines().toList();
  }

  @Test
  void theReadmeExamples() throws IOException {
    Trees.write(temp, "docs/guide/a.md", "text");
    Path image =
        Trees.write(
            temp.resolve("image"),
            "manifest.json",
            "[{\"Config\":\"config\",\"Layers\":[\"layer.tar\"]}]",
            "config",
            "{}");
    Trees.archive(image.resolve("layer.tar"), "etc/os-release", "Alpine");
    TarFiles.pack(image, temp.resolve("alpine.tar"));
    assertEquals(
        List.of("/", "/VERSION", "/docs", "/docs/guide", "/docs/guide/a.md", "1.0", "Alpine"),
        runExamplesOf("README.md"));
    assertEquals(Trees.contents(temp.resolve("docs")), Trees.contents(temp.resolve("unpacked")));
    assertEquals(Trees.contents(temp.resolve("docs")), Trees.contents(temp.resolve("copy")));
  }

  @Test
  void theUsageExamples() throws IOException {
    String nested =
        "tar:tar:" + temp.toRealPath().resolve("data.tar").toUri() + "!/layer.tar.gz!/f";
    assertEquals(
        List.of("hello", "true", "notes.txt true 6", "notes.txt false 7", "1000", nested),
        runExamplesOf("docs/usage.md"));
  }

  @Test
  void everyLinkLeadsToAFile() throws IOException {
    try (Stream<Path> docs = Files.list(Path.of("docs"))) {
      for (Path page : Stream.concat(docs, Stream.of(Path.of("README.md"))).toList()) {
        for (MatchResult link : find("\\]\\(([^):#]+)[#)]", page)) {
          assertTrue(
              Files.exists(page.resolveSibling(link.group(1))),
              page + " links to " + link.group(1));
        }
      }
    }
    assertFalse(find("\\]\\(docs/", Path.of("README.md")).isEmpty());
  }
}
