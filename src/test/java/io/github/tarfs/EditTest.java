package io.github.tarfs;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;

import io.github.tarfs.testing.Archives;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class EditTest {
  private static final TarOptions CREATING = TarOptions.defaults().withCreate(true);

  @TempDir Path temp;

  @ParameterizedTest
  @ValueSource(strings = {"a.tar", "a.tar.gz"})
  void onlyAnActionThatReturnsIsCommitted(String name) throws IOException {
    Path archive = Trees.archive(temp.resolve(name), "old", "x");
    byte[] before = Files.readAllBytes(archive);
    List<TarFileSystem> opened = new ArrayList<>();
    TarFileSystems.Action untidy =
        tar -> {
          Files.write(tar.getPath("large"), Trees.randomBytes(1, 1 << 20));
          Files.newOutputStream(tar.getPath("open")).write(1);
          TarFileSystem inner = TarFileSystems.create(tar.getPath("inner.tar"));
          Files.writeString(inner.getPath("f"), "x");
          opened.addAll(List.of(tar, inner));
        };
    List<TarFileSystems.Action> endings =
        List.of(
            tar -> Files.delete(tar.getPath("missing")),
            tar -> tar.getPath("\0"),
            tar -> {
              throw new StackOverflowError();
            });
    for (TarFileSystems.Action ending : endings) {
      Throwable failure =
          assertThrows(
              Throwable.class,
              () ->
                  TarFileSystems.edit(
                      archive,
                      tar -> {
                        untidy.apply(tar);
                        ending.apply(tar);
                      }));
      assertEquals(List.of(), List.of(failure.getSuppressed()));
      assertArrayEquals(before, Files.readAllBytes(archive));
      assertEquals(List.of(name), Archives.names(temp));
    }
    TarFileSystems.edit(archive, untidy);
    assertEquals(
        Set.of("old", "large", "open", "inner.tar"), Set.copyOf(Trees.memberNames(archive)));
    assertEquals(8, opened.size());
    assertFalse(opened.stream().anyMatch(TarFileSystem::isOpen));
  }

  @Test
  void whatTheActionHasCommittedStays() throws IOException {
    Path archive = Trees.archive(temp.resolve("a.tar"), "old", "x");
    IOException thrown = new IOException();
    TarFileSystems.Action action =
        tar -> {
          Files.writeString(tar.getPath("kept"), "x");
          tar.commit();
          Files.delete(tar.getPath("old"));
          throw thrown;
        };
    assertSame(thrown, assertThrows(IOException.class, () -> TarFileSystems.edit(archive, action)));
    assertEquals(List.of("old", "kept"), Trees.memberNames(archive));
  }

  @Test
  void aNewArchiveIsMadeOnlyByTheCommit() throws IOException {
    Path archive = temp.resolve("a.tar.gz");
    assertThrows(NoSuchFileException.class, () -> TarFileSystems.edit(archive, tar -> {}));
    TarFileSystems.Action twice = tar -> Files.createFile(Files.createFile(tar.getPath("f")));
    assertThrows(
        FileAlreadyExistsException.class, () -> TarFileSystems.edit(archive, twice, CREATING));
    assertEquals(List.of(), Archives.names(temp));
    TarFileSystems.edit(archive, tar -> {}, CREATING);
    assertEquals(List.of(), Trees.memberNames(archive));
    Files.delete(archive);
    TarFileSystems.edit(archive, tar -> Files.createFile(tar.getPath("f")), CREATING);
    assertEquals(List.of("f"), Trees.memberNames(archive));
  }
}
