package io.github.tarfs.internal.archive;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarOptions;
import io.github.tarfs.testing.Tools;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A saved index is no more readable than its archive, and takes the place of no special file. */
@DisabledOnOs(OS.WINDOWS)
class IndexPermissionsTest {
  @TempDir Path temp;
  private Path archive;
  private Path index;
  private TarOptions indexed;

  @BeforeEach
  void setUp() throws IOException {
    archive = Trees.archive(temp.resolve("a.tar"), "f", "x");
    index = temp.resolve("saved.idx");
    indexed = TarOptions.defaults().withIndex(index);
  }

  private static void chmod(Path file, String mode) throws IOException {
    Files.setPosixFilePermissions(file, PosixFilePermissions.fromString(mode));
  }

  private String modeAfterOpening() throws IOException {
    TarFileSystems.open(archive, indexed).close();
    return PosixFilePermissions.toString(Files.getPosixFilePermissions(index));
  }

  @Test
  void itFollowsTheArchivesMode() throws IOException {
    for (String mode : List.of("rw-r--r--", "rw-r-----", "r--------", "rwx---r-x", "rw-------")) {
      chmod(archive, mode);
      assertEquals(mode.replace('x', '-'), modeAfterOpening());
    }
  }

  @Test
  void itHasTheArchivesGroup() throws IOException {
    assumeTrue(Files.getAttribute(archive, "unix:uid").equals(0), "only root may set any group");
    Files.setAttribute(archive, "unix:gid", 4321);
    chmod(archive, "rw-r-----");
    assertEquals("rw-r-----", modeAfterOpening());
    assertEquals(4321, Files.getAttribute(index, "unix:gid"));
    Files.setAttribute(index, "unix:gid", 1234);
    assertEquals("rw-------", modeAfterOpening());
  }

  @Test
  void oneThatFitsButIsTooOpenIsTightened() throws IOException {
    chmod(archive, "rw-------");
    modeAfterOpening();
    chmod(index, "rw-r--r--");
    assertEquals("rw-------", modeAfterOpening());
  }

  @Test
  void itIsPrivateWhereTheArchiveHasNoMode() throws IOException {
    TarFileSystems.open(Files.readAllBytes(archive), indexed).close();
    assertEquals("rw-------", PosixFilePermissions.toString(Files.getPosixFilePermissions(index)));
  }

  @ParameterizedTest
  @ValueSource(strings = {"mkfifo", "mkdir", "ln -s empty", "ln -s missing"})
  void itReplacesOnlyARegularFile(String command) throws IOException {
    Path empty = Files.createFile(temp.resolve("empty"));
    Tools.run(temp, "sh", "-c", command + " saved.idx");
    try (TarFileSystem tar = TarFileSystems.open(archive, indexed)) {
      assertEquals("x", Files.readString(tar.getPath("f")));
      assertTrue(tar.warnings().get(0).contains("no regular file"), tar.warnings()::toString);
    }
    assertFalse(Files.isRegularFile(index, NOFOLLOW_LINKS));
    assertEquals(0, Files.size(empty));
    assertEquals(Set.of("a.tar", "empty", "saved.idx"), Trees.contents(temp).keySet());
  }
}
