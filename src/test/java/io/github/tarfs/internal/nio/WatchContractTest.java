package io.github.tarfs.internal.nio;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.nio.file.StandardOpenOption.WRITE;
import static java.nio.file.StandardWatchEventKinds.ENTRY_CREATE;
import static java.nio.file.StandardWatchEventKinds.ENTRY_DELETE;
import static java.nio.file.StandardWatchEventKinds.ENTRY_MODIFY;
import static java.nio.file.StandardWatchEventKinds.OVERFLOW;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;

import io.github.tarfs.TarFileSystem;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.ClosedWatchServiceException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;
import java.nio.file.WatchEvent;
import java.nio.file.WatchKey;
import java.nio.file.WatchService;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Watch services. */
@Timeout(60)
class WatchContractTest extends Contract {
  private WatchService service;

  @BeforeEach
  void open() throws IOException {
    service = root.getFileSystem().newWatchService();
  }

  @AfterEach
  void close() throws IOException {
    if (service != null) {
      service.close();
    }
  }

  private WatchKey watch(Path directory) throws IOException {
    return directory.register(service, ENTRY_CREATE, ENTRY_DELETE, ENTRY_MODIFY);
  }

  /** Waits for as many different events as are expected. */
  private void expect(String... expected) throws InterruptedException {
    Set<String> seen = new LinkedHashSet<>();
    while (seen.size() < expected.length) {
      WatchKey key = service.take();
      key.pollEvents().forEach(event -> seen.add(event.kind() + " " + event.context()));
      key.reset();
    }
    assertEquals(List.of(expected), List.copyOf(seen));
  }

  @Test
  void changesAreReportedInOrder() throws Exception {
    unless(Difference.JIMFS_POLLS_FOR_CHANGES);
    watch(dirLink);
    Files.writeString(dir.resolve("sub/deeper"), "x");
    Files.writeString(dir.resolve("new"), "x");
    Files.setLastModifiedTime(dir.resolve("sub"), THEN);
    Files.move(dir.resolve("new"), dir.resolve("child"), ATOMIC_MOVE);
    Files.createLink(dir.resolve("twin"), file);
    Files.delete(dir.resolve("twin"));
    expect(
        "ENTRY_CREATE new",
        "ENTRY_MODIFY new",
        "ENTRY_MODIFY sub",
        "ENTRY_DELETE new",
        "ENTRY_CREATE child",
        "ENTRY_CREATE twin",
        "ENTRY_DELETE twin");
  }

  @Test
  void watchesAndOpenFilesFollowAMove() throws Exception {
    unless(Difference.JIMFS_POLLS_FOR_CHANGES);
    try (FileChannel channel = FileChannel.open(file, WRITE)) {
      watch(dir);
      Files.move(file, Files.move(dir, missing).resolve("moved"));
      if (root.getFileSystem() instanceof TarFileSystem tar) {
        tar.commit();
      }
      channel.write(bytes("x"));
    }
    expect("ENTRY_CREATE moved", "ENTRY_MODIFY moved");
  }

  @Test
  void aSecondRegistrationReplacesTheKinds() throws Exception {
    unless(Difference.JIMFS_POLLS_FOR_CHANGES);
    assertSame(watch(dir), dirLink.register(service, ENTRY_DELETE));
    Files.createFile(dir.resolve("new"));
    Files.delete(dir.resolve("child"));
    expect("ENTRY_DELETE child");
  }

  @Test
  void deletingTheDirectoryEndsItsKey() throws Exception {
    unless(Difference.JIMFS_POLLS_FOR_CHANGES);
    WatchKey key = watch(empty);
    Files.delete(empty);
    assertSame(key, service.take());
    assertFalse(key.reset());
  }

  @Test
  void cancellingAndClosingEndKeys() throws IOException {
    WatchKey cancelled = watch(dir);
    WatchKey kept = watch(empty);
    cancelled.cancel();
    assertEquals(List.of(false, true), List.of(cancelled.isValid(), kept.isValid()));
    assertEquals(empty, kept.watchable());
    assertNull(service.poll());
    service.close();
    assertThrows(ClosedWatchServiceException.class, service::take);
    assertThrows(ClosedWatchServiceException.class, () -> watch(dir));
    unless(Difference.JIMFS_POLLS_FOR_CHANGES);
    assertFalse(kept.isValid());
  }

  @Test
  void badRegistrationsAreRefused() {
    unless(Difference.JIMFS_POLLS_FOR_CHANGES);
    refused(NotDirectoryException.class, file, () -> watch(file));
    refused(NoSuchFileException.class, missing, () -> watch(missing));
    assertThrows(IllegalArgumentException.class, () -> dir.register(service, OVERFLOW));
    assertThrows(
        UnsupportedOperationException.class,
        () -> dir.register(service, new WatchEvent.Kind<?>[] {ENTRY_CREATE}, () -> "other"));
  }
}
