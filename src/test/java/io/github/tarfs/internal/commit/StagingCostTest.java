package io.github.tarfs.internal.commit;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.nio.file.StandardOpenOption.APPEND;
import static java.nio.file.StandardOpenOption.WRITE;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarOptions;
import io.github.tarfs.testing.Archives;
import io.github.tarfs.testing.MeteredChannel;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.apache.commons.io.output.ProxyOutputStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Pending changes cost writes, space and heap in proportion to what is live. */
class StagingCostTest {
  private static final int MIB = 1 << 20;
  private static final byte[] BYTES = Trees.randomBytes(1, 3 * MIB);

  @TempDir Path directory;
  private MeteredChannel channel;
  private TarFileSystem tar;
  private final Map<String, Integer> sizes = new TreeMap<>();
  private int piece = 8192;
  private long given;
  private long live;

  /** There is no temporary directory, so whatever needs one fails. */
  @BeforeEach
  void open() throws IOException {
    channel = new MeteredChannel(directory.resolve("a.tar"));
    tar =
        TarFileSystems.open(
            channel, TarOptions.defaults().withTempDirectory(directory.resolve("none")));
  }

  private void write(String name, int size) throws IOException {
    try (OutputStream out = Files.newOutputStream(tar.getPath(name))) {
      for (int at = 0; at < size; at += piece) {
        out.write(BYTES, at % (2 * MIB), Math.min(piece, size - at));
      }
    }
    given += 512 + (size + 511) / 512 * 512;
    forget(name);
    sizes.put(name, size);
    live += size + 1024;
    assertSpaceInProportion();
  }

  private void forget(String name) {
    Integer size = sizes.remove(name);
    live -= size == null ? 0 : size + 1024;
  }

  private void move(String from, String to) throws IOException {
    Files.move(tar.getPath(from), tar.getPath(to), ATOMIC_MOVE);
    forget(to);
    sizes.put(to, sizes.remove(from));
    assertSpaceInProportion();
  }

  private void delete(String name) throws IOException {
    Files.delete(tar.getPath(name));
    forget(name);
    assertSpaceInProportion();
  }

  private void assertSpaceInProportion() throws IOException {
    assertTrue(channel.size() <= 2 * live + 32 * MIB, channel.size() + " bytes for " + live);
  }

  /** Never above 3: a byte is written, may be copied to the end, and is moved to close gaps. */
  private void assertWritesAtMost(double times) {
    assertTrue(channel.bytesWritten <= given * times, channel.bytesWritten + " bytes for " + given);
  }

  /** The archive has each live file once, and little else. */
  private void closeAndCheck() throws IOException {
    tar.close();
    Map<String, Long> expected = new TreeMap<>();
    sizes.forEach(
        (name, size) -> {
          byte[] bytes = new byte[size];
          for (int at = 0; at < size; at += 2 * MIB) {
            System.arraycopy(BYTES, 0, bytes, at, Math.min(2 * MIB, size - at));
          }
          expected.put(name, Archives.sum(bytes));
        });
    Path archive = directory.resolve("a.tar");
    assertEquals(expected, Archives.tree(Files.readAllBytes(archive)));
    assertEquals(sizes.size(), Trees.memberNames(archive).size());
    assertTrue(Files.size(archive) < live + live / 15 + 20_000);
  }

  @ParameterizedTest
  @CsvSource({
    "9, same",
    "9, longer",
    "0, longer",
    "9, delete",
    "0, delete",
    "9, append",
    "9, rename",
    "200000, shorter",
    "1048576, same",
    "1000000, longer",
    "1000000, delete"
  })
  void changingAnEarlyFileMovesTheRestAtMostOnce(int size, String change) throws IOException {
    write("early", size);
    for (int i = 0; i < 20; i++) {
      write("f" + i, MIB);
    }
    switch (change) {
      case "same" -> write("early", size);
      case "longer" -> write("early", size + 5000);
      case "shorter" -> write("early", 10);
      case "delete" -> delete("early");
      case "rename" -> move("early", "n".repeat(200));
      default -> {
        Files.write(tar.getPath("early"), Arrays.copyOfRange(BYTES, size, 3000), APPEND);
        sizes.put("early", 3000);
      }
    }
    closeAndCheck();
    assertWritesAtMost(change.equals("same") ? 1.1 : 2.1);
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 9, 2000, 60_000})
  @Tag("slow")
  void theGapThatAFileLeftIsClosed(int size) throws IOException {
    write("gone", size);
    write("big", 2 * MIB);
    Map<String, String> expected = Trees.contents(tar.getPath("/"));
    expected.remove("gone");
    delete("gone");
    closeAndCheck();
    assertWritesAtMost(2.1);
    Trees.assertEveryReaderFinds(expected, directory.resolve("a.tar"));
    try (TarFileSystem again = TarFileSystems.open(directory.resolve("a.tar"))) {
      assertEquals(
          Set.of(),
          again.members().get(0).paxHeaders().keySet().stream()
              .filter(key -> !key.equals("mtime"))
              .collect(Collectors.toSet()));
    }
  }

  @Test
  void aSmallArchiveKeepsItsOrderWhateverIsUpdated() throws IOException {
    for (String name : List.of("first", "second", "third")) {
      write(name, 9);
    }
    write("first", 9000);
    closeAndCheck();
    assertEquals(
        List.of("first", "second", "third"), Trees.memberNames(directory.resolve("a.tar")));
  }

  @ParameterizedTest
  @CsvSource({
    "1, 1048576, 100, true",
    "1, 20000000, 6, true",
    "40, 1048576, 200, true",
    "40, 1048576, 200, false",
    "3, 5000, 9000, true"
  })
  @Tag("slow")
  void deadVersionsDoNotPileUp(int files, int size, int versions, boolean byMove)
      throws IOException {
    for (int i = 0; i < versions; i++) {
      write(byMove ? "draft" : "f" + i % files, size);
      if (byMove) {
        move("draft", "f" + i % files);
      }
    }
    closeAndCheck();
    assertWritesAtMost(byMove ? 2 : 1.1);
  }

  @ParameterizedTest
  @CsvSource({"5, 120, 1048576", "120, 5, 600000"})
  void aRenameThatChangesTheHeadersSizeMovesTheFileOnce(int from, int to, int size)
      throws IOException {
    for (int i = 0; i < 20; i++) {
      write("t".repeat(from), size);
      move("t".repeat(from), "n".repeat(to) + i);
    }
    closeAndCheck();
    assertWritesAtMost(2.1);
  }

  @ParameterizedTest
  @ValueSource(ints = {8192, 2 * MIB})
  @Tag("slow")
  void filesThatKeepGrowingAreNotCopiedAround(int writeSize) throws IOException {
    piece = writeSize;
    for (int i = 0; i < 300; i++) {
      write("f" + i % 30, MIB + 2000 * i);
    }
    closeAndCheck();
    assertWritesAtMost(3);
  }

  @Test
  void deletingGivesTheSpaceBack() throws IOException {
    write("big", 60 * MIB);
    write("small", 100);
    delete("big");
    closeAndCheck();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void theLastReaderOfADeletedFileGivesTheSpaceBack(boolean byWriteTo) throws IOException {
    write("big", 40 * MIB);
    Path big = tar.getPath("big");
    if (byWriteTo) {
      tar.writeTo(
          new ProxyOutputStream(OutputStream.nullOutputStream()) {
            @Override
            protected void beforeWrite(int count) throws IOException {
              Files.deleteIfExists(big);
            }
          });
    } else {
      try (FileChannel reader = FileChannel.open(big)) {
        Files.delete(big);
        assertEquals(40 * MIB, reader.size());
      }
    }
    forget("big");
    assertSpaceInProportion();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void cuttingFilesGivesTheSpaceBackWhileAnotherStreams(boolean extended) throws IOException {
    for (int i = 0; i < 3; i++) {
      write("f" + i, 12 * MIB);
      if (extended) {
        try (FileChannel file = FileChannel.open(tar.getPath("f" + i), WRITE)) {
          file.write(ByteBuffer.allocate(1), 20L * MIB);
        }
      }
    }
    try (OutputStream log = Files.newOutputStream(tar.getPath("log"))) {
      log.write(BYTES, 0, 1);
      for (int i = 0; i < 3; i++) {
        try (FileChannel file = FileChannel.open(tar.getPath("f" + i), WRITE)) {
          file.truncate(100);
        }
        sizes.put("f" + i, 100);
      }
      sizes.put("log", 1);
      live = 4 * 1124;
      assertSpaceInProportion();
    }
    closeAndCheck();
  }

  @ParameterizedTest
  @CsvSource({"0, 100", "0, 6000000", "1048576, 6000000", "2000000, 100"})
  @Tag("slow")
  void aStreamLeftOpenHoldsNothingUp(int logged, int size) throws IOException {
    try (OutputStream log = Files.newOutputStream(tar.getPath("log"))) {
      log.write(BYTES, 0, logged);
      given += logged;
      int count = size == 100 ? 8000 : 4;
      for (int i = 0; i < count; i++) {
        write("f" + i, size);
        log.write(BYTES, logged + i, 1);
      }
      sizes.put("log", logged + count);
      live += logged + count;
    }
    closeAndCheck();
    assertWritesAtMost(logged == 0 ? 1.1 : 2.5);
  }

  @Test
  void temporaryFilesThatAreMovedAreWrittenOnce() throws IOException {
    for (int i = 0; i < 5000; i++) {
      Path draft = Files.createTempFile(tar.getPath("/"), "t", null);
      try (FileChannel file = FileChannel.open(draft, WRITE)) {
        file.write(ByteBuffer.wrap(BYTES, 0, 1000));
      }
      Files.move(draft, tar.getPath("f" + i));
      sizes.put("f" + i, 1000);
    }
    given = live = 5000 * 1536;
    closeAndCheck();
    assertWritesAtMost(1.1);
  }

  @AfterEach
  void close() throws IOException {
    tar.close();
  }
}
