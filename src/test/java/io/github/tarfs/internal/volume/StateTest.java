package io.github.tarfs.internal.volume;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardOpenOption.APPEND;
import static java.nio.file.StandardOpenOption.DELETE_ON_CLOSE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.SYNC;
import static java.nio.file.StandardOpenOption.WRITE;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarOptions;
import io.github.tarfs.entry.TarEntry;
import io.github.tarfs.testing.OnArchive;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.file.ClosedFileSystemException;
import java.nio.file.DirectoryStream;
import java.nio.file.FileStore;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.ReadOnlyFileSystemException;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.commons.io.IOUtils;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.function.Executable;

/** Read-only and closed file systems, and rollbacks. */
class StateTest extends OnArchive {
  @BeforeEach
  void makeArchive() throws IOException {
    Trees.archive(archive, "f", "text", "d/g", "more");
    Files.setLastModifiedTime(archive, THEN);
  }

  private static List<Executable> changes(TarFileSystem tar) {
    Path file = tar.getPath("f");
    Path free = tar.getPath("free");
    return List.of(
        () -> Files.newOutputStream(free),
        () -> FileChannel.open(file, WRITE),
        () -> FileChannel.open(file, DELETE_ON_CLOSE),
        () -> Files.createDirectory(free),
        () -> Files.createSymbolicLink(free, file),
        () -> Files.createLink(free, file),
        () -> Files.delete(file),
        () -> Files.move(file, free),
        () -> Files.copy(file, free),
        () -> Files.setLastModifiedTime(file, THEN),
        () -> Files.setAttribute(file, "tar:uid", 1),
        () -> Files.setAttribute(file, "user:a", new byte[1]),
        tar::compact);
  }

  private void assertUntouched(byte[] before) throws IOException {
    assertArrayEquals(before, Files.readAllBytes(archive));
    assertEquals(THEN, Files.getLastModifiedTime(archive));
    assertEquals(Set.of("a.tar"), Trees.contents(work).keySet());
  }

  @Test
  void readOnlyRefusesEveryChange() throws IOException {
    byte[] before = Files.readAllBytes(archive);
    try (TarFileSystem byOption =
            TarFileSystems.open(archive, QUICK.withAccessMode(TarOptions.AccessMode.READ_ONLY));
        TarFileSystem bySource = TarFileSystems.open(before)) {
      for (TarFileSystem tar : List.of(byOption, bySource)) {
        changes(tar).forEach(change -> assertThrows(ReadOnlyFileSystemException.class, change));
        assertTrue(tar.isReadOnly() && Files.getFileStore(tar.getPath("f")).isReadOnly());
        assertFalse(Files.isWritable(tar.getPath("f")));
        Files.createDirectories(tar.getPath("d"));
        tar.commit();
        tar.rollback();
        assertEquals("text", Files.readString(tar.getPath("f")));
      }
    }
    assertUntouched(before);
  }

  @Test
  void whatChangesNothingLeavesTheArchiveAlone() throws IOException {
    byte[] before = Files.readAllBytes(archive);
    edit(
        root -> {
          Trees.contents(root);
          FileChannel.open(root.resolve("f"), WRITE).close();
          Files.delete(Files.writeString(root.resolve("new"), "x"));
          Files.move(Files.move(root.resolve("d"), root.resolve("e")), root.resolve("d"));
        });
    assertUntouched(before);
  }

  @Test
  void aClosedFileSystemRefusesEverything() throws IOException {
    TarFileSystem tar = open();
    Path file = tar.getPath("f");
    TarEntry member = tar.members().get(0);
    FileStore store = Files.getFileStore(file);
    FileChannel channel = FileChannel.open(file, READ, WRITE);
    FileLock lock = channel.lock();
    InputStream in = Files.newInputStream(tar.getPath("d/g"));
    OutputStream out = Files.newOutputStream(tar.getPath("unfinished"));
    @SuppressWarnings("StreamResourceLeak") // It must outlive the file system.
    DirectoryStream<Path> listing = Files.newDirectoryStream(tar.getPath("/"));
    Iterator<Path> children = listing.iterator();
    out.write('x');
    tar.close();
    tar.close();

    List<Executable> calls = new ArrayList<>(changes(tar));
    calls.addAll(
        List.of(
            () -> Files.newInputStream(file),
            () -> Files.size(file),
            () -> Files.exists(file),
            () -> Files.list(file),
            () -> Files.readSymbolicLink(file),
            () -> Files.getFileStore(file),
            () -> Files.readAttributes(file, "user:*"),
            () -> Files.isSameFile(file, tar.getPath("d")),
            file::toRealPath,
            tar::commit,
            tar::rollback,
            tar::members,
            tar::warnings,
            () -> tar.newInputStream(member),
            () -> tar.writeTo(OutputStream.nullOutputStream()),
            store::getTotalSpace,
            children::hasNext));
    calls.forEach(call -> assertThrows(ClosedFileSystemException.class, call));
    for (Executable call : List.<Executable>of(channel::size, in::read, () -> out.write(1))) {
      assertThrows(ClosedChannelException.class, call);
    }
    assertFalse(tar.isOpen() || channel.isOpen() || lock.isValid());
    IOUtils.close(in, out, channel, listing);
    assertEquals("/f", file.toAbsolutePath().toString());
    assertEquals("x", Trees.contentsOfArchive(archive).get("unfinished"));
  }

  @Test
  void aRollbackCutsOffOnlyTheChannelsOfChangedFiles() throws IOException {
    try (TarFileSystem tar = open();
        FileChannel changed = FileChannel.open(tar.getPath("f"), APPEND);
        FileChannel unchanged = FileChannel.open(tar.getPath("d/g"), APPEND)) {
      changed.write(UTF_8.encode("!"));
      Files.createLink(tar.getPath("link"), tar.getPath("d/g"));
      tar.rollback();
      assertEquals(5, changed.size());
      assertMentions(
          "rolled back", assertThrows(IOException.class, () -> changed.write(UTF_8.encode("?"))));
      unchanged.write(UTF_8.encode("!"));
      assertEquals(1, stat(tar.getPath("d/g")).nlink());
    }
    assertEquals(Map.of("f", "text", "d", "/", "d/g", "more!"), Trees.contentsOfArchive(archive));
  }

  @Test
  void forcingAChannelDoesNotCommit() throws IOException {
    try (TarFileSystem tar = open();
        FileChannel channel = FileChannel.open(tar.getPath("f"), WRITE, SYNC)) {
      channel.write(UTF_8.encode("n"));
      channel.force(true);
      tar.rollback();
    }
    assertEquals("text", Trees.contentsOfArchive(archive).get("f"));
  }

  @Test
  void writeToShowsPendingChangesAndCommitsNothing() throws IOException {
    Map<String, String> before = Trees.contentsOfArchive(archive);
    Path copy = work.resolve("copy.tar");
    try (TarFileSystem tar = open();
        OutputStream open = Files.newOutputStream(tar.getPath("open"));
        OutputStream out = Files.newOutputStream(copy)) {
      open.write('x');
      Files.delete(tar.getPath("d/g"));
      tar.writeTo(out);
      out.write(new byte[512]);
      tar.rollback();
    }
    assertEquals(before, Trees.contentsOfArchive(archive));
    Trees.assertEveryReaderFinds(Map.of("f", "text", "d", "/", "open", "x"), copy);
  }
}
