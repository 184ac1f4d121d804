package io.github.tarfs;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.github.tarfs.testing.Archives;
import io.github.tarfs.testing.Tools;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@EnabledOnOs(OS.LINUX)
class StandardOutputTest {
  @TempDir Path temp;

  static final class Pack {
    public static void main(String[] arguments) throws IOException {
      TarFiles.pack(Path.of("."), Path.of(arguments[0]));
    }

    private Pack() {}
  }

  @ParameterizedTest
  @ValueSource(strings = {"/dev/stdout", "/dev/fd/1"})
  @Tag("slow")
  void theFileBehindItIsFilledAndNeitherReplacedNorPacked(String name) throws Exception {
    Trees.write(temp, "f", "x");
    Path output = Files.createFile(temp.resolve("output"));
    try (InputStream held = Files.newInputStream(output)) {
      Process process =
          Tools.process((Object[]) Tools.java(List.of(), Pack.class, name))
              .directory(temp.toFile())
              .redirectOutput(output.toFile())
              .start();
      assertEquals(0, process.waitFor());
      assertEquals(Set.of("f"), Archives.tree(held.readAllBytes()).keySet());
    }
  }
}
