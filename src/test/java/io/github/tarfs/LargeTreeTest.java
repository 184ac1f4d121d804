package io.github.tarfs;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;

import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** From a few hundred files on, other threads read ahead of a pack. That must change nothing. */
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
  void aFileThatGoesOrShrinksOnceItIsChosenIsCopiedAsItIsThen() throws IOException {
    Path gone = tree.resolve("d5/e3/500");
    Path shrunk = tree.resolve("d5/e4/501");
    TreeResult result =
        TarFiles.pack(
            tree,
            archive,
            TreeOptions.defaults()
                .withFilter(
                    (source, attributes) -> {
                      if (source.equals(gone)) {
                        Files.delete(gone);
                      } else if (source.equals(shrunk)) {
                        Files.writeString(shrunk, "short");
                      }
                      return true;
                    }));
    assertEquals(
        List.of(gone + " MISSING"),
        result.skipped().stream()
            .map(skipped -> skipped.source() + " " + skipped.reason())
            .toList());
    assertEquals(Trees.contents(tree), Trees.contentsOfArchive(archive));
  }

  @Test
  void aDirectoryThatIsSkippedIsNotEntered() throws IOException {
    Trees.archive(archive, "d5", "a file");
    List<Path> seen = new ArrayList<>();
    try (TarFileSystem tar = TarFileSystems.open(archive)) {
      TarFiles.copyTree(
          tree,
          tar.getPath("/"),
          TreeOptions.defaults()
              .withOverwrite(TreeOptions.Overwrite.KEEP)
              .withFilter((source, attributes) -> seen.add(source)));
      assertEquals("a file", Files.readString(tar.getPath("d5")));
      assertEquals(Trees.contents(tree.resolve("d4")), Trees.contents(tar.getPath("d4")));
    }
    assertEquals(tree.resolve("d5"), seen.get(seen.size() - 1));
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
    assertEquals(
        List.of(),
        Thread.getAllStackTraces().keySet().stream()
            .filter(thread -> thread.getName().startsWith("tarfs") && !before.contains(thread))
            .toList());
  }
}
