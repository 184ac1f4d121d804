package io.github.tarfs.testing;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFileAttributes;
import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarOptions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.List;
import org.apache.commons.io.function.IOConsumer;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** A test with an archive of its own. */
public abstract class OnArchive {
  public static final FileTime THEN = FileTime.fromMillis(1_000_000_000_000L);
  public static final TarOptions QUICK = TarOptions.defaults().withDurable(false);

  @TempDir public Path work;
  public Path archive;

  @BeforeEach
  public final void nameArchive() {
    archive = work.resolve("a.tar");
  }

  /** Opens the archive, which is made if it is missing. */
  public final TarFileSystem open() throws IOException {
    return TarFileSystems.create(archive, QUICK);
  }

  /** Opens the archive, gives its root to the change, and closes it. */
  public final void edit(IOConsumer<Path> change) throws IOException {
    try (TarFileSystem tar = open()) {
      change.accept(tar.getPath("/"));
    }
  }

  public final void assertMembers(String... names) throws IOException {
    assertEquals(List.of(names), Trees.memberNames(archive));
  }

  public static TarFileAttributes stat(Path path) throws IOException {
    return Files.readAttributes(path, TarFileAttributes.class, NOFOLLOW_LINKS);
  }

  public static void assertMentions(String text, Throwable failure) {
    assertTrue(failure.getMessage().contains(text), failure.getMessage());
  }
}
