package io.github.tarfs.internal.archive;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarOptions;
import io.github.tarfs.testing.Corpus;
import io.github.tarfs.testing.Manifest;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.function.ThrowingConsumer;
import org.junit.jupiter.api.io.TempDir;

/** Real archives show their expected trees, and still do after each kind of commit. */
class CorpusTest {
  private static final String ADDED = "added by the test";

  @TempDir Path temp;

  private Stream<DynamicTest> forEachCopy(ThrowingConsumer<Path> check) throws IOException {
    List<Path> archives = Corpus.archives();
    assertFalse(archives.isEmpty());
    return archives.stream()
        .map(
            archive ->
                dynamicTest(
                    archive.getFileName().toString(),
                    () -> {
                      Path copy = temp.resolve(archive.getFileName());
                      Files.write(copy, Files.readAllBytes(archive));
                      try {
                        check.accept(copy);
                      } catch (Throwable e) {
                        throw new AssertionError(archive.getFileName() + ": " + e, e);
                      }
                    }));
  }

  private static void assertMatches(Path copy, TarOptions options) throws IOException {
    try (TarFileSystem tar = TarFileSystems.open(copy, options)) {
      Manifest.assertMatches(Corpus.directory().resolve(copy.getFileName()), tar.getPath("/"));
    }
  }

  @TestFactory
  Stream<DynamicTest> matchesItsManifest() throws IOException {
    return forEachCopy(copy -> assertMatches(copy, TarOptions.defaults()));
  }

  @TestFactory
  Stream<DynamicTest> matchesThroughASavedIndex() throws IOException {
    return forEachCopy(
        copy -> {
          TarFileSystems.open(copy, TarOptions.defaults().withIndex(true)).close();
          Path index = Path.of(copy + ".tarfs-index");
          String saved = Manifest.sha256(index);
          assertMatches(copy, TarOptions.defaults().withIndex(true));
          assertEquals(saved, Manifest.sha256(index), "the index was built again");
        });
  }

  @TestFactory
  Stream<DynamicTest> matchesAfterAnAppendAndARewrite() throws IOException {
    return forEachCopy(
        copy -> {
          try (TarFileSystem tar = TarFileSystems.open(copy)) {
            if (tar.isReadOnly()) {
              assertTrue(copy.toString().matches(".*\\.(Z|lz4|lzma|tlz)"));
              return;
            }
            Files.writeString(tar.getPath(ADDED), "new");
          }
          try (TarFileSystem tar = TarFileSystems.open(copy)) {
            assertEquals("new", Files.readString(tar.getPath(ADDED)));
            Files.delete(tar.getPath(ADDED));
          }
          assertMatches(copy, TarOptions.defaults());
        });
  }

  /** A rename has every member encoded anew. */
  @TestFactory
  Stream<DynamicTest> matchesAfterEverythingHasMovedAwayAndBack() throws IOException {
    return forEachCopy(
        copy -> {
          Path plain = copy;
          TarOptions writable =
              TarOptions.defaults().withAccessMode(TarOptions.AccessMode.READ_WRITE);
          try (TarFileSystem tar = TarFileSystems.open(copy)) {
            if (tar.isReadOnly()) {
              plain = Files.createTempDirectory(temp, "plain").resolve(copy.getFileName());
              try (var out = Files.newOutputStream(plain)) {
                tar.writeTo(out);
              }
            }
          }
          try (TarFileSystem tar = TarFileSystems.open(plain, writable)) {
            Path away = Files.createDirectory(tar.getPath("/" + ADDED));
            moveChildren(tar.getPath("/"), away);
            tar.commit();
            moveChildren(away, tar.getPath("/"));
            Files.delete(away);
          }
          assertMatches(plain, TarOptions.defaults());
        });
  }

  private static void moveChildren(Path from, Path to) throws IOException {
    try (Stream<Path> children = Files.list(from)) {
      for (Path child : children.filter(path -> !path.equals(to)).toList()) {
        Files.move(child, to.resolve(child.getFileName()));
      }
    }
  }
}
