package io.github.tarfs.internal.nio;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import java.io.File;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Path;
import java.nio.file.PathMatcher;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.StreamSupport;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.lifecycle.AfterContainer;
import net.jqwik.api.lifecycle.BeforeContainer;
import org.apache.commons.io.IOUtils;

/** Paths and matchers give what those of the default file system give on Unix. */
class PathPropertiesTest {
  private static TarFileSystem tar;

  @BeforeContainer
  static void open() throws IOException {
    assumeTrue(File.separatorChar == '/');
    tar = TarFileSystems.inMemory();
  }

  @AfterContainer
  static void close() throws IOException {
    IOUtils.close(tar);
  }

  private static Arbitrary<String> joined(int most, String... parts) {
    return Arbitraries.of(parts).list().ofMaxSize(most).map(list -> String.join("", list));
  }

  @Provide
  Arbitrary<String> paths() {
    return joined(7, "/", "/", "a", "b", "a/", ".", "..", "../", "./", " ", "\\", "-");
  }

  @Provide
  Arbitrary<String> globs() {
    return joined(
        5, "*", "**", "?", "/", "a", "b", ".", "{", "}", ",", "{a,b*}", "\\", "]", "-", "!", "^",
        "$", "(", "+", "|", "&&", "[ab]", "[!a]", "[a-c]", "[!a-c]", "[-a]", "[a-]", "[^a]",
        "[*?\\]", "[a&&b]", "[+-0]", "[c-a]", "[a/]", "[[]", "[]", "[!]");
  }

  @Provide
  Arbitrary<String> regexes() {
    return joined(5, ".", "*", "+", "?", "a", "/", "[^/]", "(", ")", "|", "\\.", "$", ":");
  }

  /** The result as text, or the type of the exception. */
  private static String outcome(Function<FileSystem, Object> call, FileSystem system) {
    try {
      return String.valueOf(call.apply(system));
    } catch (IllegalArgumentException | UnsupportedOperationException e) {
      return e.getClass().getName();
    }
  }

  private static void assertAlike(Function<FileSystem, Object> call) {
    assertEquals(outcome(call, FileSystems.getDefault()), outcome(call, tar));
  }

  @Property(seed = "1")
  void onePath(@ForAll("paths") String text) {
    List<Function<Path, Object>> calls =
        List.of(
            Path::toString,
            Path::isAbsolute,
            Path::getRoot,
            Path::getFileName,
            Path::getParent,
            Path::getNameCount,
            Path::normalize,
            (Path path) -> StreamSupport.stream(path.spliterator(), false).toList());
    calls.forEach(call -> assertAlike(system -> call.apply(system.getPath(text))));
    for (int i = -1; i < 5; i++) {
      int begin = i;
      assertAlike(system -> system.getPath(text).getName(begin));
      IntStream.range(-1, 5)
          .forEach(end -> assertAlike(system -> system.getPath(text).subpath(begin, end)));
    }
    assertAlike(system -> system.getPath(text + '\0'));
  }

  @Property(seed = "2", tries = 5000)
  void twoPaths(@ForAll("paths") String first, @ForAll("paths") String second) {
    List<BiFunction<Path, Path, Object>> calls =
        List.of(
            Path::resolve,
            Path::resolveSibling,
            Path::relativize,
            Path::startsWith,
            Path::endsWith,
            Path::equals,
            (a, b) -> Integer.signum(a.compareTo(b)),
            (a, b) -> a.resolve(b).endsWith(b),
            (a, b) -> a.resolve(b).startsWith(a),
            (a, b) -> a.relativize(a.resolve(b)),
            (a, b) -> a.resolve(second),
            (a, b) -> a.endsWith(second));
    calls.forEach(
        call -> assertAlike(system -> call.apply(system.getPath(first), system.getPath(second))));
    assertAlike(system -> system.getPath(first, "", second));
  }

  @Property(seed = "3")
  void anyTextSurvivesAUri(@ForAll String text) {
    Path path = tar.getPath(text.replace('\0', '/'));
    Path back = Path.of(path.toUri());
    assertEquals(path.toAbsolutePath(), back);
    assertEquals(path.toAbsolutePath().hashCode(), back.hashCode());
  }

  @Property(seed = "4", tries = 5000)
  void globsMatchAlike(@ForAll("globs") String glob) {
    assertMatchAlike("glob:" + glob);
  }

  @Property(seed = "5")
  void regexesMatchAlike(@ForAll("regexes") String regex) {
    assertMatchAlike("regex:" + regex);
  }

  @Example
  void syntaxes() {
    List.of("GLOB:a", "Regex:a", "grep:a", "a", "glob:", "glob:[", "glob:[a", "glob:[!", "glob:[a-")
        .forEach(PathPropertiesTest::assertMatchAlike);
  }

  private static void assertMatchAlike(String pattern) {
    List<String> parts =
        List.of(
            "", "a", "b", "c", "/", ".", "-", ",", "^", "&", "\\", "*", "[", "]", "}", "!", "a/b");
    assertAlike(
        system -> {
          PathMatcher matcher = system.getPathMatcher(pattern);
          return parts.stream()
              .<Path>flatMap(a -> parts.stream().map(b -> system.getPath(a + b)))
              .filter(matcher::matches)
              .toList();
        });
  }
}
