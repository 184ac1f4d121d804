package io.github.tarfs.internal.nio;

import static io.github.tarfs.internal.nio.Difference.JIMFS_ATTRIBUTES;
import static io.github.tarfs.internal.nio.Difference.JIMFS_EXCEPTIONS;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryNotEmptyException;
import java.nio.file.DirectoryStream;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileStore;
import java.nio.file.FileSystemException;
import java.nio.file.FileSystemLoopException;
import java.nio.file.FileVisitOption;
import java.nio.file.FileVisitResult;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;
import java.nio.file.SimpleFileVisitor;
import java.nio.file.attribute.AclFileAttributeView;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.PosixFileAttributeView;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Making, listing and deleting, and the file store. */
@SuppressWarnings("StreamResourceLeak") // list closes them.
class DirectoryContractTest extends Contract {
  private static Set<Path> list(DirectoryStream<Path> stream) throws IOException {
    try (stream) {
      Set<Path> paths = new HashSet<>();
      stream.forEach(path -> assertTrue(paths.add(path)));
      return paths;
    }
  }

  @Test
  void createDirectoryNeedsAFreeNameInADirectory() throws IOException {
    for (Path taken : List.of(file, dir, dangling, at("dir/."), at("dir/.."), path("/"))) {
      refused(FileAlreadyExistsException.class, taken, () -> Files.createDirectory(taken));
    }
    refused(
        NoSuchFileException.class, at("missing/x"), () -> Files.createDirectory(at("missing/x")));
    refused(FileSystemException.class, at("file/x"), () -> Files.createDirectory(at("file/x")));
    assertEquals(Set.of(), list(Files.newDirectoryStream(Files.createDirectory(missing))));
  }

  @Test
  void createDirectoriesAndTemporaryNames() throws IOException {
    Files.createDirectories(dir);
    Files.createDirectories(at("dirLink/a/b"));
    assertTrue(Files.isDirectory(at("dir/a/b")));
    refused(FileAlreadyExistsException.class, file, () -> Files.createDirectories(file));
    Path made = Files.createTempDirectory(empty, "t");
    assertEquals(
        Set.of(Files.createTempFile(made, "t", ".x")), list(Files.newDirectoryStream(made)));
  }

  @Test
  void childrenAreResolvedAgainstThePathGiven() throws IOException {
    for (Path path : List.of(dir, dirLink, at("dir/sub/.."), at("./dir"))) {
      assertEquals(
          Set.of(path.resolve("child"), path.resolve("sub")), list(Files.newDirectoryStream(path)));
    }
  }

  @Test
  void aListingShowsEveryChange() throws IOException {
    Files.delete(at("dir/child"));
    Files.move(at("dir/sub"), at("dir/moved"));
    Files.createFile(at("dir/child"));
    Files.move(file, at("dir/file"));
    assertEquals(
        Set.of(at("dir/child"), at("dir/moved"), at("dir/file")),
        list(Files.newDirectoryStream(dir)));
  }

  @Test
  void aListedPathIsOnlyAName() throws IOException {
    Path child = list(Files.newDirectoryStream(dir, "c*")).iterator().next();
    Files.delete(at("dir/child"));
    assertTrue(Files.notExists(child));
    Files.createDirectory(at("dir/child"));
    assertTrue(Files.isDirectory(child));
  }

  @Test
  void onlyADirectoryCanBeListed() {
    refused(NotDirectoryException.class, file, () -> Files.newDirectoryStream(file));
    refused(NotDirectoryException.class, link, () -> Files.newDirectoryStream(link));
    refused(
        NotDirectoryException.class, at("file/x"), () -> Files.newDirectoryStream(at("file/x")));
    refused(NoSuchFileException.class, dangling, () -> Files.newDirectoryStream(dangling));
    refused(FileSystemException.class, loop, () -> Files.newDirectoryStream(loop));
  }

  @Test
  void filters() throws IOException {
    assertEquals(Set.of(dir, dirLink), list(Files.newDirectoryStream(root, "di*")));
    IOException failure = new IOException();
    DirectoryStream<Path> failing =
        Files.newDirectoryStream(
            dir,
            path -> {
              throw failure;
            });
    assertSame(
        failure, assertThrows(DirectoryIteratorException.class, () -> list(failing)).getCause());
  }

  @Test
  void aStreamHasOneIterator() throws IOException {
    DirectoryStream<Path> stream = Files.newDirectoryStream(dir);
    Iterator<Path> children = stream.iterator();
    assertThrows(IllegalStateException.class, stream::iterator);
    assertTrue(children.hasNext());
    assertEquals(dir, children.next().getParent());
    assertThrows(UnsupportedOperationException.class, children::remove);
    stream.close();
    unless(JIMFS_EXCEPTIONS);
    assertFalse(children.hasNext());
    assertThrows(NoSuchElementException.class, children::next);
    DirectoryStream<Path> unused = Files.newDirectoryStream(dir);
    unused.close();
    assertThrows(IllegalStateException.class, unused::iterator);
  }

  @Test
  void aTreeIsDeletedWhileItIsWalked() throws IOException {
    Files.walkFileTree(
        dir,
        new SimpleFileVisitor<>() {
          @Override
          public FileVisitResult visitFile(Path path, BasicFileAttributes attributes)
              throws IOException {
            Files.delete(path);
            return FileVisitResult.CONTINUE;
          }

          @Override
          public FileVisitResult postVisitDirectory(Path path, IOException e) throws IOException {
            return visitFile(path, null);
          }
        });
    assertTrue(Files.notExists(dir));
  }

  @Test
  void aWalkThroughLinksFindsCycles() throws IOException {
    Files.createSymbolicLink(at("dir/sub/up"), path(".."));
    try (Stream<Path> walk = Files.walk(dir, FileVisitOption.FOLLOW_LINKS)) {
      assertInstanceOf(
          FileSystemLoopException.class,
          assertThrows(UncheckedIOException.class, walk::toList).getCause());
    }
  }

  @Test
  void deleteRemovesTheEntryItself() throws IOException {
    for (Path path : List.of(link, dirLink, dangling, loop, empty, at("other"))) {
      assertTrue(Files.deleteIfExists(path));
      assertTrue(Files.notExists(path, NOFOLLOW_LINKS));
      assertFalse(Files.deleteIfExists(path));
    }
    assertHolds(DIGITS, file);
    assertHolds("child", at("dir/child"));
  }

  @Test
  void deleteRefuses() {
    refused(NoSuchFileException.class, missing, () -> Files.delete(missing));
    refused(DirectoryNotEmptyException.class, dir, () -> Files.delete(dir));
    refused(FileSystemException.class, at("file/x"), () -> Files.delete(at("file/x")));
    unless(JIMFS_EXCEPTIONS);
    refused(FileSystemException.class, at("empty/."), () -> Files.delete(at("empty/.")));
    assertTrue(Files.isDirectory(empty));
  }

  @Test
  void existenceAndHiding() throws IOException {
    assertTrue(Files.exists(link) && Files.exists(dangling, NOFOLLOW_LINKS));
    assertTrue(Files.notExists(dangling) && Files.notExists(at("missing/..")));
    assertFalse(Files.exists(loop) || Files.notExists(loop) || Files.exists(at("file/..")));
    assertTrue(Files.isHidden(at(".x")));
    assertFalse(Files.isHidden(at(".x/y")));
  }

  @Test
  void theStore() throws IOException {
    FileStore store = Files.getFileStore(file);
    assertEquals(store, Files.getFileStore(dir));
    assertFalse(store.name().isEmpty() || store.type().isEmpty());
    assertEquals(isReadOnly(), store.isReadOnly());
    assertEquals(isReadOnly(), store.getUsableSpace() == 0);
    assertTrue(store.getTotalSpace() >= store.getUsableSpace());
    assertTrue(store.supportsFileAttributeView(PosixFileAttributeView.class));
    assertTrue(store.supportsFileAttributeView("basic"));
    assertFalse(store.supportsFileAttributeView("acl"));
    assertFalse(store.supportsFileAttributeView(AclFileAttributeView.class));
    assertThrows(UnsupportedOperationException.class, () -> store.getAttribute("nothing"));
    unless(JIMFS_ATTRIBUTES);
    assertInstanceOf(Long.class, store.getAttribute("totalSpace"));
    refused(NoSuchFileException.class, missing, () -> Files.getFileStore(missing));
  }
}
