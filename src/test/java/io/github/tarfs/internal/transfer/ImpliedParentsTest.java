package io.github.tarfs.internal.transfer;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarFiles;
import io.github.tarfs.TarOptions;
import io.github.tarfs.TreeOptions;
import io.github.tarfs.testing.Archives;
import io.github.tarfs.testing.RawTar;
import io.github.tarfs.testing.Trees;
import io.github.tarfs.testing.Trickle;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A member for a parent that nobody described would reset that directory where it is unpacked. */
class ImpliedParentsTest {
  private static final TreeOptions ALL = TreeOptions.defaults();

  @TempDir Path temp;

  private List<String> edited(String name, TarFileSystems.Action action) throws IOException {
    TarFileSystems.edit(temp.resolve(name), action, TarOptions.defaults().withCreate(true));
    return Trees.memberNames(temp.resolve(name));
  }

  private void assertStores(List<String> expected, Path from, TreeOptions options)
      throws IOException {
    Path packed = temp.resolve("packed.tar");
    TarFiles.pack(from, packed, options);
    assertEquals(expected, Trees.memberNames(packed));
    Files.deleteIfExists(temp.resolve("copied.tar"));
    assertEquals(
        expected, edited("copied.tar", tar -> TarFiles.copyTree(from, tar.getPath("/"), options)));
  }

  @Test
  void theWayToAMemberIsNotStored() throws IOException {
    Path tree = Trees.write(temp.resolve("tree"), "var/tmp/app/conf", "x");
    TreeOptions app = ALL.withMembers(List.of(Path.of("var/tmp/app")));
    assertStores(List.of("var/tmp/app/", "var/tmp/app/conf"), tree, app);
    assertStores(List.of("tmp/app/", "tmp/app/conf"), tree, app.withStripComponents(1));
    assertStores(List.of("var/", "var/tmp/", "var/tmp/app/", "var/tmp/app/conf"), tree, ALL);
  }

  @Test
  void whatAnArchiveImpliesStaysImpliedInAnother() throws IOException {
    RawTar raw = new RawTar().file("var/tmp/f", "x").directory("var/log/").end();
    List<String> stored = List.of("var/tmp/f", "var/log/");
    try (TarFileSystem source = raw.open()) {
      assertStores(stored, source.getPath("/"), ALL);
      // A directory that nothing is left to imply needs its member.
      TreeOptions noFiles = ALL.withExcludes(List.of("f", "log"));
      assertStores(List.of("var/tmp/"), source.getPath("/"), noFiles);
    }
    assertEquals(
        stored,
        edited("unpacked.tar", tar -> TarFiles.unpack(new Trickle(raw.bytes()), tar.getPath("/"))));
  }

  @Test
  void theWayToTheTargetIsNotStored() throws IOException {
    Path tree = Trees.write(temp.resolve("tree"), "f", "x");
    assertEquals(
        List.of("var/tmp/app/", "var/tmp/app/f"),
        edited("a.tar", tar -> TarFiles.copyTree(tree, tar.getPath("/var/tmp/app"))));
    assertEquals(
        List.of("tmp/f"),
        edited("b.tar", tar -> TarFiles.copyTree(tree.resolve("f"), tar.getPath("/tmp"))));
  }

  @ParameterizedTest
  @ValueSource(strings = {"a.tar", "a.tar.gz"})
  void changesBelowAParentDoNotStoreIt(String name) throws IOException {
    byte[] plain = new RawTar().file("tmp/a", "x").file("tmp/b", "x").end().bytes();
    Files.write(temp.resolve(name), name.endsWith("gz") ? Archives.gzip(plain) : plain);
    assertEquals(
        List.of("tmp/a", "tmp/b", "tmp/c"),
        edited(name, tar -> Files.createFile(tar.getPath("tmp/c"))));
    assertEquals(
        List.of("tmp/b", "tmp/c"), edited(name, tar -> Files.delete(tar.getPath("tmp/a"))));
    assertEquals(
        List.of("tmp/b", "tmp/c", "tmp/d/", "tmp/d/e/"),
        edited(name, tar -> Files.createDirectories(tar.getPath("tmp/d/e"))));
  }
}
