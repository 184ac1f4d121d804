package io.github.tarfs.internal.location;

import static io.github.tarfs.testing.Archives.put;
import static io.github.tarfs.testing.Child.DONE;
import static java.nio.file.StandardCopyOption.REPLACE_EXISTING;
import static java.nio.file.StandardOpenOption.APPEND;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.google.common.jimfs.Configuration;
import com.google.common.jimfs.Jimfs;
import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.internal.bytes.MemoryMapper;
import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.testing.Archives;
import io.github.tarfs.testing.Child;
import io.github.tarfs.testing.Crew;
import io.github.tarfs.testing.Tools;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.channels.FileChannel;
import java.nio.file.FileSystem;
import java.nio.file.FileSystemException;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.apache.commons.io.IOUtils;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A second writer, or one whose archive has changed, is refused before it overwrites anything. */
@DisabledOnOs(OS.WINDOWS)
class OneWriterTest {
  private static final String BUSY = "another writer";
  private static final String CHANGED = "has changed since it was opened";
  private static final int STAGED = 600_000;

  @TempDir Path directory;
  private Path archive;

  @BeforeEach
  void makeArchive() throws IOException {
    archive = directory.resolve("a.tar");
    Files.write(archive, Arrays.copyOf(Archives.tar(100, "one", "two"), 10240));
  }

  private static void assertSays(String expected, String message) {
    assertTrue(message.contains(expected), message);
  }

  private static void assertRefused(String expected, Executable change) {
    assertSays(expected, assertThrows(FileSystemException.class, change).getMessage());
  }

  private void assertHolds(String... names) throws IOException {
    assertEquals(Set.of(names), Archives.tree(Files.readAllBytes(archive)).keySet());
  }

  @ParameterizedTest
  @ValueSource(strings = {"same name", "symbolic link", "hard link", "Jimfs"})
  void acrossFileSystems(String way) throws IOException {
    try (FileSystem jimfs = Jimfs.newFileSystem(Configuration.unix())) {
      archive = way.equals("Jimfs") ? Files.copy(archive, jimfs.getPath("a.tar")) : archive;
      Path other =
          switch (way) {
            case "symbolic link" -> Files.createSymbolicLink(directory.resolve("b.tar"), archive);
            case "hard link" -> Files.createLink(directory.resolve("b.tar"), archive);
            default -> archive;
          };
      try (TarFileSystem first = TarFileSystems.open(archive);
          TarFileSystem second = TarFileSystems.open(other)) {
        put(first, "dropped", STAGED);
        assertRefused(BUSY, () -> put(second, "second", 1));
        first.rollback();
        put(first, "first", 1);
        first.commit();
        assertRefused(CHANGED, () -> put(second, "second", 1));
      }
      assertHolds("one", "two", "first");
    }
  }

  @Test
  void acrossThreadsThatAlsoCreateTheArchive() throws Exception {
    for (int round = 0; round < 10; round++) {
      Files.delete(archive);
      Set<String> acknowledged = ConcurrentHashMap.newKeySet();
      Crew.PLATFORM.run(
          4,
          thread -> {
            for (int done = 0; done < 3; ) {
              try (TarFileSystem tar = TarFileSystems.create(archive)) {
                put(tar, thread + "-" + done, 100);
                if (done == 1) {
                  tar.compact();
                }
                tar.commit();
                acknowledged.add(thread + "-" + done++);
              } catch (FileSystemException e) {
                assertSays(e.getMessage().contains(BUSY) ? BUSY : CHANGED, e.getMessage());
              }
            }
          });
      assertHolds(acknowledged.toArray(String[]::new));
    }
  }

  @Test
  void acrossClassLoaders() throws Exception {
    URL[] jars =
        Stream.of(TarFileSystems.class, IOUtils.class)
            .map(type -> type.getProtectionDomain().getCodeSource().getLocation())
            .toArray(URL[]::new);
    try (URLClassLoader loader = new URLClassLoader(jars, null);
        TarFileSystem first = TarFileSystems.open(archive);
        FileSystem second =
            (FileSystem)
                loader
                    .loadClass(TarFileSystems.class.getName())
                    .getMethod("open", Path.class)
                    .invoke(null, archive)) {
      assertFalse(second instanceof TarFileSystem);
      put(first, "first", 1);
      assertRefused(BUSY, () -> Files.createFile(second.getPath("second")));
    }
    assertHolds("one", "two", "first");
  }

  @Test
  void acrossProcessesAfterAReaderHasClosed() throws IOException {
    try (Child child = new Child();
        TarFileSystem tar = TarFileSystems.open(archive)) {
      put(tar, "first", 1);
      TarFileSystems.open(archive).close();
      assertEquals(DONE, child.tell("open " + archive));
      assertSays(BUSY, child.tell("put second"));
      tar.rollback();
      assertEquals(DONE, child.tell("stage second"));
      assertRefused(BUSY, () -> put(tar, "first", 1));
      assertEquals(DONE, child.tell("close"));
    }
    assertHolds("one", "two", "second");
  }

  @Test
  void theMarkerKeepsProcessesOutAfterOtherCodeDroppedTheLock() throws IOException {
    try (Child child = new Child();
        TarFileSystem tar = TarFileSystems.open(archive)) {
      put(tar, "first", STAGED);
      Files.newInputStream(archive).close();
      Files.delete(claimFile());
      assertEquals(DONE, child.tell("open " + archive));
      assertSays(BUSY, child.tell("put second"));
    }
    assertHolds("one", "two", "first");
  }

  @Test
  @Tag("slow")
  void theMarkerOfAnAppendThatTarHasOvertakenKeepsNobodyOut() throws IOException {
    TarFileSystem tar = TarFileSystems.open(archive);
    put(tar, "first", STAGED);
    letIn(Outsider.TAR_APPENDS_UNSEEN);
    assertRefused(CHANGED, tar::close);
    try (Child child = new Child()) {
      for (String command : List.of("open " + archive, "put second", "close")) {
        assertEquals(DONE, child.tell(command));
      }
    }
    assertEquals(List.of("one", "two", "other", "second"), Trees.memberNames(archive));
  }

  @ParameterizedTest
  @CsvSource({"a.tar, browse", "a.tar, hash", "b.tar.gz, browse", "b.tar.gz, hash"})
  void otherCodeThatClosesTheArchiveLetsNoProcessIn(String name, String how) throws IOException {
    archive = directory.resolve(name);
    try (Child child = new Child();
        TarFileSystem tar = TarFileSystems.create(archive)) {
      put(tar, "first", 1);
      Path claim = claimFile();
      (how.equals("browse") ? FileSystems.newFileSystem(archive) : Files.newInputStream(archive))
          .close();
      assertEquals(DONE, child.tell("open " + archive));
      assertSays(BUSY, child.tell("put second"));
      tar.commit();
      assertFalse(Files.exists(claim));
    }
    assertTrue(Archives.tree(Files.readAllBytes(archive)).containsKey("first"));
  }

  /** Without this file, a second process stands where one in another container does. */
  private Path claimFile() throws IOException {
    String key = Files.getAttribute(archive, "fileKey").toString();
    return Path.of("/tmp", ".tarfs-writer-" + key.replaceAll("[^0-9a-z]", ""));
  }

  @Test
  void theMarkerKeepsOutAProcessThatMayNotInspectItsWriter() throws IOException {
    assumeTrue(Files.getAttribute(directory, "unix:uid").equals(0), "needs root");
    Tools.require("setpriv");
    List<String> otherUser =
        List.of(
            "setpriv", "--reuid=65534", "--inh-caps=+dac_override", "--ambient-caps=+dac_override");
    Files.setAttribute(directory, "unix:mode", 0777);
    Files.setAttribute(archive, "unix:mode", 0666);
    try (Child child = new Child(otherUser, Child.class);
        TarFileSystem tar = TarFileSystems.open(archive)) {
      put(tar, "first", STAGED);
      Files.newInputStream(archive).close();
      Files.delete(claimFile());
      assertEquals(DONE, child.tell("open " + archive));
      assertSays(BUSY + ", process " + ProcessHandle.current().pid(), child.tell("put second"));
    }
    assertHolds("one", "two", "first");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aWriterThatLostItsLockGivesWayToTheOneThatTookIt(boolean rewrite) throws IOException {
    try (Child child = new Child();
        TarFileSystem tar = TarFileSystems.open(archive)) {
      put(tar, "first", 1);
      Files.deleteIfExists(tar.getPath(rewrite ? "one" : "none"));
      Files.newInputStream(archive).close();
      Files.delete(claimFile());
      assertEquals(DONE, child.tell("open " + archive));
      assertEquals(DONE, child.tell("put second"));
      assertRefused(BUSY, tar::commit);
      assertEquals(DONE, child.tell("close"));
      assertRefused(CHANGED, tar::close);
    }
    assertHolds("one", "two", "second");
  }

  @Test
  @Tag("slow")
  void processesThatKeepDroppingTheirLocksLoseNoCommit() throws IOException {
    List<String> names = new ArrayList<>(List.of("one", "two"));
    try (Child first = new Child(List.of(), Rival.class, archive, "a");
        Child second = new Child(List.of(), Rival.class, archive, "b")) {
      for (Child rival : List.of(first, second)) {
        for (String line; (line = rival.line()) != null; ) {
          names.add(line);
        }
      }
    }
    assertEquals(2 + 2 * Rival.COMMITS, names.size(), names::toString);
    assertHolds(names.toArray(String[]::new));
  }

  @Test
  void mappingKeepsTheLockThoughItIsInterrupted() throws IOException {
    try (Child child = new Child();
        TarFileSystem tar = TarFileSystems.open(archive)) {
      put(tar, "first", 1);
      Files.delete(claimFile());
      try (TarFileSystem reader = TarFileSystems.open(archive);
          FileChannel channel = FileChannel.open(reader.getPath("one"))) {
        assertEquals(1, channel.map(FileChannel.MapMode.READ_ONLY, 0, 1).capacity());
      }
      MemoryMapper<Object> interrupted =
          (file, mode, at, size) -> {
            Thread.currentThread().interrupt();
            return file.map(mode, at, size);
          };
      try (Source bytes = FileLocation.at(archive).open()) {
        assertNull(
            bytes.mapInPlace(
                0, new MemoryMapper.Request<>(interrupted, FileChannel.MapMode.READ_ONLY, 1)));
        assertTrue(Thread.interrupted());
        assertNotNull(
            bytes.mapInPlace(
                0, new MemoryMapper.Request<>(FileChannel::map, FileChannel.MapMode.READ_ONLY, 1)));
      }
      assertEquals(DONE, child.tell("open " + archive));
      assertSays(BUSY, child.tell("put second"));
    }
  }

  static final class Rival {
    static final int COMMITS = 40;

    public static void main(String[] arguments) throws IOException {
      Path archive = Path.of(arguments[0]);
      for (int done = 0; done < COMMITS; ) {
        try (TarFileSystem tar = TarFileSystems.open(archive)) {
          put(tar, arguments[1] + done, done % 16 == 1 ? 300_000 : 100);
          Files.newInputStream(archive).close();
          if (done % 3 == 0) {
            tar.compact();
          }
          tar.commit();
          System.out.println(arguments[1] + done++);
        } catch (FileSystemException e) {
          if (!e.getMessage().contains(BUSY) && !e.getMessage().contains(CHANGED)) {
            throw e;
          }
        }
      }
    }
  }

  enum Outsider {
    TAR_APPENDS_UNSEEN,
    REPLACES,
    DELETES,
    OVERWRITES,
    ADDS_A_SIGNATURE
  }

  private void letIn(Outsider outsider) throws IOException {
    Path other = Files.write(directory.resolve("other"), Archives.tar(0, "other"));
    switch (outsider) {
      case TAR_APPENDS_UNSEEN -> {
        FileTime time = Files.getLastModifiedTime(archive);
        long size = Files.size(archive);
        Tools.run(directory, "tar", "-rf", archive, "other");
        assertEquals(size, Files.size(archive));
        Files.setLastModifiedTime(archive, time);
      }
      case REPLACES -> Files.move(other, archive, REPLACE_EXISTING);
      case DELETES -> Files.delete(archive);
      case OVERWRITES -> Files.write(archive, Files.readAllBytes(other));
      case ADDS_A_SIGNATURE -> Files.writeString(archive, "signed", APPEND);
    }
  }

  static Stream<Arguments> intrusions() {
    return Stream.of(Outsider.values())
        .flatMap(
            outsider ->
                Stream.of(0, 1, STAGED)
                    .flatMap(
                        pending ->
                            Stream.of("append", "stage", "rewrite")
                                .map(next -> Arguments.of(outsider, pending, next))));
  }

  @ParameterizedTest
  @MethodSource("intrusions")
  void anArchiveThatChangedIsLeftAsItIs(Outsider outsider, int pending, String next)
      throws IOException {
    TarFileSystem tar = TarFileSystems.open(archive);
    if (pending > 0) {
      put(tar, "pending", pending);
    }
    letIn(outsider);
    byte[] theirs = Files.exists(archive) ? Files.readAllBytes(archive) : null;
    assertRefused(
        CHANGED,
        () -> {
          try (tar) {
            put(tar, "next", next.equals("stage") ? 2_000_000 : 1);
            Files.deleteIfExists(tar.getPath(next.equals("rewrite") ? "one" : "none"));
          }
        });
    assertArrayEquals(theirs, Files.exists(archive) ? Files.readAllBytes(archive) : null);
  }
}
