package io.github.tarfs.internal.commit;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.nio.file.StandardCopyOption.COPY_ATTRIBUTES;
import static java.nio.file.StandardCopyOption.REPLACE_EXISTING;
import static java.nio.file.StandardOpenOption.APPEND;
import static org.junit.jupiter.api.Assertions.assertEquals;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.testing.OnArchive;
import io.github.tarfs.testing.Tools;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.commons.io.function.IOConsumer;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** When a commit appends, when it rewrites, and what the stored archive then holds. */
class CommitTest extends OnArchive {
  private static final int LARGE = 3 << 20;

  static Stream<Arguments> changes() {
    return Stream.of(
        change("new file", root -> Files.createFile(root.resolve("n")), true, "a b large n"),
        change(
            "new content",
            root -> Files.writeString(root.resolve("a"), "new"),
            true,
            "a b large a"),
        change(
            "more content",
            root -> Files.writeString(root.resolve("a"), "+", APPEND),
            true,
            "a b large a"),
        change(
            "delete then create",
            root -> {
              Files.delete(root.resolve("a"));
              Files.createFile(root.resolve("a"));
            },
            true,
            "a b large a"),
        change(
            "a directory in place of a file",
            root -> {
              Files.delete(root.resolve("a"));
              Files.createDirectory(root.resolve("a"));
            },
            false,
            "a/ b large"),
        change(
            "replacing copy",
            root ->
                Files.copy(root.resolve("b"), root.resolve("a"), REPLACE_EXISTING, COPY_ATTRIBUTES),
            true,
            "a b large a"),
        change(
            "hard link",
            root -> Files.createLink(root.resolve("n"), root.resolve("large")),
            true,
            "a b large n"),
        change(
            "uncommitted entries",
            root -> {
              Trees.write(root, "gone", "x", "d/temporary", "y");
              Files.delete(root.resolve("gone"));
              Files.move(root.resolve("d/temporary"), root.resolve("a"), ATOMIC_MOVE);
            },
            true,
            "a b large d/ a"),
        change(
            "attributes of a small file",
            root -> Files.setLastModifiedTime(root.resolve("a"), THEN),
            true,
            "a b large a"),
        change(
            "attributes of a large file",
            root -> Files.setLastModifiedTime(root.resolve("large"), THEN),
            false,
            "a b large"),
        change("delete", root -> Files.delete(root.resolve("a")), false, "b large"),
        change(
            "rename",
            root -> Files.move(root.resolve("a"), root.resolve("n")),
            false,
            "n b large"));
  }

  private static Arguments change(
      String name, IOConsumer<Path> change, boolean appends, String members) {
    return Arguments.of(name, change, appends, members);
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("changes")
  void appendOrRewrite(String name, IOConsumer<Path> change, boolean appends, String members)
      throws IOException {
    Trees.archive(archive, "a", "first", "b", "second", "large", "x".repeat(LARGE));
    byte[] before = Files.readAllBytes(archive);
    Object key = Files.getAttribute(archive, "fileKey");
    Map<String, String> expected = new HashMap<>();
    edit(change.andThen(root -> expected.putAll(Trees.contents(root))));
    assertEquals(appends, key.equals(Files.getAttribute(archive, "fileKey")), name);
    int end = 5 * 512 + LARGE;
    assertEquals(appends, Arrays.mismatch(before, Files.readAllBytes(archive)) >= end, name);
    assertMembers(members.split(" ", -1));
    assertEquals(expected, Trees.contents(Trees.extract(Trees.EXTRACTORS.get(0), archive)));
  }

  @Test
  void aCompressedArchiveStaysCompressed() throws IOException {
    archive = Trees.archive(work.resolve("a.tar.gz"), "a", "first");
    edit(root -> Trees.write(root, "b", "second"));
    assertEquals("a\nb\n", Tools.run(work, "tar", "-tzf", archive));
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 100, LARGE})
  void attributesSetJustAfterWritingMakeNoSecondMember(int size) throws IOException {
    Path source = Files.write(work.resolve("source"), Trees.randomBytes(1, size));
    edit(
        root -> {
          Files.copy(source, root.resolve("a"), COPY_ATTRIBUTES);
          Files.copy(source, root.resolve("b"));
          for (String name : List.of("b", "a")) {
            Files.setLastModifiedTime(root.resolve(name), THEN);
            Files.setAttribute(root.resolve(name), "tar:gid", 1L << 33);
            Files.setAttribute(root.resolve(name), "user:outgrows", new byte[700]);
          }
        });
    assertMembers("a", "b");
    edit(
        root -> {
          assertEquals(-1, Files.mismatch(source, root.resolve("a")));
          assertEquals(THEN, Files.getLastModifiedTime(root.resolve("a")));
        });
  }

  @Test
  void aDeletedNameDoesNotReturnFromAnOlderVersion() throws IOException {
    for (String version : List.of("one", "two")) {
      edit(root -> Trees.write(root, "deleted", version, "d/moved", version, "kept", version));
    }
    edit(
        root -> {
          Files.delete(root.resolve("deleted"));
          Files.move(root.resolve("d"), root.resolve("e"));
        });
    Trees.assertEveryReaderFinds(Map.of("e", "/", "e/moved", "two", "kept", "two"), archive);
  }

  static Stream<IOConsumer<Path>> changesToTheHolder() {
    return Stream.of(
        root -> Files.writeString(root.resolve("a"), "new"),
        root -> Files.writeString(root.resolve("c"), "new"),
        root -> Files.delete(root.resolve("a")),
        root -> Files.move(root.resolve("a"), root.resolve("z")),
        root -> Files.copy(root.resolve("other"), root.resolve("a"), REPLACE_EXISTING));
  }

  @ParameterizedTest
  @MethodSource("changesToTheHolder")
  @Tag("slow")
  void hardLinksActAsOnLinuxInTheStoredArchive(IOConsumer<Path> change) throws IOException {
    Path tree = Trees.write(work.resolve("tree"), "a", "shared", "other", "other");
    Files.createLink(tree.resolve("b"), tree.resolve("a"));
    Files.createLink(tree.resolve("c"), tree.resolve("a"));
    Tools.run(tree, "tar", "-cf", archive, "a", "b", "c", "other");
    change.accept(tree);
    edit(change);
    assertEquals(Trees.contents(tree), Trees.contentsOfArchive(archive));
    for (List<String> extractor : Trees.EXTRACTORS) {
      Path extracted = Trees.extract(extractor, archive);
      assertEquals(Trees.contents(tree), Trees.contents(extracted), extractor.get(0));
      assertEquals(
          Files.getAttribute(tree.resolve("b"), "unix:nlink"),
          Files.getAttribute(extracted.resolve("c"), "unix:nlink"));
    }
  }

  @Test
  void aWriteAfterAChangedFileGotASecondNameIsKept() throws IOException {
    Trees.archive(archive, "a", "old");
    edit(
        root -> {
          Files.setLastModifiedTime(root.resolve("a"), THEN);
          Files.createLink(root.resolve("b"), root.resolve("a"));
          Files.writeString(root.resolve("a"), " and new", APPEND);
        });
    Trees.assertEveryReaderFinds(Map.of("a", "old and new", "b", "old and new"), archive);
  }

  @Test
  void aChangedDirectoryKeepsItsSpellingSoThatExtractorsHeedIt() throws IOException {
    Path tree = Trees.write(work.resolve("tree"), "d/f", "");
    Files.createSymbolicLink(tree.resolve("d/made last"), Path.of("../d/f"));
    Tools.run(tree, "tar", "-cf", archive, ".");
    Set<PosixFilePermission> mode = PosixFilePermissions.fromString("rwx---r-x");
    edit(root -> Files.setPosixFilePermissions(root.resolve("d"), mode));
    // Some versions of Python let the first of two directory members win, however they are spelt.
    for (List<String> extractor : Trees.EXTRACTORS.subList(0, 2)) {
      assertEquals(
          mode,
          Files.getPosixFilePermissions(Trees.extract(extractor, archive).resolve("d")),
          extractor.get(0));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"old", "/old", "../old"})
  @Tag("slow")
  void aLinksNewTargetIsTheOneExtracted(String old) throws IOException {
    edit(root -> Files.createSymbolicLink(root.resolve("l"), root.getFileSystem().getPath(old)));
    edit(root -> Files.setAttribute(root.resolve("l"), "tar:linkName", "new", NOFOLLOW_LINKS));
    assertEquals(old.equals("old") ? 2 : 1, Trees.memberNames(archive).size());
    Trees.assertEveryReaderFinds(Map.of("l", "-> new"), archive);
  }

  @Test
  void anImpliedDirectoryKeepsItsKey() throws IOException {
    Tools.run(Trees.write(work.resolve("tree"), "d/f", ""), "tar", "-cf", archive, "d/f");
    try (TarFileSystem tar = open()) {
      Object key = stat(tar.getPath("d")).fileKey();
      Files.createFile(tar.getPath("new"));
      tar.commit();
      Path moved = Files.move(tar.getPath("d"), tar.getPath("e"));
      tar.commit();
      assertEquals(key, stat(moved).fileKey());
    }
    assertMembers("e/f", "new");
  }

  @ParameterizedTest
  @ValueSource(strings = {"usr/lib", "/usr/lib", "../usr/lib"})
  void aFileThatReplacesALinkIsNotWrittenThroughIt(String target) throws IOException {
    edit(
        root ->
            Files.createSymbolicLink(root.resolve("lib"), root.getFileSystem().getPath(target)));
    edit(
        root -> {
          Files.delete(root.resolve("lib"));
          Files.writeString(root.resolve("lib"), "file");
        });
    assertMembers("lib");
  }
}
