package io.github.tarfs.internal.nio;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.WRITE;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.common.io.MoreFiles;
import io.github.tarfs.TarFileSystem;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.ClosedDirectoryStreamException;
import java.nio.file.DirectoryNotEmptyException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;
import java.nio.file.SecureDirectoryStream;
import java.nio.file.attribute.BasicFileAttributeView;
import java.nio.file.attribute.PosixFileAttributeView;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;

/** Operations relative to an open directory. */
class SecureStreamContractTest extends Contract {
  @SuppressWarnings("StreamResourceLeak") // The caller closes it.
  private static SecureDirectoryStream<Path> open(Path directory) throws IOException {
    return (SecureDirectoryStream<Path>) Files.newDirectoryStream(directory);
  }

  @Test
  void aStreamStaysWithItsDirectory() throws IOException {
    try (SecureDirectoryStream<Path> stream = open(dir)) {
      Path moved = Files.move(dir, empty.resolve("moved"));
      Files.createSymbolicLink(dir, path("."));
      if (root.getFileSystem() instanceof TarFileSystem tar) {
        tar.commit();
      }
      assertThrows(NoSuchFileException.class, () -> stream.deleteFile(path("file")));
      try (SeekableByteChannel made =
          stream.newByteChannel(path("sub/made"), Set.of(CREATE_NEW, WRITE))) {
        made.write(bytes("new"));
      }
      stream.deleteFile(path("child"));
      stream
          .getFileAttributeView(path("sub/made"), BasicFileAttributeView.class)
          .setTimes(THEN, null, null);
      assertEquals(Map.of("sub", "/", "sub/made", "new"), Trees.contents(moved));
      assertEquals(THEN, Files.getLastModifiedTime(moved.resolve("sub/made")));
      assertEquals(
          Files.getAttribute(moved, "fileKey"),
          stream.getFileAttributeView(PosixFileAttributeView.class).readAttributes().fileKey());
    }
  }

  @Test
  void aChildStreamListsFullPathsAndCanRefuseALink() throws IOException {
    try (SecureDirectoryStream<Path> stream = open(root);
        SecureDirectoryStream<Path> child = stream.newDirectoryStream(path("dirLink"))) {
      Set<Path> listed = new HashSet<>();
      child.forEach(listed::add);
      assertEquals(Set.of(dirLink.resolve("child"), dirLink.resolve("sub")), listed);
      assertThrows(NotDirectoryException.class, () -> stream.newDirectoryStream(path("file")));
      assertThrows(
          FileSystemException.class,
          () -> stream.newDirectoryStream(path("dirLink"), NOFOLLOW_LINKS));
    }
  }

  @Test
  void eachDeletionTakesItsOwnType() throws IOException {
    try (SecureDirectoryStream<Path> stream = open(root)) {
      assertThrows(FileSystemException.class, () -> stream.deleteFile(path("empty")));
      assertThrows(FileSystemException.class, () -> stream.deleteDirectory(path("dirLink")));
      assertThrows(DirectoryNotEmptyException.class, () -> stream.deleteDirectory(path("dir")));
      stream.deleteDirectory(path("empty"));
      stream.deleteFile(dirLink);
      assertTrue(Files.notExists(empty) && Files.notExists(dirLink) && Files.exists(dir));
    }
  }

  @Test
  void aMoveGoesFromOneStreamToAnother() throws IOException {
    try (SecureDirectoryStream<Path> from = open(dir);
        SecureDirectoryStream<Path> to = open(root)) {
      from.move(path("child"), to, path("missing"));
      assertHolds("child", missing);
      unless(Difference.JIMFS_SECURE_STREAMS);
      to.move(path("missing"), to, path("file"));
      assertHolds("child", file);
    }
  }

  @Test
  void aDeletedDirectoryIsNotItsSuccessor() throws IOException {
    unless(Difference.JIMFS_SECURE_STREAMS);
    try (SecureDirectoryStream<Path> stream = open(empty)) {
      Files.delete(empty);
      Files.createDirectory(empty);
      assertThrows(
          NoSuchFileException.class,
          () -> stream.newByteChannel(path("new"), Set.of(CREATE, WRITE)));
    }
  }

  @Test
  void aClosedStreamRefusesEverything() throws IOException {
    SecureDirectoryStream<Path> stream = open(dir);
    BasicFileAttributeView view = stream.getFileAttributeView(BasicFileAttributeView.class);
    stream.close();
    assertThrows(ClosedDirectoryStreamException.class, view::readAttributes);
    assertThrows(ClosedDirectoryStreamException.class, () -> stream.deleteFile(file));
    assertThrows(
        ClosedDirectoryStreamException.class, () -> stream.newDirectoryStream(path("sub")));
  }

  @Test
  void guavaDeletesATree() throws IOException {
    Files.createSymbolicLink(dir.resolve("sub/up"), root);
    MoreFiles.deleteRecursively(dir);
    assertTrue(Files.notExists(dir));
    assertHolds(DIGITS, file);
  }
}
