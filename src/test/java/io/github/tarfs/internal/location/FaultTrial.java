package io.github.tarfs.internal.location;

import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarOptions;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.ReadOnlyFileSystemException;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;

/** A change that is tried again and again, each time with a fault one step later. */
enum FaultTrial {
  CREATE(null, Map.of("new", "3")),
  APPEND(Map.of("kept", "1", "gone", "2"), Map.of("kept", "1", "gone", "2", "new", "3")),
  REWRITE(Map.of("kept", "1", "gone", "2"), Map.of("kept", "1", "new", "3"));

  private static final TarOptions QUICK = TarOptions.defaults().withDurable(false);

  @SuppressWarnings("ImmutableEnumChecker")
  private final Map<String, String> before;

  @SuppressWarnings("ImmutableEnumChecker")
  private final Map<String, String> after;

  FaultTrial(Map<String, String> before, Map<String, String> after) {
    this.before = before;
    this.after = after;
  }

  /** Runs in an empty directory of a {@link StandIn}. */
  void run(Path directory, StandIn.Fault fault) throws IOException {
    StandIn provider = (StandIn) directory.getFileSystem().provider();
    Path archive = directory.resolve("a.tar");
    int step = 0;
    for (boolean struck = true; struck; step++) {
      for (String name : Stored.names(directory)) {
        Files.delete(directory.resolve(name));
      }
      if (before != null) {
        Stored.archive(archive, "kept", "1", "gone", "2");
      }
      provider.takeSteps();
      provider.arm(fault, step);
      boolean committed = change(archive);
      struck = provider.disarm();
      String where = fault + " at step " + step + " of " + provider.takeSteps();
      assertTrue(committed || struck, where);
      assertDoesNotThrow(() -> checkSurvivor(archive, committed), where);
    }
    assertTrue(step > 1 || fault == StandIn.Fault.LOST_REPLY, "the fault never struck");
  }

  /** Returns whether the commit returned. */
  private boolean change(Path archive) {
    boolean committed = false;
    try (TarFileSystem tar = TarFileSystems.create(archive)) {
      try {
        Files.writeString(tar.getPath("new"), "3");
        if (this == REWRITE) {
          Files.delete(tar.getPath("gone"));
        }
        tar.commit();
        committed = true;
      } finally {
        tar.rollback();
      }
    } catch (IOException | ReadOnlyFileSystemException e) {
      return committed;
    }
    return true;
  }

  private void checkSurvivor(Path archive, boolean committed) throws IOException {
    Map<String, String> found;
    try (TarFileSystem tar = TarFileSystems.open(archive, QUICK.withCreate(before == null))) {
      found = new TreeMap<>(Trees.contents(tar.getPath("/")));
      assertEquals(
          committed || found.containsKey("new")
              ? after
              : Objects.requireNonNullElse(before, Map.of()),
          found);
      assertEquals(found, Stored.members(archive));
      Files.writeString(tar.getPath("next"), "4");
      tar.compact();
    }
    found.put("next", "4");
    assertEquals(found, Stored.members(archive));
    if (!(archive.getFileSystem().provider() instanceof Bucket)) {
      assertEquals(List.of("a.tar"), Stored.names(archive.getParent()));
    }
  }
}
