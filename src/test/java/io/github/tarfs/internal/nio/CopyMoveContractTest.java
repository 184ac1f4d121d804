package io.github.tarfs.internal.nio;

import static io.github.tarfs.internal.nio.Difference.ATOMIC_MOVE_NAMES_ITS_CAUSE;
import static io.github.tarfs.internal.nio.Difference.JIMFS_EXCEPTIONS;
import static io.github.tarfs.internal.nio.Difference.JIMFS_OPEN_OPTIONS;
import static io.github.tarfs.internal.nio.Difference.REFUSED_MOVE_KEEPS_ITS_TARGET;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.nio.file.StandardCopyOption.COPY_ATTRIBUTES;
import static java.nio.file.StandardCopyOption.REPLACE_EXISTING;
import static java.nio.file.StandardOpenOption.APPEND;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertThrowsExactly;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.common.jimfs.Configuration;
import com.google.common.jimfs.Jimfs;
import io.github.tarfs.testing.Trees;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.CopyOption;
import java.nio.file.DirectoryNotEmptyException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** Copying and moving. */
class CopyMoveContractTest extends Contract {
  @Test
  void aCopyIsANewFile() throws IOException {
    Files.copy(file, missing);
    assertNotEquals(THEN, Files.getLastModifiedTime(missing));
    Files.writeString(missing, "!", APPEND);
    assertHolds(DIGITS + "!", missing);
    assertHolds(DIGITS, file);
  }

  @Test
  void aCopyKeepsAttributesIfAsked() throws IOException {
    Files.copy(file, missing, COPY_ATTRIBUTES);
    Files.copy(dir, at("copy"), COPY_ATTRIBUTES);
    assertEquals(THEN, Files.getLastModifiedTime(missing));
    assertEquals(THEN, Files.getLastModifiedTime(at("copy")));
    assertEquals(Files.getPosixFilePermissions(file), Files.getPosixFilePermissions(missing));
    assertEquals(Map.of(), Trees.contents(at("copy")));
  }

  @Test
  void aCopyFollowsLinksUnlessForbidden() throws IOException {
    assertTrue(Files.isRegularFile(Files.copy(link, at("a")), NOFOLLOW_LINKS));
    assertEquals(
        path("missing"), Files.readSymbolicLink(Files.copy(dangling, at("b"), NOFOLLOW_LINKS)));
    refused(NoSuchFileException.class, dangling, () -> Files.copy(dangling, at("c")));
  }

  private interface Transfer {
    Path apply(Path from, Path to, CopyOption... options) throws IOException;
  }

  @Test
  void refusalsChangeNothing() throws IOException {
    Map<String, String> before = Trees.contents(root);
    for (Transfer transfer : List.<Transfer>of(Files::copy, Files::move)) {
      for (Path taken : List.of(at("other"), empty, dangling)) {
        refused(FileAlreadyExistsException.class, taken, () -> transfer.apply(file, taken));
      }
      refused(
          DirectoryNotEmptyException.class, dir, () -> transfer.apply(file, dir, REPLACE_EXISTING));
      refused(
          NoSuchFileException.class,
          missing,
          () -> transfer.apply(missing, file, REPLACE_EXISTING));
      assertThrows(NoSuchFileException.class, () -> transfer.apply(file, at("missing/x")));
      assertThrows(FileSystemException.class, () -> transfer.apply(file, at("other/x")));
      assertThrows(
          NullPointerException.class, () -> transfer.apply(file, missing, (CopyOption) null));
    }
    assertThrows(UnsupportedOperationException.class, () -> Files.copy(file, missing, ATOMIC_MOVE));
    refused(FileSystemException.class, dir, () -> Files.move(dir, at("dirLink/sub/x")));
    assertEquals(before, Trees.contents(root));
    unless(JIMFS_OPEN_OPTIONS);
    assertThrows(
        UnsupportedOperationException.class, () -> Files.move(file, missing, COPY_ATTRIBUTES));
  }

  @Test
  void ontoTheSameFileNothingHappens() throws IOException {
    Map<String, String> before = Trees.contents(root);
    for (Transfer transfer : List.<Transfer>of(Files::copy, Files::move)) {
      transfer.apply(file, at("dir/../file"));
      transfer.apply(dir, dir, REPLACE_EXISTING);
      transfer.apply(at("twin1"), at("twin2"), REPLACE_EXISTING);
    }
    assertEquals(before, Trees.contents(root));
  }

  @Test
  void replacingTakesTheNameOnly() throws IOException {
    for (Path target : List.of(link, empty, at("twin1"))) {
      Files.copy(at("other"), target, REPLACE_EXISTING);
      assertTrue(Files.isRegularFile(target, NOFOLLOW_LINKS));
      assertHolds("other", target);
    }
    Files.move(dir, at("other"), REPLACE_EXISTING);
    assertHolds("child", at("other/child"));
    assertHolds(DIGITS, file);
    assertHolds("twin", at("twin2"));
  }

  @Test
  void aMoveKeepsTheFile() throws IOException {
    Object key = Files.getAttribute(file, "fileKey");
    Map<String, String> below = Trees.contents(dir);
    Path moved = Files.move(file, at("empty/file"));
    assertEquals(key, Files.getAttribute(moved, "fileKey"));
    assertEquals(below, Trees.contents(Files.move(dir, at("empty/dir"))));
    assertTrue(Files.isSameFile(empty, at("empty/dir/..")));
    assertEquals(path("file"), Files.readSymbolicLink(Files.move(link, missing)));
    assertTrue(Files.notExists(file) && Files.notExists(dir));
    assertEquals(THEN, Files.getLastModifiedTime(moved));
  }

  @Test
  void anAtomicMoveReplacesItsLike() throws IOException {
    unless(JIMFS_OPEN_OPTIONS);
    Class<? extends FileSystemException> notEmpty =
        has(ATOMIC_MOVE_NAMES_ITS_CAUSE)
            ? DirectoryNotEmptyException.class
            : FileSystemException.class;
    assertThrowsExactly(notEmpty, () -> Files.move(empty, dir, ATOMIC_MOVE));
    assertThrowsExactly(FileSystemException.class, () -> Files.move(file, empty, ATOMIC_MOVE));
    assertThrowsExactly(FileSystemException.class, () -> Files.move(empty, file, ATOMIC_MOVE));
    assertHolds(DIGITS, Files.move(file, at("other"), ATOMIC_MOVE));
    assertHolds("child", Files.move(dir, empty, ATOMIC_MOVE).resolve("child"));
  }

  @Test
  void aDirectoryCannotReplaceItsChild() {
    refused(
        FileSystemException.class, dir, () -> Files.move(dir, at("dir/child"), REPLACE_EXISTING));
    unless(JIMFS_EXCEPTIONS);
    assertEquals(has(REFUSED_MOVE_KEEPS_ITS_TARGET), Files.exists(at("dir/child")));
  }

  @Test
  void acrossProvidersAndStreams() throws IOException {
    try (FileSystem foreign =
        Jimfs.newFileSystem(Configuration.unix().toBuilder().setAttributeViews("posix").build())) {
      Path outside = Files.copy(file, foreign.getPath("/f"), COPY_ATTRIBUTES);
      Files.move(outside, missing);
    }
    assertHolds(DIGITS, missing);
    assertEquals(THEN, Files.getLastModifiedTime(missing));
    assertEquals(1, Files.copy(new ByteArrayInputStream(new byte[] {'x'}), link, REPLACE_EXISTING));
    assertHolds("x", link);
    assertEquals(10, Files.copy(file, OutputStream.nullOutputStream()));
  }
}
