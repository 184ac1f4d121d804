package io.github.tarfs.internal.volume;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.nio.file.StandardOpenOption.WRITE;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarFiles;
import io.github.tarfs.TreeOptions;
import io.github.tarfs.testing.Archives;
import io.github.tarfs.testing.Crew;
import io.github.tarfs.testing.Trees;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.stream.Stream;
import org.apache.commons.io.function.IORunnable;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.junit.platform.commons.util.ExceptionUtils;

/** The caller's code may fail or use the archive at any point, and runs under no lock of ours. */
@Timeout(60)
class CallerCodeTest {
  private static final int SIZE = 1_500_000;

  @TempDir Path directory;

  private Path source() throws IOException {
    Path source = Files.createDirectory(directory.resolve("source"));
    for (String name : List.of("a", "b", "c")) {
      Files.write(source.resolve(name), Archives.content(name, SIZE));
    }
    return source;
  }

  /** Runs the step on another thread, which a lock held by this one would stop. */
  private static void elsewhere(IORunnable step) {
    FutureTask<Void> task =
        new FutureTask<>(
            () -> {
              step.run();
              return null;
            });
    new Thread(task).start();
    assertDoesNotThrow(() -> task.get(30, TimeUnit.SECONDS));
  }

  @ParameterizedTest
  @CsvSource({"a.tar, commit", "a.tar.gz, commit", "a.tar, compact", "a.tar, write"})
  void aProgressCallbackMayUseTheArchive(String name, String use) throws IOException {
    Path source = source();
    Path archive = directory.resolve(name);
    try (TarFileSystem tar = TarFileSystems.create(archive)) {
      IORunnable step =
          switch (use) {
            case "commit" -> tar::commit;
            case "compact" -> tar::compact;
            default -> () -> Files.delete(Files.write(tar.getPath("x"), new byte[SIZE]));
          };
      TarFiles.copyTree(
          source,
          tar.getPath("/"),
          TreeOptions.defaults().withProgress((path, entries, bytes, total) -> elsewhere(step)));
    }
    assertEquals(Archives.tree(source), Archives.tree(Files.readAllBytes(archive)));
  }

  @Test
  void aRollbackInMidFileFailsTheCopy() throws IOException {
    try (TarFileSystem tar = TarFileSystems.inMemory()) {
      TreeOptions options =
          TreeOptions.defaults()
              .withProgress((path, entries, bytes, total) -> elsewhere(tar::rollback));
      Path source = source();
      assertTrue(
          assertThrows(
                  IOException.class, () -> TarFiles.copyTree(source, tar.getPath("/"), options))
              .getMessage()
              .contains("rolled back"));
      assertEquals(Map.of(), Archives.tree(tar));
    }
  }

  static Stream<Throwable> failures() {
    return Stream.of(new IllegalStateException(), new OutOfMemoryError(), new TimeoutException());
  }

  @ParameterizedTest
  @MethodSource("failures")
  void aCopyThatEndsInAnyThrowableLeavesTheOldFile(Throwable failure) throws IOException {
    Path source = source();
    TreeOptions failing =
        TreeOptions.defaults()
            .withProgress(
                (path, entries, bytes, total) -> ExceptionUtils.throwAsUncheckedException(failure));
    Path archive = directory.resolve("a.tar");
    Path disk = Trees.write(directory.resolve("disk"), "a", "old");
    try (TarFileSystem tar = TarFileSystems.create(archive)) {
      for (Path target : List.of(Trees.write(tar.getPath("/"), "a", "old"), disk)) {
        assertSame(
            failure,
            assertThrows(Throwable.class, () -> TarFiles.copyTree(source, target, failing)));
        assertEquals(Map.of("a", "old"), Trees.contents(target));
      }
    }
    assertEquals(Map.of("a", "old"), Trees.contentsOfArchive(archive));
    assertEquals(List.of("a"), Trees.memberNames(archive));
  }

  @ParameterizedTest
  @ValueSource(strings = {"commit", "compact", "rollback", "change"})
  @Tag("slow")
  void writeToGivesTheTreeOfOneMomentWhateverItsStreamDoes(String use) throws IOException {
    try (TarFileSystem tar = TarFileSystems.create(directory.resolve("a.tar"))) {
      Archives.put(tar, "committed", SIZE);
      tar.commit();
      TarFiles.copyTree(source(), tar.getPath("/"));
      Map<String, Long> expected = Archives.tree(tar);
      IORunnable step =
          switch (use) {
            case "commit" -> tar::commit;
            case "compact" -> tar::compact;
            case "rollback" -> tar::rollback;
            default ->
                () -> {
                  Files.write(tar.getPath("a"), new byte[] {1, 2, 3}, WRITE);
                  Archives.put(tar, "b", 10);
                  Files.deleteIfExists(tar.getPath("c"));
                  Files.deleteIfExists(tar.getPath("committed"));
                  tar.commit();
                };
          };
      var out =
          new ByteArrayOutputStream() {
            @Override
            public synchronized void write(byte[] bytes, int offset, int length) {
              elsewhere(step);
              super.write(bytes, offset, length);
            }
          };
      tar.writeTo(out);
      assertEquals(expected, Archives.tree(out.toByteArray()));
    }
  }

  @Test
  void aFileThatIsSwappedDuringACopyArrivesWhole() throws Exception {
    List<String> versions = List.of("v1", "version two, which is longer");
    try (TarFileSystem from = TarFileSystems.inMemory();
        TarFileSystem to = TarFileSystems.inMemory()) {
      Path file = Files.writeString(from.getPath("f"), versions.get(0));
      Crew.PLATFORM.run(
          2,
          thread -> {
            for (int i = 0; i < 3000; i++) {
              if (thread == 0) {
                Files.move(
                    Files.writeString(from.getPath("draft"), versions.get(i % 2)),
                    file,
                    ATOMIC_MOVE);
              } else {
                TarFiles.copyTree(file, to.getPath("/"));
                assertTrue(versions.contains(Files.readString(to.getPath("f"))));
              }
            }
          });
    }
  }

  @Test
  void anArchiveCanBeWrittenIntoItself() throws IOException {
    try (TarFileSystem tar = TarFileSystems.inMemory()) {
      Archives.put(tar, "a", SIZE);
      try (OutputStream out = Files.newOutputStream(tar.getPath("copy"))) {
        tar.writeTo(out);
      }
      assertEquals(
          Map.of("a", Archives.sum(Archives.content("a", SIZE)), "copy", 0L),
          Archives.tree(Files.readAllBytes(tar.getPath("copy"))));
    }
  }

  @Test
  void aPrincipalIsAskedItsNameUnderNoLock() throws IOException {
    try (TarFileSystem tar = TarFileSystems.inMemory()) {
      Path file = Files.createFile(tar.getPath("f"));
      Files.setOwner(
          file,
          () -> {
            elsewhere(tar::commit);
            return "someone";
          });
      assertEquals("someone", Files.getOwner(file).getName());
    }
  }
}
