package io.github.tarfs.internal.transfer;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarFiles;
import io.github.tarfs.TarOptions;
import io.github.tarfs.TreeOptions;
import io.github.tarfs.TreeResult;
import io.github.tarfs.testing.Tools;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * From a few hundred files on, other threads help with a pack or an unpack. That must change
 * nothing.
 */
class LargeTreeTest {
  @TempDir Path temp;
  private Path tree;
  private Path archive;

  @BeforeEach
  void makeTree() throws IOException {
    tree = temp.resolve("tree");
    archive = temp.resolve("a.tar");
    for (int i = 0; i < 600; i++) {
      Trees.write(
          tree,
          "d" + i / 100 + "/e" + i % 7 + "/" + i,
          (i + " ").repeat(i % 50 == 1 ? 60_000 : i % 9));
    }
    Files.write(tree.resolve("d4/large"), Trees.randomBytes(1, 700_000));
    Files.createLink(tree.resolve("d5/link"), tree.resolve("d4/e1/400"));
    Files.createSymbolicLink(tree.resolve("d5/soft"), Path.of("link"));
  }

  @Test
  void everyEntryIsPackedInOrderAndReportedOnTheCallingThread() throws IOException {
    List<Path> reported = new ArrayList<>();
    Set<Thread> threads = new HashSet<>();
    TarFiles.pack(
        tree,
        archive,
        TreeOptions.defaults()
            .withProgress(
                (source, entries, bytes, total) -> {
                  threads.add(Thread.currentThread());
                  if (entries > reported.size()) {
                    reported.add(source);
                  }
                }));
    try (Stream<Path> all = Files.walk(tree)) {
      assertEquals(all.skip(1).sorted().toList(), reported);
    }
    assertEquals(Set.of(Thread.currentThread()), threads);
    Trees.assertEveryReaderFinds(Trees.contents(tree), archive);
  }

  @Test
  void aFileThatGoesMeanwhileIsEitherWholeOrLeftOut() throws IOException {
    Map<String, String> expected = new HashMap<>(Trees.contents(tree));
    List<Path> doomed;
    try (Stream<Path> files =
        Files.find(
            tree,
            3,
            (path, file) ->
                file.isRegularFile()
                    && path.getNameCount() == tree.getNameCount() + 3
                    && !path.endsWith("400"))) {
      doomed = files.toList();
    }
    TreeResult result =
        TarFiles.pack(
            tree,
            archive,
            TreeOptions.defaults()
                .withProgress(
                    (source, entries, bytes, total) -> {
                      if (entries == 300) {
                        doomed.forEach(file -> file.toFile().delete());
                      }
                    }));
    Map<String, String> packed = Trees.contentsOfArchive(archive);
    for (TreeResult.Skipped skipped : result.skipped()) {
      assertEquals(TreeResult.Reason.MISSING, skipped.reason());
      assertFalse(packed.containsKey(tree.relativize(skipped.source()).toString()));
    }
    assertTrue(packed.size() >= 300);
    expected.keySet().retainAll(packed.keySet());
    assertEquals(expected, packed);
  }

  @Test
  void aFilterSeesTheCopyOfEveryEntryBefore() throws IOException {
    long[] done = {0};
    TarFiles.pack(
        tree,
        archive,
        TreeOptions.defaults()
            .withProgress((source, entries, bytes, total) -> done[0] = entries)
            .withFilter((source, attributes) -> done[0] < 400));
    assertEquals(400, Trees.memberNames(archive).size());
  }

  @Test
  void skipsKeepTheirOrderAndASkippedDirectoryIsNotEntered() throws IOException {
    Trees.archive(archive, "d3/e0/399", "kept", "d5", "a file");
    Files.createSymbolicLink(tree.resolve("d3/e0/399z"), Path.of("nowhere"));
    Files.createSymbolicLink(tree.resolve("d5/unseen"), Path.of("nowhere"));
    try (TarFileSystem tar = TarFileSystems.open(archive)) {
      TreeResult result =
          TarFiles.copyTree(
              tree,
              tar.getPath("/"),
              TreeOptions.defaults()
                  .withOverwrite(TreeOptions.Overwrite.KEEP)
                  .withDereference(true));
      assertEquals(
          Stream.of("d3/e0/399", "d3/e0/399z", "d5").map(tree::resolve).toList(),
          result.skipped().stream().map(TreeResult.Skipped::source).toList());
      assertEquals(Trees.contents(tree.resolve("d4")), Trees.contents(tar.getPath("d4")));
    }
  }

  @Test
  void whenTheWalkFailsTheEntriesBeforeItStay() throws IOException {
    Tools.require("bash");
    Map<String, String> expected = Trees.contents(tree);
    Tools.run(
        tree,
        "bash",
        "-c",
        "mkdir z; cd z; for i in {1..25}; do mkdir $0; cd $0; done",
        "n".repeat(200));
    try (TarFileSystem tar = TarFileSystems.inMemory()) {
      assertThrows(FileSystemException.class, () -> TarFiles.copyTree(tree, tar.getPath("/")));
      Map<String, String> copied = new HashMap<>(Trees.contents(tar.getPath("/")));
      copied.keySet().removeIf(name -> name.startsWith("z"));
      assertEquals(expected, copied);
    } finally {
      Tools.run(tree, "rm", "-r", "z");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"xz", "bz2", "zst"})
  @Tag("slow")
  void unpackDecodesBlocksOnSeveralCores(String extension) throws IOException {
    Path blocks = temp.resolve("a.tar." + extension);
    Files.write(tree.resolve("d0/zeros"), new byte[12 << 20]);
    TarFiles.pack(tree, blocks, TarOptions.defaults().withCompressionLevel(1));
    for (boolean stream : new boolean[] {false, true}) {
      Path out = temp.resolve("out-" + stream);
      Set<Thread> before = Thread.getAllStackTraces().keySet();
      List<String> helpers = new ArrayList<>();
      TreeOptions options =
          TreeOptions.defaults()
              .withFilter(
                  (source, attributes) -> {
                    if (source.endsWith("d3")) {
                      helpers.addAll(helpersSince(before));
                    }
                    return true;
                  });
      try (InputStream in = Files.newInputStream(blocks)) {
        TreeResult result =
            stream ? TarFiles.unpack(in, out, options) : TarFiles.unpack(blocks, out, options);
        assertEquals(List.of(), result.skipped());
      }
      assertEquals(Trees.contents(tree), Trees.contents(out));
      assertEquals(Runtime.getRuntime().availableProcessors() > 1, helpers.contains("tarfs-codec"));
      assertEquals(List.of(), helpersSince(before));
    }
  }

  private static List<String> helpersSince(Set<Thread> before) {
    return Thread.getAllStackTraces().keySet().stream()
        .filter(thread -> !before.contains(thread))
        .map(Thread::getName)
        .filter(name -> name.startsWith("tarfs"))
        .toList();
  }

  @Test
  void aCancelledPackStopsAtOnceAndLeavesNoThread() throws IOException {
    Set<Thread> before = Thread.getAllStackTraces().keySet();
    long[] done = {0};
    TreeOptions options =
        TreeOptions.defaults()
            .withProgress((source, entries, bytes, total) -> done[0] = entries)
            .withCancellation(() -> done[0] >= 400);
    assertThrows(InterruptedIOException.class, () -> TarFiles.pack(tree, archive, options));
    assertEquals(400, done[0]);
    assertFalse(Files.exists(archive));
    assertEquals(List.of(), helpersSince(before));
  }
}
