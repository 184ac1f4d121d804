package io.github.tarfs.internal.location;

import static java.util.concurrent.TimeUnit.MINUTES;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarFiles;
import io.github.tarfs.TarOptions;
import io.github.tarfs.TreeOptions;
import io.github.tarfs.testing.Archives;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.channels.ClosedByInterruptException;
import java.nio.charset.StandardCharsets;
import java.nio.file.AccessDeniedException;
import java.nio.file.CopyOption;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Instant;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BooleanSupplier;
import org.apache.sshd.server.session.ServerSession;
import org.apache.sshd.sftp.server.DirectoryHandle;
import org.apache.sshd.sftp.server.FileHandle;
import org.apache.sshd.sftp.server.Handle;
import org.apache.sshd.sftp.server.SftpEventListener;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What only SFTP gets wrong, with SSHD's client and real servers. */
@EnabledOnOs({OS.LINUX, OS.MAC})
class SftpTest {
  @TempDir Path temp;

  private static void add(Path archive, String name) throws IOException {
    try (TarFileSystem tar = TarFileSystems.open(archive)) {
      Files.writeString(tar.getPath(name), "+");
    }
  }

  /** Has the server interrupt this thread at each request that is {@code chosen}. */
  private static void interruptAtRequests(Sftp server, BooleanSupplier chosen) {
    Thread caller = Thread.currentThread();
    server.listen(
        new SftpEventListener() {
          @Override
          public void received(ServerSession session, int type, int id) {
            if (chosen.getAsBoolean()) {
              caller.interrupt();
            }
          }
        });
  }

  @ParameterizedTest
  @EnumSource(names = {"SFTP_3", "OPENSSH"})
  void anArchiveStaysBehindItsLinks(Storage storage) throws IOException {
    Path real = Stored.archive(Files.createDirectory(temp.resolve("d")).resolve("1.tgz"), "a", "1");
    Files.createSymbolicLink(temp.resolve("d/latest.tgz"), Path.of("1.tgz"));
    Path link = Files.createSymbolicLink(temp.resolve("link.tgz"), Path.of("d/latest.tgz"));
    add(Sftp.show(link, storage), "b");
    assertTrue(Files.isSymbolicLink(link) && Files.isSymbolicLink(temp.resolve("d/latest.tgz")));
    assertEquals(Map.of("a", "1", "b", "+"), Stored.members(real));
  }

  @Test
  void dotsInALinkLeadUpFromTheDirectoryThatReallyHoldsIt() throws IOException {
    Path version = Files.createDirectories(temp.resolve("data/v2"));
    Path real = Stored.archive(temp.resolve("data/a.tgz"), "a", "1");
    Path namesake = Stored.archive(temp.resolve("a.tgz"), "other", "2");
    Files.createSymbolicLink(version.resolve("link.tgz"), Path.of("../a.tgz"));
    Files.createSymbolicLink(temp.resolve("current"), Path.of("data/v2"));
    add(Sftp.show(temp.resolve("current/link.tgz"), Storage.OPENSSH), "b");
    assertEquals(Map.of("a", "1", "b", "+"), Stored.members(real));
    assertEquals(Map.of("other", "2"), Stored.members(namesake));
  }

  @Test
  void nothingOfAPrivateArchiveIsWrittenToAFileThatOthersMayRead() throws IOException {
    Path local = Stored.archive(temp.resolve("a.tgz"), "a", "1");
    Files.setPosixFilePermissions(local, PosixFilePermissions.fromString("rw-------"));
    Set<String> modes = ConcurrentHashMap.newKeySet();
    try (Sftp server = new Sftp(Storage.SFTP_3)) {
      server.listen(
          new SftpEventListener() {
            @Override
            public void writing(
                ServerSession session,
                String id,
                FileHandle file,
                long at,
                byte[] data,
                int offset,
                int length)
                throws IOException {
              modes.add(
                  PosixFilePermissions.toString(Files.getPosixFilePermissions(file.getFile())));
            }
          });
      try (TarFileSystem tar =
          TarFileSystems.open(server.connect(local), TarOptions.defaults().withIndex(true))) {
        Files.writeString(tar.getPath("b"), "2");
      }
    }
    assertEquals(List.of("a.tgz", "a.tgz.tarfs-index"), Stored.names(temp));
    assertEquals(Set.of("rw-------"), modes);
  }

  @ParameterizedTest
  @EnumSource(names = {"SFTP_3", "SFTP_WITHOUT_EXTENSIONS"})
  void aRewriteTakesOneRenameWhereTheServerHasSuch(Storage storage) throws IOException {
    Path local = Stored.archive(temp.resolve("a.tgz"), "a", "1");
    List<Path> renamed = new CopyOnWriteArrayList<>();
    try (Sftp server = new Sftp(storage)) {
      server.listen(
          new SftpEventListener() {
            @Override
            public void moving(
                ServerSession session, Path from, Path to, Collection<CopyOption> options) {
              renamed.add(from);
            }
          });
      add(server.connect(local), "b");
    }
    assertEquals(storage == Storage.SFTP_3 ? 1 : 2, renamed.size(), renamed::toString);
  }

  @ParameterizedTest
  @EnumSource(names = {"SFTP_3", "OPENSSH"})
  @Tag("slow")
  void aReaderOutlastsARewriteAndFailsOnceItsFileIsWrittenOver(Storage storage) throws Exception {
    String content = Stored.noise(2, 2 << 20);
    Path local = Stored.archive(temp.resolve("a.tar"), "a", Stored.noise(1, 2 << 20), "b", content);
    Path second = Files.copy(local, temp.resolve("b.tar"));
    try (TarFileSystem outlasting = TarFileSystems.open(Sftp.show(local, storage));
        TarFileSystem failing = TarFileSystems.open(Sftp.show(second, storage))) {
      try (TarFileSystem tar = TarFileSystems.open(local)) {
        Files.delete(tar.getPath("a"));
      }
      Stored.archive(second, "other", Stored.noise(3, 5 << 20));
      assertTrue(content.equals(Stored.read(outlasting.getPath("b"))));
      assertThrows(FileSystemException.class, () -> Stored.read(failing.getPath("b")));
    }
  }

  @Test
  void aChangeWithinTheSameSecondAndSizeIsNoticed() throws IOException {
    Path local = Stored.archive(temp.resolve("a.tar"), "a", "1", "b", "2");
    Path archive = Sftp.show(local, 3);
    for (int round = 0; round < 3; round++) {
      try (TarFileSystem late = TarFileSystems.open(archive)) {
        try (TarFileSystem early = TarFileSystems.open(archive)) {
          Files.writeString(early.getPath("a"), "" + round);
          early.compact();
        }
        assertThrows(FileSystemException.class, () -> Files.delete(late.getPath("b")));
      }
    }
  }

  /** Their drafts cannot keep them apart, and their markers lie in the same place. */
  @ParameterizedTest
  @CsvSource({"create, true", "create, false", "list, true", "list, false"})
  void writersThatCannotSeeEachOtherDoNotMixTheirBytes(String denied, boolean firstGoesOn)
      throws IOException {
    Path local = Stored.archive(temp.resolve("a.tar"), "a", "1");
    String content = Stored.noise(2, 600_000);
    try (Sftp server = new Sftp(Storage.SFTP_3)) {
      server.listen(
          new SftpEventListener() {
            @Override
            public void opening(ServerSession session, String id, Handle handle)
                throws IOException {
              if (denied.equals("list")
                  ? handle instanceof DirectoryHandle
                  : handle.getFile().toString().contains(".tarfs-new")) {
                throw new AccessDeniedException(denied);
              }
            }
          });
      TarFileSystem first = TarFileSystems.open(server.connect(local));
      Archives.put(first, "first", 300_000);
      try (TarFileSystem second = TarFileSystems.open(server.connect(local))) {
        Files.writeString(second.getPath("second"), content, StandardCharsets.ISO_8859_1);
        if (firstGoesOn) {
          assertThrows(FileSystemException.class, () -> Archives.put(first, "more", 300_000));
        }
        assertThrows(FileSystemException.class, first::close);
      }
    }
    assertTrue(Map.of("a", "1", "second", content).equals(Stored.members(local)));
  }

  /** Unlike a name that is not ASCII, a long one is hashed in any locale. */
  @Test
  void archivesWhoseNamesShareAHashCodeAreNoRivals() throws IOException {
    Path one = Stored.archive(temp.resolve("n".repeat(200) + "Aa.tar"), "a", "1");
    Path other = Stored.archive(temp.resolve("n".repeat(200) + "BB.tar"), "b", "2");
    try (TarFileSystem tar = TarFileSystems.open(Sftp.show(one, 3))) {
      Files.writeString(tar.getPath("c"), "3");
      add(Sftp.show(other, 3), "d");
    }
    assertEquals(Map.of("a", "1", "c", "3"), Stored.members(one));
    assertEquals(Map.of("b", "2", "d", "+"), Stored.members(other));
    assertEquals(2, Stored.names(temp).size());
  }

  @Test
  void theRoomOfADraftThatHasLongBeenIdleIsTakenBeforeTheUpload() throws IOException {
    Path local = Stored.archive(temp.resolve("a.tar"), "a", "1");
    Path dead = Files.write(temp.resolve(".a.tar.tarfs-new-1"), new byte[100]);
    Files.setLastModifiedTime(dead, FileTime.from(Instant.now().minusSeconds(3600)));
    try (TarFileSystem tree = TarFileSystems.inMemory()) {
      TarFiles.pack(
          Trees.write(tree.getPath("/"), "b", "2"),
          Sftp.show(local, 3),
          StorageSuite.midway(
              () -> assertEquals(0, Files.size(temp.resolve(".a.tar.tarfs-new-1-revoked")))));
    }
    assertEquals(List.of("a.tar"), Stored.names(temp));
  }

  @Test
  @Tag("slow")
  void anInterruptInEveryCallHarmsNeitherTheWorkNorTheSession() throws IOException {
    String content = Stored.noise(1, 100_000);
    AtomicBoolean interrupting = new AtomicBoolean();
    try (Sftp server = new Sftp(Storage.SFTP_3)) {
      interruptAtRequests(server, interrupting::get);
      Path archive = server.connect(temp.resolve("a.tar"));
      Stored.archive(archive, "a", content, "b", "2");
      interrupting.set(true);
      try (TarFileSystem tar =
          TarFileSystems.open(archive, TarOptions.defaults().withIndex(true))) {
        assertTrue(content.equals(Stored.read(tar.getPath("a"))));
        Files.writeString(tar.getPath("c"), "3");
        tar.commit();
        Files.delete(tar.getPath("a"));
        tar.commit();
        TarFileSystems.create(archive.resolveSibling("new.tar")).close();
        TarFileSystems.open(archive, TarOptions.defaults().withIndex(true)).close();

      } finally {
        interrupting.set(false);
        assertTrue(Thread.interrupted());
      }
      assertEquals(Map.of("b", "2", "c", "3"), Stored.members(archive));
    }
  }

  /** These calls give up when they are interrupted, so each request gets its turn to be hit. */
  @ParameterizedTest
  @ValueSource(strings = {"pack", "unpack", "merge"})
  @Tag("slow")
  void anInterruptedJobLeavesTheSessionAndAWholeArchive(String job, @TempDir Path tree)
      throws IOException {
    Trees.write(tree, "a", "1");
    Path local = Stored.archive(temp.resolve("a.tar"), "a", "1");
    AtomicInteger untilInterrupt = new AtomicInteger(-1);
    try (Sftp server = new Sftp(Storage.SFTP_3)) {
      interruptAtRequests(server, () -> untilInterrupt.getAndDecrement() == 0);
      Path archive = server.connect(local);
      boolean hit = true;
      for (int request = 0; hit; request++) {
        untilInterrupt.set(request);
        try {
          switch (job) {
            case "pack" -> TarFiles.pack(tree, archive);
            case "unpack" -> TarFiles.unpack(archive, tree.resolve("out" + request));
            default -> TarFileSystems.merge(List.of(archive, archive)).close();
          }
        } catch (InterruptedIOException | ClosedByInterruptException e) {
          assertTrue(untilInterrupt.get() < 0, e::toString);
        } finally {
          hit = untilInterrupt.getAndSet(-1) < 0;
          Thread.interrupted();
        }
        assertEquals(List.of("a.tar"), Stored.names(archive.getParent()));
        assertEquals(Map.of("a", "1"), Stored.members(local));
      }
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"pack", "follow", "unpack", "replace"})
  @Tag("slow")
  void anInterruptedCopyOfLooseFilesLeavesTheSession(String job, @TempDir Path local)
      throws IOException {
    Path tree = Trees.write(temp.resolve("tree"), "d/a", "1");
    Files.createSymbolicLink(tree.resolve("link"), Path.of("d/a"));
    Path archive = local.resolve("a.tar");
    TarFiles.pack(tree, archive);
    Thread caller = Thread.currentThread();
    AtomicInteger untilInterrupt = new AtomicInteger(-1);
    TreeOptions options =
        TreeOptions.defaults()
            .withDereference(job.equals("follow"))
            .withProgress(
                (source, entries, bytes, total) -> assertEquals(caller, Thread.currentThread()));
    try (Sftp server = new Sftp(Storage.SFTP_3)) {
      interruptAtRequests(server, () -> untilInterrupt.getAndDecrement() == 0);
      Path remote = server.connect(tree);
      boolean hit = true;
      for (int request = 0; hit; request++) {
        untilInterrupt.set(request);
        try {
          switch (job) {
            case "unpack" ->
                TarFiles.unpack(archive, remote.resolveSibling("out" + request), options);
            case "replace" -> TarFiles.unpack(archive, remote, options);
            default -> TarFiles.pack(remote, local.resolve("b.tar"), options);
          }
        } catch (InterruptedIOException e) {
          assertTrue(untilInterrupt.get() < 0, e::toString);
        } finally {
          hit = untilInterrupt.getAndSet(-1) < 0;
          Thread.interrupted();
        }
        assertEquals("1", Files.readString(remote.resolve("d/a")), "request " + request);
        assertEquals(List.of("a"), Stored.names(tree.resolve("d")));
      }
    }
  }

  @Test
  @Tag("slow")
  void anIndexOnTheServerServesALocalArchive() throws IOException {
    Path archive = Stored.archive(temp.resolve("a.tar"), "a", "1");
    TarOptions options = TarOptions.defaults().withIndex(Sftp.show(temp.resolve("a.index"), 3));
    for (int open = 0; open < 2; open++) {
      try (TarFileSystem tar = TarFileSystems.open(archive, options)) {
        assertEquals("1", Stored.read(tar.getPath("a")));
        assertEquals(List.of(), tar.warnings());
      }
    }
  }

  @Test
  @Tag("slow")
  void anInterruptEndsTheWaitForAStalledRead() throws Exception {
    String content = Stored.noise(1, 300_000);
    Path local = Stored.archive(temp.resolve("a.tar"), "a", content);
    AtomicBoolean stalling = new AtomicBoolean();
    Semaphore stalled = new Semaphore(0);
    Semaphore resumed = new Semaphore(0);
    try (Sftp server = new Sftp(Storage.SFTP_3)) {
      server.listen(
          new SftpEventListener() {
            @Override
            public void received(ServerSession session, int type, int id) {
              if (type == 5 && stalling.getAndSet(false)) { // SSH_FXP_READ
                stalled.release();
                resumed.acquireUninterruptibly();
              }
            }
          });
      try (TarFileSystem tar = TarFileSystems.open(server.connect(local))) {
        stalling.set(true);
        FutureTask<String> read = new FutureTask<>(() -> Stored.read(tar.getPath("a")));
        Thread reader = new Thread(read);
        reader.start();
        try {
          assertTrue(stalled.tryAcquire(1, MINUTES));
          reader.interrupt();
          assertInstanceOf(
              InterruptedIOException.class,
              assertThrows(ExecutionException.class, () -> read.get(1, MINUTES)).getCause());
        } finally {
          resumed.release();
        }
        assertTrue(content.equals(Stored.read(tar.getPath("a"))));
      }
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"SFTP_3", "OPENSSH"})
  @Tag("slow")
  void commitsBesideAReaderLeaveItAndTheSessionAlone(Storage storage) throws Exception {
    String content = Stored.noise(1, 1 << 20);
    Path local = Stored.archive(temp.resolve("a.tar"), "a", content);
    AtomicBoolean done = new AtomicBoolean();
    try (Sftp server = new Sftp(storage);
        TarFileSystem tar = TarFileSystems.open(server.connect(local))) {
      FutureTask<Boolean> reads =
          new FutureTask<>(
              () -> {
                do {
                  assertTrue(content.equals(Stored.read(tar.getPath("a"))));
                } while (!done.get());
                return Thread.interrupted();
              });
      new Thread(reads).start();
      try {
        for (int i = 0; i < 6; i++) {
          Files.writeString(tar.getPath("new" + i / 2), "+"); // an append and a rewrite by turns
          tar.commit();
        }
      } finally {
        done.set(true);
      }
      assertFalse(reads.get(1, MINUTES));
    }
    assertEquals(Set.of("a", "new0", "new1", "new2"), Stored.members(local).keySet());
  }
}
