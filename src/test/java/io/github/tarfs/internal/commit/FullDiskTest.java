package io.github.tarfs.internal.commit;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarOptions;
import io.github.tarfs.testing.Archives;
import io.github.tarfs.testing.Child;
import io.github.tarfs.testing.Tools;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A small tmpfs, mounted for one process alone, runs full. Each time the space comes back. */
@EnabledOnOs(OS.LINUX)
class FullDiskTest {
  private static final String MOUNT = "mount -t tmpfs -o size=16m none \"$0\" && exec \"$@\"";
  private static final byte[] PIECE = Archives.content("piece", 4096);

  enum When {
    WRITE,
    APPEND,
    REWRITE,
    ROLLBACK,
    KILL
  }

  @ParameterizedTest
  @EnumSource(When.class)
  @Tag("slow")
  void theDiskIsFullAt(When when, @TempDir Path disk) throws IOException {
    assumeTrue(
        Tools.attempt(disk, Map.of(), "sh", "-c", "unshare -rm mount -t tmpfs none .").exit() == 0,
        "this machine allows no private mount");
    String[] java = Tools.java(List.of("-XX:TieredStopAtLevel=1"), OnTheDisk.class, when, disk);
    Object[] command =
        Stream.concat(Stream.of("unshare", "-rm", "sh", "-c", MOUNT, disk), Stream.of(java))
            .toArray();
    assertEquals(new Tools.Result(0, "passed", ""), Tools.attempt(disk, Map.of(), command));
  }

  /** The archive ends in zeros, so its end blocks lie in a hole of the file. */
  static final class OnTheDisk {
    private final Path disk;
    private final Path archive;
    private final Path ballast;
    private final byte[] before;
    private final long free;

    private OnTheDisk(Path disk) throws IOException {
      this.disk = disk;
      archive = disk.resolve("a.tar");
      ballast = disk.resolve("ballast");
      try (TarFileSystem tar = open()) {
        Archives.put(tar, "old", 1 << 20);
        Files.write(tar.getPath("zeros"), new byte[(1 << 20) + 2048]);
      }
      before = Files.readAllBytes(archive);
      free = free();
    }

    public static void main(String[] arguments) throws IOException {
      OnTheDisk test = new OnTheDisk(Path.of(arguments[1]));
      switch (When.valueOf(arguments[0])) {
        case WRITE -> test.write();
        case APPEND -> test.commit(false);
        case REWRITE -> test.commit(true);
        case ROLLBACK -> test.rollBack();
        case KILL -> test.kill();
      }
      System.out.print("passed");
    }

    private TarFileSystem open() throws IOException {
      return TarFileSystems.create(archive, TarOptions.defaults().withTempDirectory(disk));
    }

    private long free() throws IOException {
      return Files.getFileStore(disk).getUsableSpace();
    }

    private static void assertNoSpace(Executable step) {
      String message = assertThrows(IOException.class, step).getMessage();
      assertTrue(message.contains("No space left on device"), message);
    }

    private static void fill(Path file) {
      assertNoSpace(
          () -> {
            try (OutputStream out = Files.newOutputStream(file)) {
              for (int i = 0; i < 10_000; i++) {
                out.write(PIECE);
              }
            }
          });
    }

    /** Padding that was a hole may have been filled. */
    private void assertSpaceIsBack() throws IOException {
      Files.deleteIfExists(ballast);
      assertEquals(List.of("a.tar"), Archives.names(disk));
      assertTrue(free() >= free - (16 << 10), free() + " bytes are free, of " + free);
    }

    private void assertUndone(TarFileSystem tar) throws IOException {
      assertArrayEquals(before, Files.readAllBytes(archive));
      assertSpaceIsBack();
      Archives.put(tar, "next", 9);
      tar.commit();
      assertNames("old", "zeros", "next");
    }

    private void assertNames(String... names) throws IOException {
      assertEquals(Set.of(names), Archives.tree(Files.readAllBytes(archive)).keySet());
    }

    private void write() throws IOException {
      try (TarFileSystem tar = open()) {
        fill(tar.getPath("too large"));
        tar.rollback();
        assertUndone(tar);
      }
    }

    private void commit(boolean rewrite) throws IOException {
      try (TarFileSystem tar = open()) {
        for (boolean again : new boolean[] {false, true}) {
          Archives.put(tar, "new", 400_000);
          Files.deleteIfExists(tar.getPath(rewrite ? "zeros" : "none"));
          Map<String, Long> expected = Archives.tree(tar);
          fill(ballast);
          assertNoSpace(tar::commit);
          assertNames("old", "zeros");
          if (again) {
            Files.delete(ballast);
            tar.commit();
            assertEquals(expected, Archives.tree(Files.readAllBytes(archive)));
          } else {
            tar.rollback();
            assertArrayEquals(before, Files.readAllBytes(archive));
            assertSpaceIsBack();
          }
        }
      }
    }

    /** The open file would have to be copied to temporary space, which is on the same disk. */
    private void rollBack() throws IOException {
      try (TarFileSystem tar = open();
          FileChannel file = FileChannel.open(tar.getPath("open"), CREATE, READ, WRITE)) {
        file.write(ByteBuffer.wrap(Archives.content("open", 9 << 20)));
        fill(ballast);
        tar.rollback();
        assertUndone(tar);
        IOException lost =
            assertThrows(IOException.class, () -> file.read(ByteBuffer.allocate(1), 0));
        assertTrue(lost.getMessage().contains("rolled back"), lost::toString);
      }
    }

    private void kill() throws IOException {
      try (Child writer = new Child()) {
        for (String command : List.of("open " + archive, "stage a", "stage b", "stage c")) {
          assertEquals(Child.DONE, writer.tell(command));
        }
        fill(ballast);
      }
      try (TarFileSystem tar = open()) {
        Files.createFile(tar.getPath("dropped"));
        assertTrue(free() > 1 << 20, free() + " bytes are free");
        tar.rollback();
        assertUndone(tar);
      }
    }
  }
}
