package io.github.tarfs.internal.location;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

/** What crashes leave beside an archive, under the names of the released versions too. */
@ParameterizedClass
@EnumSource(names = {"SFTP_3", "OPENSSH", "WINDOWS"})
class LeftoversTest {
  @Parameter Storage storage;
  @TempDir Path temp;
  private Path archive;

  @BeforeEach
  void open() throws IOException {
    archive = storage.open(temp).directory().resolve("a.tar");
  }

  private void leave(String name, String member) throws IOException {
    Stored.archive(temp.resolve(name), member, "1");
  }

  private void assertNextWriterFinds(String member) throws IOException {
    try (TarFileSystem tar = TarFileSystems.create(archive)) {
      Files.writeString(tar.getPath("next"), "2");
    }
    assertEquals(Map.of(member, "1", "next", "2"), Stored.members(archive));
    assertEquals(List.of("a.tar"), Stored.names(temp));
  }

  @Test
  void aCrashBetweenTheTwoRenamesIsUndone() throws IOException {
    leave(".a.tar.tarfs-old", "old");
    leave(".a.tar.tarfs-new", "new");
    leave(".a.tar.tarfs-old-1f", "older");
    assertNextWriterFinds("old");
  }

  @Test
  void soItIsUnderTheHashOfALongName() throws IOException {
    String name = "n".repeat(200) + ".tar";
    String start = "." + Integer.toHexString(name.hashCode()) + ".tarfs-";
    leave(start + "old", "old");
    leave(start + "new", "new");
    leave(start + "old-1f", "older");
    try (TarFileSystem tar = TarFileSystems.create(archive.resolveSibling(name))) {
      Files.writeString(tar.getPath("next"), "2");
    }
    assertEquals(Map.of("old", "1", "next", "2"), Stored.members(temp.resolve(name)));
    assertEquals(List.of(name), Stored.names(temp));
  }

  @Test
  void unpackUndoesItToo(@TempDir Path out) throws IOException {
    leave(".a.tar.tarfs-old", "old");
    leave(".a.tar.tarfs-new", "new");
    TarFiles.unpack(archive, out);
    assertEquals(List.of("old"), Stored.names(out));
  }

  @Test
  void whatLiesBesideAWholeArchiveIsCleared() throws IOException {
    leave("a.tar", "current");
    leave(".a.tar.tarfs-old", "old");
    leave(".a.tar.tarfs-new", "new");
    leave(".a.tar.tarfs-old-1f", "older");
    assertNextWriterFinds("current");
  }

  @Test
  void theOldFileOfAFinishedRewriteDoesNotBringADeletedArchiveBack() throws IOException {
    leave(".a.tar.tarfs-old", "old");
    assertThrows(NoSuchFileException.class, () -> TarFileSystems.open(archive));
    Files.delete(temp.resolve(".a.tar.tarfs-old"));

    leave("a.tar", "old");
    StandIn provider = (StandIn) storage.open(temp).faulty().getFileSystem().provider();
    AtomicBoolean moved = new AtomicBoolean();
    provider.watch(
        step -> {
          if (step.equals("move")) {
            moved.set(true);
          } else if (step.equals("delete") && moved.get()) {
            throw new IOException("crashed");
          }
        });
    try (TarFileSystem tar = TarFileSystems.open(provider.path(temp + "/a.tar"))) {
      Files.delete(tar.getPath("old"));
    }
    Files.delete(temp.resolve("a.tar"));
    assertEquals(1, Stored.names(temp).size());
    assertThrows(NoSuchFileException.class, () -> TarFileSystems.open(archive));
  }

  @Test
  void aDraftThatMayBeTheOnlyCopyIsNamedAndKept() throws IOException {
    assumeTrue(storage.isSftp());
    leave(".a.tar.tarfs-new", "new");
    String message =
        assertThrows(IOException.class, () -> TarFileSystems.create(archive)).getMessage();
    assertTrue(message.contains(".a.tar.tarfs-new may be the only copy"), message);
    assertEquals(List.of(".a.tar.tarfs-new"), Stored.names(temp));
  }
}
