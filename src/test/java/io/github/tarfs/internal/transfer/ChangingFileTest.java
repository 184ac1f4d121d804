package io.github.tarfs.internal.transfer;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarFiles;
import io.github.tarfs.TreeOptions;
import io.github.tarfs.TreeResult;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.FileTime;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A file that changes while it is packed is stored as one whole version, or is reported. */
@DisabledOnOs(value = OS.WINDOWS, disabledReason = "an open file cannot be replaced")
class ChangingFileTest {
  private static final int LARGE = 1 << 20;

  @TempDir Path temp;

  enum Change {
    GROWS,
    SHRINKS,
    IS_REWRITTEN,
    IS_REPLACED_BY_A_LONGER,
    IS_REPLACED_BY_A_SHORTER;

    void apply(Path file) {
      try {
        int size = (int) Files.size(file);
        switch (this) {
          case GROWS -> Files.write(file, Trees.randomBytes(2, 77), StandardOpenOption.APPEND);
          case SHRINKS -> Files.write(file, Trees.randomBytes(1, size / 2));
          case IS_REWRITTEN ->
              Files.write(file, Trees.randomBytes(2, size), StandardOpenOption.WRITE);
          default -> {
            byte[] other =
                Trees.randomBytes(2, this == IS_REPLACED_BY_A_LONGER ? 2 * size : size / 2);
            Path draft = Files.write(file.getParent().resolveSibling("draft"), other);
            Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
          }
        }
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }

  private enum Route {
    PACK,
    PACK_STRIPPED,
    COPY_TREE
  }

  private Path plant(int size) throws IOException {
    Path file = Trees.write(temp.resolve("tree"), "d/f", "", "d/g", "next").resolve("d/f");
    Files.write(file, Trees.randomBytes(1, size));
    return Files.setLastModifiedTime(file, FileTime.fromMillis(1_000_000_000_000L));
  }

  private TreeResult pack(Route route, TreeOptions options) throws IOException {
    Path archive = temp.resolve("a.tar");
    Files.deleteIfExists(archive);
    if (route == Route.PACK) {
      return TarFiles.pack(temp.resolve("tree/d"), archive, options);
    } else if (route == Route.PACK_STRIPPED) {
      return TarFiles.pack(temp.resolve("tree"), archive, options.withStripComponents(1));
    }
    try (TarFileSystem tar = TarFileSystems.create(archive)) {
      return TarFiles.copyTree(temp.resolve("tree/d"), tar.getPath("/"), options);
    }
  }

  /** Also makes sure that the member after it is found. */
  private byte[] stored() throws IOException {
    try (TarFileSystem tar = TarFileSystems.open(temp.resolve("a.tar"))) {
      assertEquals("next", Files.readString(tar.getPath("g")));
      return Files.readAllBytes(tar.getPath("f"));
    }
  }

  @ParameterizedTest
  @EnumSource
  void aChangeBetweenTheWalkAndTheOpeningGivesTheNewVersion(Change change) throws IOException {
    for (Route route : Route.values()) {
      for (int size : new int[] {100, LARGE}) {
        Path file = plant(size);
        TreeOptions.Filter meanwhile =
            (source, attributes) -> {
              if (source.equals(file)) {
                change.apply(file);
              }
              return true;
            };
        TreeResult result = pack(route, TreeOptions.defaults().withFilter(meanwhile));
        assertArrayEquals(Files.readAllBytes(file), stored(), route + " " + size);
        // A small file gets no second look before it is read, so it seems to change under us.
        assertEquals(
            change == Change.IS_REWRITTEN && size < LARGE ? 1 : 0,
            result.skipped().size(),
            route + " " + size);
      }
    }
  }

  @ParameterizedTest
  @EnumSource
  void aChangeWhileItIsReadIsReportedUnlessTheOldVersionIsStored(Change change) throws IOException {
    for (Route route : Route.values()) {
      Path file = plant(LARGE);
      AtomicBoolean changed = new AtomicBoolean();
      TreeOptions.Progress meanwhile =
          (source, entries, bytes, total) -> {
            if (source.equals(file) && bytes > 0 && bytes < LARGE && !changed.getAndSet(true)) {
              change.apply(file);
            }
          };
      TreeResult result = pack(route, TreeOptions.defaults().withProgress(meanwhile));
      assertTrue(changed.get());
      byte[] stored = stored();
      List<Path> reported =
          result.skipped().stream().map(TreeResult.Skipped::source).distinct().toList();
      if (change.name().startsWith("IS_REPLACED")) {
        assertArrayEquals(Trees.randomBytes(1, LARGE), stored, route.name());
        assertEquals(List.of(), reported, route.name());
      } else {
        assertEquals(List.of(file), reported, route.name());
      }
    }
  }
}
