package io.github.tarfs.internal.commit;

import static java.nio.file.StandardOpenOption.WRITE;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.testing.OnArchive;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveOutputStream;
import org.apache.commons.io.function.IOSupplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Nothing is written that could not be read back, and refusals say why. */
class WriteLimitsTest extends OnArchive {
  private static void assertRefused(String cause, Executable change) {
    assertMentions(cause, assertThrows(FileSystemException.class, change));
  }

  @Test
  void aPathMayHave64KiB() throws IOException {
    String longest = "n".repeat(65_536);
    edit(
        root -> {
          Files.createFile(root.resolve(longest));
          assertRefused("64 KiB", () -> Files.createFile(root.resolve(longest + "n")));
          Trees.write(root, "d/child", "");
          assertRefused(
              "64 KiB", () -> Files.move(root.resolve("d"), root.resolve("d".repeat(65_531))));
          assertRefused(
              "64 KiB",
              () ->
                  Files.createSymbolicLink(
                      root.resolve("l"), root.getFileSystem().getPath(longest + "n")));
        });
    assertMembers(longest, "d/", "d/child");
  }

  /** A stored name can be longer than its path, and a character longer than a byte. */
  @ParameterizedTest
  @ValueSource(strings = {"n", "é", "\udcff", "😀"})
  void whateverIsAcceptedNearTheLimitOpensAgain(String letter) throws IOException {
    Set<String> accepted = new TreeSet<>();
    edit(
        root -> {
          for (int length : List.of(16_384, 21_845, 32_768, 65_535, 65_536, 65_537)) {
            String name = letter.repeat(length);
            Path link = root.resolve("link" + length);
            for (IOSupplier<Path> make :
                List.<IOSupplier<Path>>of(
                    () -> Files.createDirectory(root.resolve(name)),
                    () -> Files.createSymbolicLink(link, root.getFileSystem().getPath(name)))) {
              try {
                accepted.add(root.relativize(make.get()).toString());
              } catch (FileSystemException e) {
                assertMentions("64 KiB", e);
              }
            }
          }
        });
    assertTrue(accepted.contains("link16384") && !accepted.contains("link65537"));
    assertTrue(accepted.equals(Trees.contentsOfArchive(archive).keySet()));
  }

  @Test
  void aPathMayHave4096Components() throws IOException {
    String deepest = "d/".repeat(4095) + "f";
    try (TarArchiveOutputStream out = new TarArchiveOutputStream(Files.newOutputStream(archive))) {
      out.setLongFileMode(TarArchiveOutputStream.LONGFILE_POSIX);
      out.putArchiveEntry(new TarArchiveEntry(deepest));
      out.closeArchiveEntry();
    }
    edit(
        root -> {
          Path last = Files.createDirectory(root.resolve(deepest).resolveSibling("e"));
          assertRefused("4,096", () -> Files.createFile(last.resolve("f")));
          Path above = Files.createDirectory(root.resolve("above"));
          assertRefused("4,096", () -> Files.move(root.resolve("d"), above.resolve("d")));
        });
    assertEquals(3, Trees.memberNames(archive).size());
  }

  @Test
  void recordsEntriesAndSizesAreLimited() throws IOException {
    try (TarFileSystem tar = TarFileSystems.create(archive, QUICK.withMaxEntries(2))) {
      Path file = Files.createFile(tar.getPath("a"));
      assertRefused("16 MiB", () -> Files.setAttribute(file, "user:big", new byte[16 << 20]));
      try (FileChannel channel = FileChannel.open(file, WRITE)) {
        assertRefused("4 PiB", () -> channel.write(ByteBuffer.allocate(2), Long.MAX_VALUE - 1));
      }
      Files.createFile(tar.getPath("b"));
      assertRefused("maxEntries", () -> Files.createFile(tar.getPath("c")));
    }
    assertMembers("a", "b");
  }

  @Test
  void entriesThatAreGoneAgainDoNotCount() throws IOException {
    try (TarFileSystem tar = TarFileSystems.create(archive, QUICK.withMaxEntries(2))) {
      for (int i = 0; i < 5; i++) {
        Files.delete(Files.createFile(tar.getPath("temporary")));
      }
      Trees.write(tar.getPath("/"), "a", "", "b", "");
    }
    assertMembers("a", "b");
  }

  @Test
  void anArchiveWrittenUnderMaxEntriesOpensUnderIt() throws IOException {
    for (int round = 0; round < 4; round++) {
      try (TarFileSystem tar = TarFileSystems.create(archive, QUICK.withMaxEntries(2))) {
        Files.writeString(tar.getPath("f"), "version " + round);
        tar.commit();
        assertEquals("version " + round, Files.readString(tar.getPath("f")));
      }
    }
  }

  @Test
  void errorsEscapeControlCharacters() throws IOException {
    edit(
        root -> {
          Path odd = Files.createFile(root.resolve("a\n\033[2J"));
          for (Executable call :
              List.<Executable>of(
                  () -> Files.createFile(odd),
                  () -> Files.list(odd),
                  () -> Files.size(odd.resolve("x")),
                  () -> Files.readSymbolicLink(odd),
                  () -> Files.delete(root.resolve("b\n")),
                  () -> Files.createLink(root.resolve("b\n"), root),
                  () -> Files.getAttribute(odd, "user:\n"),
                  () -> TarFileSystems.open(odd.resolve("x")))) {
            String message = assertThrows(FileSystemException.class, call).getMessage();
            assertTrue(
                message.contains("\\") && message.chars().noneMatch(Character::isISOControl),
                message);
          }
        });
  }
}
