package io.github.tarfs;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.lang.module.ModuleDescriptor;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.spi.ToolProvider;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

/** A package uses only those below it, judged by the compiled classes. */
class LayeringTest {
  private static final Path CLASSES = Path.of("target", "classes");
  private static final List<String> TOP_DOWN =
      List.of(
          ".cli",
          ".internal.url",
          "",
          ".internal.nio",
          ".internal.transfer",
          ".internal.transfer.host",
          ".internal.transfer.ends",
          ".internal.image",
          ".internal.volume",
          ".internal.commit",
          ".internal.tree",
          ".internal.content",
          ".internal.archive",
          ".internal.index",
          ".internal.format",
          ".internal.seek",
          ".internal.codec",
          ".internal.location.http",
          ".internal.location",
          ".internal.bytes",
          ".internal.base",
          ".entry");

  @Test
  void packagesDependOnlyDownwards() throws IOException {
    StringWriter report = new StringWriter();
    PrintWriter out = new PrintWriter(report);
    try (var classes = Files.find(CLASSES.resolve("io"), 9, (path, file) -> file.isRegularFile())) {
      List<String> arguments = new ArrayList<>(List.of("-verbose:package"));
      classes.map(Path::toString).filter(name -> name.endsWith(".class")).forEach(arguments::add);
      assertEquals(
          0,
          ToolProvider.findFirst("jdeps")
              .orElseThrow()
              .run(out, out, arguments.toArray(String[]::new)));
    }
    List<MatchResult> uses =
        Pattern.compile("io\\.github\\.tarfs(\\S*) +-> io\\.github\\.tarfs(\\S*)")
            .matcher(report.toString())
            .results()
            .toList();
    assertTrue(uses.size() > TOP_DOWN.size(), report::toString);
    for (MatchResult use : uses) {
      int from = layerOf(use.group(1));
      assertTrue(from >= 0 && from <= layerOf(use.group(2)), use.group());
      if (use.group(1).equals(".cli")) {
        assertTrue(
            Set.of(".cli", "", ".entry", ".internal.base").contains(use.group(2)), use.group());
      }
    }
  }

  @Test
  void onlyTwoPackagesAreExported() throws IOException {
    try (var in = Files.newInputStream(CLASSES.resolve("module-info.class"))) {
      assertEquals(
          Set.of("io.github.tarfs", "io.github.tarfs.entry"),
          ModuleDescriptor.read(in).exports().stream()
              .map(ModuleDescriptor.Exports::source)
              .collect(Collectors.toSet()));
    }
  }

  /** The packages of single formats are part of the codec layer. */
  private static int layerOf(String name) {
    return TOP_DOWN.indexOf(name.replaceFirst("(\\.codec)\\..*", "$1"));
  }
}
