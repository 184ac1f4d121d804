package io.github.tarfs.internal.nio;

import static io.github.tarfs.internal.nio.Difference.JIMFS_EXCEPTIONS;
import static io.github.tarfs.internal.nio.Difference.JIMFS_LINKS;
import static io.github.tarfs.internal.nio.Difference.TAR_VIEW_INSTEAD_OF_UNIX;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardCopyOption.REPLACE_EXISTING;
import static java.nio.file.StandardOpenOption.APPEND;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotLinkException;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;

/** Symbolic and hard links, real paths and file identity. */
class LinkContractTest extends Contract {
  private int links(Path path) throws IOException {
    return (int)
        Files.getAttribute(
            path, has(TAR_VIEW_INSTEAD_OF_UNIX) ? "tar:nlink" : "unix:nlink", NOFOLLOW_LINKS);
  }

  @Test
  void aTargetIsKeptAsGiven() throws IOException {
    for (Path target : List.of(path("./dir/../file"), file, path("x".repeat(200) + "/y"))) {
      Files.createSymbolicLink(missing, target);
      assertEquals(target, Files.readSymbolicLink(missing));
      Files.delete(missing);
    }
    refused(NotLinkException.class, file, () -> Files.readSymbolicLink(file));
    refused(NoSuchFileException.class, missing, () -> Files.readSymbolicLink(missing));
    refused(
        FileAlreadyExistsException.class, dangling, () -> Files.createSymbolicLink(dangling, file));
    unless(JIMFS_LINKS);
    assertEquals(4L, Files.getAttribute(link, "size", NOFOLLOW_LINKS));
    refused(NoSuchFileException.class, missing, () -> Files.createSymbolicLink(missing, path("")));
  }

  @Test
  void targetsResolveFromTheLinksDirectory() throws IOException {
    assertHolds(DIGITS, Files.createSymbolicLink(at("dir/sub/up"), path("../../link")));
    assertHolds(DIGITS, Files.createSymbolicLink(at("dir/absolute"), file));
    Files.createSymbolicLink(at("deep"), path("dir/sub"));
    assertHolds("child", at("deep/../child"));
  }

  @Test
  void fortyLinksAreFollowed() throws IOException {
    Path last = file;
    for (int i = 0; i < 40; i++) {
      last = Files.createSymbolicLink(at("l" + i), last.getFileName());
    }
    assertHolds(DIGITS, last);
    Path tooMany = Files.createSymbolicLink(missing, last.getFileName());
    refused(FileSystemException.class, tooMany, () -> Files.size(tooMany));
  }

  @Test
  void realPaths() throws IOException {
    Files.createSymbolicLink(at("deep"), path("dir/sub"));
    assertEquals(file, link.toRealPath());
    assertEquals(at("dir/child"), at("./deep/../child").toRealPath());
    assertEquals(path("/"), path("/../..").toRealPath());
    assertEquals(dangling, at("dir/.././dangling").toRealPath(NOFOLLOW_LINKS));
    refused(NoSuchFileException.class, dangling, dangling::toRealPath);
    refused(FileSystemException.class, loop, loop::toRealPath);
    assertThrows(NoSuchFileException.class, () -> missing.toRealPath(NOFOLLOW_LINKS));
    unless(JIMFS_LINKS);
    assertEquals(at("dirLink/child"), at("dirLink/child").toRealPath(NOFOLLOW_LINKS));
    assertEquals(at("deep/../child"), at("deep/../child").toRealPath(NOFOLLOW_LINKS));
  }

  @Test
  void hardLinksShareEverything() throws IOException {
    Files.createLink(missing, at("twin2"));
    assertEquals(3, links(at("twin1")));
    Files.writeString(at("twin2"), "new");
    Files.writeString(missing, "er", APPEND);
    Files.setLastModifiedTime(missing, THEN);
    assertHolds("newer", at("twin1"));
    assertEquals(THEN, Files.getLastModifiedTime(at("twin1")));
    Files.delete(at("twin1"));
    Files.move(file, at("twin2"), REPLACE_EXISTING);
    assertHolds("newer", missing);
    assertEquals(1, links(missing));
  }

  @Test
  void createLinkRefuses() {
    refused(FileAlreadyExistsException.class, dangling, () -> Files.createLink(dangling, file));
    refused(FileSystemException.class, missing, () -> Files.createLink(missing, dir));
    assertThrows(NoSuchFileException.class, () -> Files.createLink(at("x"), missing));
    assertThrows(NoSuchFileException.class, () -> Files.createLink(at("missing/x"), file));
  }

  @Test
  void aSymbolicLinkCanHaveTwoNames() throws IOException {
    unless(JIMFS_LINKS);
    assertEquals(path("file"), Files.readSymbolicLink(Files.createLink(at("dir/second"), link)));
    assertEquals(2, links(link));
  }

  @Test
  void sameFileAndFileKeys() throws IOException {
    assertTrue(Files.isSameFile(link, file) && Files.isSameFile(at("twin1"), at("twin2")));
    assertTrue(Files.isSameFile(missing, at("missing")));
    assertFalse(Files.isSameFile(file, at("other")) || Files.isSameFile(file, work));
    Set<Object> keys = new HashSet<>();
    for (Path path : List.of(root, file, dir, empty, link, at("twin1"))) {
      assertTrue(keys.add(Files.getAttribute(path, "fileKey", NOFOLLOW_LINKS)));
    }
    Files.writeString(at("twin2"), "changed");
    assertTrue(keys.contains(Files.getAttribute(at("twin2"), "fileKey")));
    unless(JIMFS_EXCEPTIONS);
    refused(NoSuchFileException.class, missing, () -> Files.isSameFile(file, missing));
  }
}
