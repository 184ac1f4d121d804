package io.github.tarfs.internal.transfer;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.google.common.jimfs.Configuration;
import com.google.common.jimfs.Jimfs;
import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarFiles;
import io.github.tarfs.TarOptions;
import io.github.tarfs.TreeOptions;
import io.github.tarfs.TreeResult;
import io.github.tarfs.entry.EntryType;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.file.DirectoryNotEmptyException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystemException;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.ProviderMismatchException;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.UserDefinedFileAttributeView;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Each option, each kind of source and target, and what a failure leaves. */
class TreeOptionsTest {
  private static final TreeOptions DEFAULTS = TreeOptions.defaults();
  private static final FileTime TIME = FileTime.fromMillis(1_500_000_000_000L);

  @TempDir Path temp;
  private final List<FileSystem> opened = new ArrayList<>();

  @AfterEach
  void closeAll() throws IOException {
    for (FileSystem system : opened) {
      system.close();
    }
  }

  /** An empty directory in a file system of that kind. */
  private Path directory(String kind) throws IOException {
    if (kind.equals("host")) {
      return Files.createTempDirectory(temp, "host");
    }
    FileSystem system =
        switch (kind) {
          case "tar" -> TarFileSystems.inMemory();
          case "zip" ->
              FileSystems.newFileSystem(
                  temp.resolve(opened.size() + ".zip"), Map.of("create", true));
          default ->
              Jimfs.newFileSystem(
                  Configuration.unix().toBuilder()
                      .setAttributeViews("basic", "posix", "user")
                      .build());
        };
    opened.add(system);
    return Files.createDirectory(system.getPath("/top"));
  }

  static List<String> skipped(TreeResult result) {
    return result.skipped().stream()
        .map(skip -> skip.source() + " " + skip.reason())
        .sorted()
        .toList();
  }

  static Stream<String> pairs() {
    List<String> kinds = List.of("host", "tar", "jimfs", "zip");
    return kinds.stream().flatMap(from -> kinds.stream().map(to -> from + " " + to));
  }

  @ParameterizedTest
  @MethodSource("pairs")
  void copiesBetweenAnyTwoProviders(String pair) throws IOException {
    Path from =
        Trees.write(directory(pair.split(" ", -1)[0]), "a/b/c", "deep", "empty", "", "z", "last");
    Files.write(from.resolve("large"), Arrays.copyOf(Trees.randomBytes(1, 600_000), 2_000_000));
    for (String name : List.of("z", "large", "a")) {
      Files.setLastModifiedTime(from.resolve(name), TIME);
    }
    Path to = directory(pair.split(" ", -1)[1]).resolve("new/inner");
    for (int round = 0; round < 2; round++) {
      TreeResult result = TarFiles.copyTree(from, to);
      assertEquals(Trees.contents(from), Trees.contents(to));
      for (String name : List.of("z", "large", "a")) {
        assertEquals(TIME, Files.getLastModifiedTime(to.resolve(name)), name);
      }
      assertEquals(List.of(6L, 2_000_008L), List.of(result.entries(), result.bytes()));
      assertEquals(List.of(), result.skipped());
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"host", "tar", "jimfs"})
  void keepsLinksModesAndExtendedAttributes(String kind) throws IOException {
    Path from = Trees.write(directory("tar"), "d/file", "x");
    Files.createLink(from.resolve("hard"), from.resolve("d/file"));
    Files.createSymbolicLink(from.resolve("soft"), from.getFileSystem().getPath("d/file"));
    Files.setAttribute(from.resolve("hard"), "user:colour", new byte[] {0, -1, 7});
    Files.setAttribute(from.resolve("hard"), "tar:mode", 0467);
    Path middle = directory(kind);
    assumeTrue(
        Files.getFileStore(middle).supportsFileAttributeView(UserDefinedFileAttributeView.class));

    TarFiles.copyTree(from, middle);
    assertEquals(Map.of(), Files.readAttributes(middle.resolve("hard"), "user:*"));
    Path back = directory("tar");
    TarFiles.copyTree(from, middle, DEFAULTS.withExtendedAttributes(true));
    TarFiles.copyTree(middle, back, DEFAULTS.withExtendedAttributes(true));
    assertEquals(Trees.contents(from), Trees.contents(back));
    assertTrue(Files.isSameFile(back.resolve("hard"), back.resolve("d/file")));
    assertEquals(0467, Files.getAttribute(back.resolve("hard"), "tar:mode"));
    assertArrayEquals(
        new byte[] {0, -1, 7}, (byte[]) Files.getAttribute(back.resolve("hard"), "user:colour"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"host", "tar"})
  void aFilterPrunes(String kind) throws IOException {
    Path from = Trees.write(directory(kind), "keep/a", "1", "keep/big", "22", "drop/a", "3");
    Path to = directory("host");
    List<Path> asked = new ArrayList<>();
    TreeOptions.Filter filter =
        (path, file) ->
            asked.add(path) && (file.isDirectory() ? !path.endsWith("drop") : file.size() < 2);
    assertEquals(List.of(), TarFiles.copyTree(from, to, DEFAULTS.withFilter(filter)).skipped());
    assertEquals(Map.of("keep", "/", "keep/a", "1"), Trees.contents(to));
    assertEquals(
        Stream.of("drop", "keep", "keep/a", "keep/big").map(from::resolve).toList(), asked);
  }

  @ParameterizedTest
  @ValueSource(strings = {"host", "tar"})
  void membersKeepTheirNamesAndTheirHardLinks(String kind) throws IOException {
    Path from = Trees.write(directory(kind), "d/x", "1", "d/not", "2", "e/f/g", "3");
    FileSystem system = from.getFileSystem();
    Files.createLink(from.resolve("y"), from.resolve("d/x"));
    Files.createSymbolicLink(from.resolve("link"), system.getPath("e"));
    Files.createSymbolicLink(from.resolve("way"), system.getPath("e"));
    Path to = Trees.write(directory("tar"), "d/old", "0");
    Files.setLastModifiedTime(to.resolve("d"), TIME);
    List<Path> members =
        Stream.of("y", "./d/x", "link", "way/f", "way/f/g", "y").map(system::getPath).toList();

    TreeResult result = TarFiles.copyTree(from, to, DEFAULTS.withMembers(members));
    assertEquals(
        Map.of(
            "d", "/", "d/old", "0", "d/x", "1", "y", "1", "link", "-> e", "way", "/", "way/f", "/",
            "way/f/g", "3"),
        Trees.contents(to));
    assertEquals(6, result.entries());
    assertTrue(Files.isSameFile(to.resolve("y"), to.resolve("d/x")));
    assertEquals(TIME, Files.getLastModifiedTime(to.resolve("d")));

    TreeOptions missing = DEFAULTS.withMembers(List.of(system.getPath("y"), system.getPath("z")));
    assertThrows(
        NoSuchFileException.class, () -> TarFiles.copyTree(from, temp.resolve("no"), missing));
    assertFalse(Files.exists(temp.resolve("no")));
  }

  @Test
  void whatIsNoDirectoryIsCopiedUnderItsOwnName() throws IOException {
    Path from = Trees.write(directory("tar"), "file", "1");
    Files.createSymbolicLink(from.resolve("link"), from.getFileSystem().getPath("file"));
    TarFiles.copyTree(from.resolve("link"), temp);
    TarFiles.copyTree(from.getFileSystem().getPath("top/file"), temp);
    assertEquals(Map.of("file", "1", "link", "-> file"), Trees.contents(temp));
    assertThrows(NoSuchFileException.class, () -> TarFiles.copyTree(from.resolve("none"), temp));
    assertThrows(
        FileAlreadyExistsException.class, () -> TarFiles.copyTree(from, temp.resolve("file")));
  }

  @Test
  void onlyATargetThatIsCreatedTakesTheAttributesOfTheSource() throws IOException {
    Path from = Trees.write(directory("tar"), "f", "1");
    Files.setLastModifiedTime(from, TIME);
    TarFiles.copyTree(from, temp.resolve("new"));
    assertEquals(TIME, Files.getLastModifiedTime(temp.resolve("new")));
    try (TarFileSystem tar = TarFileSystems.create(temp.resolve("a.tar"))) {
      TarFiles.copyTree(from, tar.getPath("/"));
    }
    assertEquals(List.of("f"), Trees.memberNames(temp.resolve("a.tar")));
  }

  @Test
  void strippingLetsTheLaterEntryWin() throws IOException {
    Path from =
        Trees.write(
            directory("tar"), "top", "0", "a/d/x", "1", "a/same", "2", "b/d/y", "3", "b/same", "4");
    TarFiles.extract(from, temp, DEFAULTS.withStripComponents(1));
    assertEquals(Map.of("d", "/", "d/x", "1", "d/y", "3", "same", "4"), Trees.contents(temp));

    try (TarFileSystem tar = TarFileSystems.create(temp.resolve("a.tar"))) {
      Trees.write(tar.getPath("/"), "b/d/x", "1", "a/d/x", "2", "b/d/y", "3", "a/d/y", "4");
      tar.commit();
      TarFiles.extract(tar.getPath("/"), temp.resolve("out"), DEFAULTS.withStripComponents(1));
    }
    assertEquals(Map.of("d", "/", "d/x", "2", "d/y", "4"), Trees.contents(temp.resolve("out")));
  }

  @ParameterizedTest
  @ValueSource(strings = {"host", "tar", "jimfs", "zip"})
  void overwritePolicies(String kind) throws IOException {
    Path from =
        Trees.write(
            directory("tar"),
            "d/f",
            "new",
            "d/g",
            "new",
            "wasFile/x",
            "new",
            "wasDirectory",
            "new");
    Path to = Trees.write(directory(kind), "d/f", "old", "wasFile", "old");
    Files.createDirectory(to.resolve("wasDirectory"));

    TreeResult kept =
        TarFiles.copyTree(from, to, DEFAULTS.withOverwrite(TreeOptions.Overwrite.KEEP));
    Map<String, String> expected =
        Map.of("d", "/", "d/f", "old", "d/g", "new", "wasFile", "old", "wasDirectory", "/");
    assertEquals(expected, Trees.contents(to));
    assertEquals(
        List.of("/top/d/f EXISTS", "/top/wasDirectory EXISTS", "/top/wasFile EXISTS"),
        skipped(kept));

    assertThrows(
        FileAlreadyExistsException.class,
        () -> TarFiles.copyTree(from, to, DEFAULTS.withOverwrite(TreeOptions.Overwrite.FAIL)));
    assertEquals(expected, Trees.contents(to));

    TarFiles.copyTree(from, to);
    assertEquals(Trees.contents(from), Trees.contents(to));

    Path file = Trees.write(directory("tar"), "d", "a file");
    assertThrows(DirectoryNotEmptyException.class, () -> TarFiles.copyTree(file, to));
    assertEquals(Trees.contents(from), Trees.contents(to));
  }

  @Test
  void linksThatTheTargetCannotHold() throws IOException {
    Path from = Trees.write(directory("tar"), "file", "1", "../secret", "2");
    Files.createLink(from.resolve("hard"), from.resolve("file"));
    for (var link :
        Map.of("soft", "file", "out", "../secret", "loop", "loop", "dangling", "no").entrySet()) {
      Files.createSymbolicLink(
          from.resolve(link.getKey()), from.getFileSystem().getPath(link.getValue()));
    }
    Path copied = directory("zip");
    assertEquals(
        List.of(
            "/top/dangling UNSUPPORTED_LINK",
            "/top/loop UNSUPPORTED_LINK",
            "/top/out UNSUPPORTED_LINK"),
        skipped(TarFiles.extract(from, copied)));
    assertEquals(Map.of("file", "1", "hard", "1", "soft", "1"), Trees.contents(copied));

    Path bare = directory("zip");
    assertEquals(
        5,
        TarFiles.extract(from, bare, DEFAULTS.withLinkFallback(TreeOptions.LinkFallback.SKIP))
            .skipped()
            .size());
    assertEquals(Map.of("file", "1"), Trees.contents(bare));

    TreeOptions strict = DEFAULTS.withLinkFallback(TreeOptions.LinkFallback.FAIL);
    assertThrows(FileSystemException.class, () -> TarFiles.extract(from, directory("zip"), strict));
  }

  @Test
  void progressRisesToTheTotalInArchiveOrder() throws IOException {
    try (TarFileSystem tar = TarFileSystems.create(temp.resolve("a.tar"))) {
      Trees.write(tar.getPath("/"), "z/1", "1", "a/2", "x".repeat(1_000_000), "z/3", "3");
      tar.commit();
      List<String> finished = new ArrayList<>();
      List<Long> bytes = new ArrayList<>();
      TreeOptions.Progress progress =
          (source, entries, done, total) -> {
            assertEquals(1_000_002, total);
            bytes.add(done);
            if (entries > finished.size()) {
              finished.add(source.toString());
            }
          };
      TarFiles.extract(tar.getPath("/"), temp.resolve("out"), DEFAULTS.withProgress(progress));
      assertEquals(List.of("/z", "/a", "/z/1", "/a/2", "/z/3"), finished);
      assertEquals(bytes.stream().sorted().toList(), bytes);
      assertEquals(1_000_002, bytes.get(bytes.size() - 1));
      assertTrue(bytes.size() > finished.size());
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"host", "tar", "jimfs", "zip"})
  void aFileThatIsCutShortLeavesWhatWasThere(String kind) throws IOException {
    Path from = Trees.write(directory("host"), "large", "x".repeat(1_000_000));
    for (Path to : List.of(directory(kind), Trees.write(directory(kind), "large", "old"))) {
      Map<String, String> before = Trees.contents(to);
      AtomicBoolean begun = new AtomicBoolean();
      TreeOptions options =
          DEFAULTS
              .withProgress((path, entries, bytes, total) -> begun.set(true))
              .withCancellation(begun::get);
      assertThrows(InterruptedIOException.class, () -> TarFiles.copyTree(from, to, options));
      assertTrue(begun.get());
      assertEquals(before, Trees.contents(to));
    }
  }

  @Test
  void anInterruptEndsTheCopyAndStaysSet() throws IOException {
    Path from = Trees.write(directory("tar"), "a", "1", "b", "2");
    TreeOptions options =
        DEFAULTS.withProgress((path, entries, bytes, total) -> Thread.currentThread().interrupt());
    try {
      assertThrows(InterruptedIOException.class, () -> TarFiles.extract(from, temp, options));
    } finally {
      assertTrue(Thread.interrupted());
    }
    assertEquals(Map.of("a", "1"), Trees.contents(temp));
  }

  @Test
  void theByteLimitIsTheArchivesUnlessOneIsGiven() throws IOException {
    Path archive = Trees.archive(temp.resolve("a.tar"), "a", "12345", "b", "67890");
    try (TarFileSystem tar =
        TarFileSystems.open(archive, TarOptions.defaults().withMaxExpandedBytes(9))) {
      Path root = tar.getPath("/");
      Path to = directory("host");
      String message =
          assertThrows(FileSystemException.class, () -> TarFiles.extract(root, to)).getMessage();
      assertTrue(message.contains("maxExpandedBytes") && message.contains("9 bytes"), message);
      assertEquals(Map.of("a", "12345"), Trees.contents(to));
      assertEquals(10, TarFiles.extract(root, to, DEFAULTS.withMaxBytes(10)).bytes());
      assertEquals(10, TarFiles.copyTree(root, to).bytes());
    }
  }

  @Test
  void aFileThatGoesAwayIsReported() throws IOException {
    Path from = Trees.write(directory("jimfs"), "a", "1", "b", "2");
    TreeOptions.Filter deleting =
        (path, file) -> path.endsWith("a") && Files.deleteIfExists(from.resolve("b"));
    assertEquals(
        List.of("/top/b MISSING"),
        skipped(TarFiles.copyTree(from, temp, DEFAULTS.withFilter(deleting))));
    assertEquals(Map.of("a", "1"), Trees.contents(temp));
  }

  /** Enough files for other threads to write them. */
  @Test
  void manyFilesUnderEveryPolicyAndLimit() throws IOException {
    Path from = directory("tar");
    for (int i = 0; i < 900; i++) {
      Path file = from.resolve("d" + i / 300 + "/f" + i);
      Files.createDirectories(file.getParent());
      Files.write(file, Trees.randomBytes(i, i % 100 == 0 ? 200_000 + 100 * i : i));
      Files.setAttribute(file, "tar:mode", 0400 | (i & 0377));
      Files.setLastModifiedTime(file, TIME);
    }
    Map<String, String> expected = Trees.contents(from);
    Path to = directory("host");
    for (int round = 0; round < 2; round++) {
      assertEquals(900, TarFiles.extract(from, to).files());
      assertEquals(expected, Trees.contents(to));
    }
    for (int i = 0; i < 900; i++) {
      String name = "d" + i / 300 + "/f" + i;
      assertEquals(
          Files.getPosixFilePermissions(from.resolve(name)),
          Files.getPosixFilePermissions(to.resolve(name)));
      assertEquals(TIME, Files.getLastModifiedTime(to.resolve(name)));
    }
    TreeOptions keeping = DEFAULTS.withOverwrite(TreeOptions.Overwrite.KEEP).withMaxBytes(100_000);
    assertEquals(900, TarFiles.extract(from, to, keeping).skipped().size());

    AtomicLong copied = new AtomicLong();
    TreeOptions cancelling =
        DEFAULTS
            .withProgress((path, entries, bytes, total) -> copied.set(entries))
            .withCancellation(() -> copied.get() > 300);
    Path partial = directory("host");
    assertThrows(InterruptedIOException.class, () -> TarFiles.extract(from, partial, cancelling));
    assertTrue(expected.entrySet().containsAll(Trees.contents(partial).entrySet()));
    assertEquals(TIME, Files.getLastModifiedTime(partial.resolve("d0/f1")));
  }

  @Test
  void badArgumentsAreRefused() throws IOException {
    assertThrows(IllegalArgumentException.class, () -> DEFAULTS.withStripComponents(-1));
    assertThrows(IllegalArgumentException.class, () -> DEFAULTS.withMaxBytes(-1));
    assertThrows(IllegalArgumentException.class, () -> DEFAULTS.withMembers(List.of(temp)));
    assertThrows(
        IllegalArgumentException.class, () -> DEFAULTS.withMembers(List.of(Path.of("a/../b"))));
    Path root = directory("tar");
    assertThrows(
        IllegalArgumentException.class,
        () -> TarFiles.createDevice(root.resolve("d"), EntryType.FIFO, 1, 1));
    assertThrows(
        IllegalArgumentException.class,
        () -> TarFiles.createDevice(root.resolve("d"), EntryType.BLOCK_DEVICE, -1, 1));
    assertThrows(FileAlreadyExistsException.class, () -> TarFiles.createFifo(root));
    assertThrows(ProviderMismatchException.class, () -> TarFiles.createFifo(temp.resolve("f")));
    assertThrows(FileSystemException.class, () -> TarFiles.copyTree(root, root.resolve(".")));
  }
}
