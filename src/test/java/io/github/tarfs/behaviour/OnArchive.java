package io.github.tarfs.behaviour;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFileAttributes;
import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarOptions;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.List;
import org.apache.commons.io.function.IOConsumer;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** A test with an archive of its own. */
abstract class OnArchive {
  static final FileTime THEN = FileTime.fromMillis(1_000_000_000_000L);
  static final TarOptions QUICK = TarOptions.defaults().withDurable(false);

  @TempDir Path work;
  Path archive;

  @BeforeEach
  final void nameArchive() {
    archive = work.resolve("a.tar");
  }

  /** Opens the archive, which is made if it is missing. */
  final TarFileSystem open() throws IOException {
    return TarFileSystems.create(archive, QUICK);
  }

  /** Opens the archive, gives its root to the change, and closes it. */
  final void edit(IOConsumer<Path> change) throws IOException {
    try (TarFileSystem tar = open()) {
      change.accept(tar.getPath("/"));
    }
  }

  final void assertMembers(String... names) throws IOException {
    assertEquals(List.of(names), Trees.memberNames(archive));
  }

  static TarFileAttributes stat(Path path) throws IOException {
    return Files.readAttributes(path, TarFileAttributes.class, NOFOLLOW_LINKS);
  }

  static void assertMentions(String text, Throwable failure) {
    assertTrue(failure.getMessage().contains(text), failure.getMessage());
  }
}
