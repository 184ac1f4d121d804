package io.github.tarfs.internal.commit;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.internal.base.Keys;
import io.github.tarfs.internal.nio.NioPath;
import io.github.tarfs.internal.tree.EntryPath;
import io.github.tarfs.internal.tree.Lookup;
import io.github.tarfs.internal.tree.Node;
import io.github.tarfs.internal.tree.Tree;
import io.github.tarfs.testing.Archives;
import io.github.tarfs.testing.OnArchive;
import io.github.tarfs.testing.Tools;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Directories precede their children, and hard links follow the version that they name. */
class MemberOrderTest extends OnArchive {
  /**
   * The review mends every order that a caller can bring about, so the check is tried by itself.
   */
  @ParameterizedTest
  @CsvSource({
    "d d/f link>d/f, true",
    "d link d/f>link, true",
    "d/f d link>d/f, false",
    "d link>d/f d/f, false",
    "d d/f link, false",
    "d d/f, false"
  })
  void theCheckPassesOnlyAnOrderThatExtracts(String members, boolean sound) throws IOException {
    try (TarFileSystem tar = open()) {
      Trees.write(tar.getPath("/"), "d/f", "content");
      Files.createLink(tar.getPath("link"), tar.getPath("d/f"));
      Tree tree = treeOf(tar);
      MemberOrder order = new MemberOrder(tree);
      for (String member : members.split(" ", -1)) {
        String[] names = member.split(">", -1);
        Node node = find(tree, names[0]);
        order.add(node, tree.inode(node), names.length > 1 ? find(tree, names[1]) : null);
      }
      assertEquals(sound, order.isSound(3));
    }
  }

  private static Node find(Tree tree, String name) throws IOException {
    return Lookup.existing(tree, new EntryPath.Plain(Keys.of(name)), false);
  }

  private static Tree treeOf(TarFileSystem tar) throws IOException {
    Tree[] seen = {null};
    EntryPath root =
        new EntryPath() {
          @Override
          public byte[] key() {
            return new byte[0];
          }

          @Override
          public long hint() {
            return 0;
          }

          @Override
          public Node start(Tree tree) {
            seen[0] = tree;
            return tree.root;
          }
        };
    ((NioPath) tar.getPath("/")).core().reader.realPath(root, false);
    return seen[0];
  }

  @Test
  void anAppendPutsDirectoriesBeforeAFileThatWasStagedEarlier() throws IOException {
    Trees.archive(archive, "old", "old");
    Object key = Files.getAttribute(archive, "fileKey");
    try (TarFileSystem tar = open()) {
      Archives.put(tar, "draft", 300_000);
      Path inner = Files.createDirectories(tar.getPath("d/e"));
      Files.createLink(inner.resolve("f"), tar.getPath("draft"));
      Files.delete(tar.getPath("draft"));
    }
    assertMembers("old", "d/", "d/e/", "d/e/f");
    assertEquals(key, Files.getAttribute(archive, "fileKey"));
  }

  @Test
  void aRewritePutsDirectoriesBeforeAFileThatHasMovedIntoThem() throws IOException {
    Trees.archive(archive, "first", "1", "second", "2", "d/last", "3");
    edit(
        root ->
            Files.move(
                root.resolve("first"), Files.createDirectory(root.resolve("d/e")).resolve("f")));
    assertMembers("d/", "d/e/", "d/e/f", "second", "d/last");
  }

  @Test
  void aRewritePutsDirectoriesBeforeAFileThatTakesAnothersTurn() throws IOException {
    Trees.write(work, "d/f", "old");
    Tools.run(work, "tar", "-cf", archive, "d/f");
    edit(
        root -> {
          Path moved =
              Files.move(root.resolve("d"), Files.createDirectory(root.resolve("n")).resolve("d"));
          Files.delete(moved.resolve("f"));
          Files.writeString(moved.resolve("f"), "new");
        });
    assertMembers("n/", "n/d/f");
  }
}
