package io.github.tarfs.internal.location;

import static io.github.tarfs.testing.Archives.put;
import static io.github.tarfs.testing.Child.DONE;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarFiles;
import io.github.tarfs.testing.Archives;
import io.github.tarfs.testing.Child;
import io.github.tarfs.testing.Tools;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.commons.io.IOUtils;
import org.apache.commons.io.input.BoundedInputStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What a writer does to the archive as a file: its links, mode, owner and time. */
@DisabledOnOs(OS.WINDOWS)
class HostFileTest {
  @TempDir Path directory;
  private Path archive;

  @BeforeEach
  void makeArchive() throws IOException {
    archive = Files.write(directory.resolve("a.tar"), Archives.tar(100, "one", "two"));
  }

  private boolean isRoot() throws IOException {
    return Files.getAttribute(directory, "unix:uid").equals(0);
  }

  private static void assertHolds(Path file, String... names) throws IOException {
    assertEquals(Set.of(names), Archives.tree(Files.readAllBytes(file)).keySet());
  }

  @ParameterizedTest
  @ValueSource(ints = {100, 700})
  void aReaderNoticesThatTheArchiveWasWrittenOver(int size) throws Exception {
    try (TarFileSystem tar = TarFileSystems.open(archive)) {
      Files.write(archive, Archives.tar(size, "new", "one", "two"));
      Thread.sleep(5);
      for (Executable read :
          List.<Executable>of(
              () -> Files.readAllBytes(tar.getPath("two")),
              () -> TarFiles.extract(tar.getPath("/"), directory.resolve("out")))) {
        assertTrue(assertThrows(IOException.class, read).getMessage().contains("has changed"));
      }
    }
  }

  @Test
  void anArchiveStaysBehindItsSymbolicLink() throws IOException {
    Path elsewhere = Files.createDirectory(directory.resolve("elsewhere"));
    Path link = Files.createSymbolicLink(elsewhere.resolve("link.tar"), archive);
    try (TarFileSystem tar = TarFileSystems.open(link)) {
      Files.delete(tar.getPath("one"));
      tar.commit();
      put(tar, "three", 1);
    }
    assertEquals(archive, Files.readSymbolicLink(link));
    assertHolds(archive, "two", "three");
  }

  @Test
  void aRewriteLeavesTheOldArchiveWholeUnderItsOtherName() throws IOException {
    Path other = Files.createLink(directory.resolve("other.tar"), archive);
    byte[] old = Files.readAllBytes(other);
    try (TarFileSystem tar = TarFileSystems.open(archive)) {
      put(tar, "staged", 600_000);
      Files.delete(tar.getPath("one"));
    }
    assertArrayEquals(old, Files.readAllBytes(other));
  }

  @ParameterizedTest
  @ValueSource(ints = {0600, 0664, 02750})
  void aRewriteKeepsModeAndOwner(int mode) throws IOException {
    if (isRoot()) {
      Files.setAttribute(archive, "unix:uid", 1234);
      Files.setAttribute(archive, "unix:gid", 5678);
    }
    Files.setAttribute(archive, "unix:mode", mode);
    Map<String, Object> before = Files.readAttributes(archive, "unix:mode,uid,gid");
    try (TarFileSystem tar = TarFileSystems.open(archive)) {
      Files.delete(tar.getPath("one"));
    }
    assertHolds(archive, "two");
    assertEquals(before, Files.readAttributes(archive, "unix:mode,uid,gid"));
  }

  /** A process that modes apply to: under root, one that has given up root's capabilities. */
  private Child unprivileged() throws IOException {
    if (!isRoot()) {
      return new Child();
    }
    Tools.require("setpriv");
    Files.setAttribute(directory, "unix:mode", 0755);
    return new Child(List.of("setpriv", "--bounding-set=-all", "--inh-caps=-all"), Child.class);
  }

  @Test
  void aReadOnlyDirectoryAllowsAppendsOnly() throws IOException {
    try (Child child = unprivileged()) {
      Files.setAttribute(directory, "unix:mode", 0555);
      for (String command : List.of("open " + archive, "stage three", "commit", "delete one")) {
        assertEquals(DONE, child.tell(command));
      }
      String refusal = child.tell("commit");
      assertTrue(refusal.matches(".*AccessDenied.*needs a rewrite.*"), refusal);
      assertHolds(archive, "one", "two", "three");
      Files.setAttribute(directory, "unix:mode", 0755);
      assertEquals(DONE, child.tell("close"));
      assertHolds(archive, "two", "three");
    }
  }

  @Test
  void aReadOnlyArchiveIsNotReplaced() throws IOException {
    Files.setAttribute(archive, "unix:mode", 0444);
    try (Child child = unprivileged()) {
      assertEquals(DONE, child.tell("open " + archive));
      String refusal = child.tell("delete one");
      assertTrue(refusal.matches(".*ReadOnlyFileSystem.*not writable.*"), refusal);
    }
  }

  @Test
  void aUserWhoRewritesAnotherUsersArchiveBecomesItsOwner() throws IOException {
    assumeTrue(isRoot(), "only root can give a file away");
    Files.setAttribute(archive, "unix:uid", 1234);
    Files.setAttribute(archive, "unix:mode", 0666);
    try (Child child = unprivileged()) {
      for (String command :
          List.of("open " + archive, "stage dropped", "rollback", "delete one", "close")) {
        assertEquals(DONE, child.tell(command));
      }
    }
    assertHolds(archive, "two");
    assertEquals(Map.of("uid", 0, "mode", 0100666), Files.readAttributes(archive, "unix:uid,mode"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"plain", "odd", "endless", "gzip"})
  void withoutACommittedChangeBytesAndTimeStay(String kind) throws IOException {
    byte[] plain = Files.readAllBytes(archive);
    byte[] bytes =
        switch (kind) {
          case "odd" -> Arrays.copyOf(plain, plain.length + 777);
          case "endless" -> Arrays.copyOf(plain, plain.length - 1024);
          case "gzip" -> Archives.gzip(plain);
          default -> plain;
        };
    FileTime time = FileTime.fromMillis(1_000_000_000_123L);
    Files.setLastModifiedTime(Files.write(archive, bytes), time);
    for (int size : new int[] {-1, 10, 2_000_000}) {
      try (TarFileSystem tar = TarFileSystems.open(archive)) {
        if (size >= 0) {
          put(tar, "rolled back", size);
          tar.rollback();
          put(tar, "deleted", size);
          Files.delete(tar.getPath("deleted"));
        }
      }
      assertArrayEquals(bytes, Files.readAllBytes(archive));
      assertEquals(time, Files.getLastModifiedTime(archive));
      assertEquals(List.of("a.tar"), Archives.names(directory));
    }
  }

  @ParameterizedTest
  @CsvSource({
    "0, 300000",
    "0, 3000000",
    "400000, 0",
    "3000000, 0",
    "100, 260000",
    "100000, 200000"
  })
  void copyingTheArchiveIntoItselfIsRefused(int committed, int pending) throws IOException {
    byte[] bytes = committed == 0 ? Archives.tar(0) : Archives.tar(committed, "old");
    try (TarFileSystem tar = TarFileSystems.open(Files.write(archive, bytes))) {
      put(tar, "pending", pending);
      // Bounded, so that a failure of this test does not fill the disk.
      try (var in = BoundedInputStream.builder().setPath(archive).setMaxCount(64 << 20).get()) {
        IOException refusal =
            assertThrows(IOException.class, () -> Files.copy(in, tar.getPath("a")));
        assertTrue(refusal.getMessage().contains("copied into itself"), refusal::toString);
      }
      tar.rollback();
    }
    assertArrayEquals(bytes, Files.readAllBytes(archive));
  }

  @Test
  void copyingTheArchiveIntoItselfIsRefusedBesideAnotherOpenFile() throws IOException {
    try (TarFileSystem tar = TarFileSystems.open(Files.write(archive, Archives.tar(0)));
        OutputStream other = Files.newOutputStream(tar.getPath("other"));
        var in = BoundedInputStream.builder().setPath(archive).setMaxCount(64 << 20).get()) {
      other.write(Archives.content("other", 20 << 20));
      IOException refusal = assertThrows(IOException.class, () -> Files.copy(in, tar.getPath("a")));
      assertTrue(refusal.getMessage().contains("copied into itself"), refusal::toString);
      tar.rollback();
    }
  }

  @ParameterizedTest
  @CsvSource({"4194304, 8192", "4194304, 500", "500, 500"})
  void copyingTheArchiveIntoItselfIsRefusedWhateverTheBuffers(int ahead, int piece)
      throws IOException {
    try (TarFileSystem tar = TarFileSystems.open(Files.write(archive, Archives.tar(0)))) {
      put(tar, "pending", 300_000);
      try (var file = BoundedInputStream.builder().setPath(archive).setMaxCount(64 << 20).get();
          var in = new BufferedInputStream(file, ahead);
          OutputStream out = Files.newOutputStream(tar.getPath("a"))) {
        IOException refusal = assertThrows(IOException.class, () -> IOUtils.copy(in, out, piece));
        assertTrue(refusal.getMessage().contains("copied into itself"), refusal::toString);
        tar.rollback();
      }
    }
  }

  @Test
  void aFileThatOnlyLooksLikeTheArchiveIsStored() throws IOException {
    byte[] same = new byte[3 << 20];
    Arrays.fill(same, 1024, same.length, (byte) 'x');
    try (TarFileSystem tar = TarFileSystems.open(Files.write(archive, Archives.tar(0)));
        OutputStream out = Files.newOutputStream(tar.getPath("same"))) {
      for (int at = 0; at < same.length; at += 8192) {
        out.write(same, at, 8192);
      }
    }
    assertEquals(Map.of("same", Archives.sum(same)), Archives.tree(Files.readAllBytes(archive)));
  }
}
