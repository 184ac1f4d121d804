package io.github.tarfs.internal.location;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFiles;
import io.github.tarfs.cli.Main;
import io.github.tarfs.testing.Child;
import io.github.tarfs.testing.Tools;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

/** Processes that make one archive on the local disk. */
@EnabledOnOs({OS.LINUX, OS.MAC})
class CreatorsTest {
  @TempDir Path tree;
  @TempDir Path directory;
  private Path archive;
  private Path draft;

  @BeforeEach
  void plant() throws IOException {
    Trees.write(tree, "a", "1");
    archive = directory.resolve("a.tar");
    draft = directory.resolve(".a.tar.tarfs-new");
  }

  @Test
  @Tag("slow")
  void aLiveCreatorKeepsOthersOutAndAKilledOneLeavesOnlyADraftThatTheNextClears()
      throws IOException {
    try (Child creator = new Child(List.of(), StalledCreator.class, tree, archive)) {
      assertEquals("packing", creator.line());
      String reason =
          assertThrows(FileSystemException.class, () -> TarFiles.pack(tree, archive)).getReason();
      assertTrue(reason.contains("another writer"), reason);
    }
    assertEquals(List.of(".a.tar.tarfs-new"), Stored.names(directory));
    TarFiles.pack(tree, archive);
    assertEquals(Map.of("a", "1"), Stored.members(archive));
    assertEquals(List.of("a.tar"), Stored.names(directory));
  }

  @Test
  void aLeftoverDraftIsNeverWrittenThrough() throws IOException {
    Path other = Files.writeString(directory.resolve("other"), "kept");
    Files.createLink(draft, other);
    TarFiles.pack(tree, archive);
    Files.delete(archive);
    Files.createSymbolicLink(draft, other);
    TarFiles.pack(tree, archive);
    assertEquals("kept", Files.readString(other));
    assertEquals(List.of("a.tar", "other"), Stored.names(directory));
  }

  @Test
  void aNewArchiveHasTheModeOfAnyNewFile() throws IOException {
    TarFiles.pack(tree, archive);
    assertEquals(
        Files.getPosixFilePermissions(Files.createFile(directory.resolve("other"))),
        Files.getPosixFilePermissions(archive));
  }

  @Test
  @Tag("slow")
  void anAddThatFoundNoArchiveShowsNoneEarlyAndReplacesNone() throws Exception {
    Process add =
        new ProcessBuilder(Tools.java(List.of(), Main.class, "add", archive, "-", "--name", "in"))
            .start();
    try {
      try (OutputStream in = add.getOutputStream()) {
        in.write(new byte[4 << 20]); // more than a pipe holds, so the command is well under way
        assertFalse(Files.exists(archive));
        Stored.archive(archive, "first", "0");
      }
      assertNotNull(add.errorReader().readLine());
      assertTrue(add.waitFor() > 0);
    } finally {
      add.destroyForcibly();
    }
    assertEquals(Map.of("first", "0"), Stored.members(archive));
    assertEquals(List.of("a.tar"), Stored.names(directory));
  }

  static final class StalledCreator {
    private StalledCreator() {}

    public static void main(String[] arguments) throws IOException {
      TarFiles.pack(
          Path.of(arguments[0]),
          Path.of(arguments[1]),
          StorageSuite.midway(
              () -> {
                System.out.println("packing");
                System.in.transferTo(OutputStream.nullOutputStream());
              }));
    }
  }
}
