package io.github.tarfs;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.testing.Tools;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A short program's time goes into loading classes and linking lambdas, so both are counted. */
class StartUpTest {
  /** Linked for a record's own methods or for streams, started for threads, or just large. */
  private static final Pattern COSTLY =
      Pattern.compile(
          ".*(ObjectMethods|StreamSupport|IOUtils|Workers|Transaction|VolumeEditor|Watch|internal\\.transfer).*");

  @TempDir Path temp;

  static final class ReadOne {
    public static void main(String[] arguments) throws IOException {
      try (FileSystem tar = FileSystems.newFileSystem(Path.of(arguments[0]));
          InputStream in = Files.newInputStream(tar.getPath("/d/f"))) {
        in.transferTo(System.out);
      }
    }

    private ReadOne() {}
  }

  @ParameterizedTest
  @CsvSource({"a.tar, 132", "a.tar.gz, 166"})
  void readingOneFileLoadsFewClasses(String name, int most) throws IOException {
    TarFiles.pack(Trees.write(temp.resolve("tree"), "d/f", "text"), temp.resolve(name));
    List<String> logging = List.of("-Xlog:class+load:file=loaded:none");
    assertEquals("text", Tools.run(temp, (Object[]) Tools.java(logging, ReadOne.class, name)));
    List<String> loaded =
        Files.readAllLines(temp.resolve("loaded")).stream()
            .map(line -> line.substring(0, line.indexOf(' ')))
            .dropWhile(type -> !type.equals(TarOptions.class.getName()))
            .toList();
    List<String> ours = loaded.stream().filter(type -> type.startsWith("io.github.tarfs")).toList();
    List<String> lambdas = ours.stream().filter(type -> type.contains("$$Lambda")).toList();
    assertTrue(ours.contains(TarPath.class.getName()), loaded::toString);
    assertTrue(ours.size() - lambdas.size() <= most, ours.size() - lambdas.size() + ": " + ours);
    assertTrue(lambdas.size() <= 4, lambdas::toString);
    assertEquals(List.of(), loaded.stream().filter(COSTLY.asMatchPredicate()).toList());
  }
}
