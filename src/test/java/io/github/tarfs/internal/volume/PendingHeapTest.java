package io.github.tarfs.internal.volume;

import static java.nio.file.StandardOpenOption.WRITE;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarOptions;
import io.github.tarfs.testing.Tools;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.io.OutputStream;
import java.lang.ref.Reference;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The heap that pending changes hold, measured in a JVM that does nothing else. */
class PendingHeapTest {
  @TempDir Path directory;

  @ParameterizedTest
  @CsvSource({
    "plain, a.tar, 600",
    "moved, a.tar, 600",
    "logged, a.tar, 600",
    "moved, a.tar.gz, 600",
    "streams, a.tar, 4000",
    "memory, none, 1100000"
  })
  @Tag("slow")
  void bytesForEachEntry(String pattern, String name, long most) throws IOException {
    String[] command =
        Tools.java(
            List.of("-Xmx256m", "-XX:+UseSerialGC"), Job.class, pattern, directory.resolve(name));
    Tools.Result result = Tools.attempt(directory, Map.of(), (Object[]) command);
    assertEquals("", result.err());
    assertTrue(Long.parseLong(result.out().strip()) <= most, result.out());
  }

  static final class Job {
    private static long heap() {
      for (int i = 0; i < 5; i++) {
        System.gc();
      }
      return Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory();
    }

    public static void main(String[] arguments) throws IOException {
      String pattern = arguments[0];
      boolean memory = pattern.equals("memory");
      int count = memory ? 40 : pattern.equals("streams") ? 200 : 40_000;
      byte[] bytes = Trees.randomBytes(1, memory ? 1 << 20 : 100);
      TarOptions options = TarOptions.defaults().withDurable(false);
      List<OutputStream> open = new ArrayList<>();
      try (TarFileSystem tar =
          memory
              ? TarFileSystems.inMemory()
              : TarFileSystems.create(Path.of(arguments[1]), options)) {
        if (pattern.equals("logged")) {
          open.add(Files.newOutputStream(tar.getPath("log")));
        }
        Files.write(tar.getPath("first"), bytes);
        long before = heap();
        for (int i = 0; i < count; i++) {
          Path file = tar.getPath("f" + i);
          switch (pattern) {
            case "moved" ->
                Files.move(
                    Files.write(Files.createTempFile(tar.getPath("/"), "t", null), bytes, WRITE),
                    file);
            case "streams" -> {
              open.add(Files.newOutputStream(file));
              open.get(i).write(1);
              tar.commit();
            }
            default -> Files.write(file, bytes);
          }
        }
        System.out.println((heap() - before) / count);
      } finally {
        Reference.reachabilityFence(open);
      }
    }
  }
}
