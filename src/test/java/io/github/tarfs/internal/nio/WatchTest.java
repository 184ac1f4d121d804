package io.github.tarfs.internal.nio;

import static java.nio.file.StandardCopyOption.REPLACE_EXISTING;
import static java.nio.file.StandardWatchEventKinds.ENTRY_CREATE;
import static java.nio.file.StandardWatchEventKinds.ENTRY_DELETE;
import static java.nio.file.StandardWatchEventKinds.ENTRY_MODIFY;
import static java.nio.file.StandardWatchEventKinds.OVERFLOW;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.testing.OnArchive;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.nio.file.ClosedWatchServiceException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.ProviderMismatchException;
import java.nio.file.WatchEvent;
import java.nio.file.WatchKey;
import java.nio.file.WatchService;
import java.util.List;
import org.junit.jupiter.api.Test;

/** What a watch service reports beyond the contract. */
class WatchTest extends OnArchive {
  private static WatchKey watch(Path directory, WatchService service) throws IOException {
    return directory.register(service, ENTRY_CREATE, ENTRY_DELETE, ENTRY_MODIFY);
  }

  private static List<String> events(WatchKey key) {
    return key.pollEvents().stream()
        .map(event -> event.kind() + " " + event.context())
        .sorted()
        .toList();
  }

  @Test
  void aRollbackReportsWhatItUndoesAndACommitNothing() throws IOException {
    Trees.archive(archive, "d/changed", "1", "d/deleted", "2", "d/replaced", "3", "d/same", "4");
    try (TarFileSystem tar = open()) {
      WatchService service = tar.newWatchService();
      WatchKey key = watch(tar.getPath("d"), service);
      Files.writeString(tar.getPath("d/changed"), "x");
      Files.move(tar.getPath("d/deleted"), tar.getPath("d/replaced"), REPLACE_EXISTING);
      WatchKey onNew = watch(Files.createDirectory(tar.getPath("d/new")), service);
      Files.move(tar.getPath("d"), tar.getPath("e"));
      key.pollEvents();
      tar.rollback();
      assertEquals(
          List.of(
              "ENTRY_CREATE deleted",
              "ENTRY_CREATE replaced",
              "ENTRY_DELETE new",
              "ENTRY_DELETE replaced",
              "ENTRY_MODIFY changed"),
          events(key));
      assertFalse(onNew.isValid());
      tar.compact();
      Files.delete(tar.getPath("d/same"));
      tar.commit();
      assertEquals(List.of("ENTRY_DELETE same"), events(key));
    }
  }

  @Test
  void aCopyIsReportedOnceItHasItsName() throws IOException {
    try (TarFileSystem tar = open()) {
      Path source = Files.writeString(tar.getPath("a"), "1");
      WatchKey key = watch(tar.getPath("/"), tar.newWatchService());
      Files.copy(source, tar.getPath("b"));
      assertEquals(List.of("ENTRY_CREATE b", "ENTRY_MODIFY b"), events(key));
    }
  }

  @Test
  void eventsThatNobodyTakesOverflow() throws IOException {
    try (TarFileSystem tar = TarFileSystems.inMemory()) {
      WatchKey key = watch(tar.getPath("/"), tar.newWatchService());
      for (int i = 0; i < 600; i++) {
        Files.createDirectory(tar.getPath("d" + i));
      }
      List<WatchEvent<?>> events = key.pollEvents();
      assertEquals(513, events.size());
      assertEquals(List.of(OVERFLOW, 88), List.of(events.get(512).kind(), events.get(512).count()));
    }
  }

  @Test
  void aServiceBelongsToItsFileSystem() throws IOException {
    WatchService service;
    try (TarFileSystem tar = open();
        TarFileSystem other = TarFileSystems.inMemory()) {
      service = tar.newWatchService();
      assertThrows(ProviderMismatchException.class, () -> watch(other.getPath("/"), service));
    }
    assertThrows(ClosedWatchServiceException.class, service::take);
  }
}
