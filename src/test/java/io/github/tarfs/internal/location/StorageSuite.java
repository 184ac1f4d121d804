package io.github.tarfs.internal.location;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarFiles;
import io.github.tarfs.TarOptions;
import io.github.tarfs.TreeOptions;
import io.github.tarfs.TreeResult;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.apache.commons.io.function.IORunnable;
import org.apache.commons.io.function.Uncheck;

/** What must hold wherever an archive lives. Each check is given an empty directory there. */
public enum StorageSuite {
  THREADS_READ_THE_RIGHT_BYTES {
    @Override
    void check(Path directory, String name) throws Exception {
      String[] files = new String[400];
      for (int i = 0; i < files.length; i += 2) {
        files[i] = "f" + i;
        files[i + 1] = Stored.noise(i, 2000);
      }
      Path archive = Stored.archive(directory.resolve(name), files);
      ExecutorService pool = Executors.newFixedThreadPool(4);
      // The second open has scanned nothing, so that its threads meet an empty cache.
      try (TarFileSystem indexes = TarFileSystems.inMemory()) {
        for (int round = 0; round < 2; round++) {
          try (TarFileSystem tar =
              TarFileSystems.open(
                  archive, TarOptions.defaults().withIndex(indexes.getPath("/index")))) {
            List<Callable<Void>> reads = new ArrayList<>();
            new Random(round)
                .ints(300, 0, files.length / 2)
                .forEach(
                    i ->
                        reads.add(
                            () -> {
                              assertEquals(
                                  files[2 * i + 1], Stored.read(tar.getPath(files[2 * i])));
                              return null;
                            }));
            for (Future<Void> read : pool.invokeAll(reads)) {
              read.get();
            }
          }
        }
      } finally {
        pool.shutdown();
      }
    }
  },
  CREATE_APPEND_DELETE_AND_RENAME {
    @Override
    void check(Path directory, String name) throws IOException {
      Path archive = directory.resolve(name);
      TarFileSystems.create(archive).close();
      assertEquals(Map.of(), Stored.members(archive));
      try (TarFileSystem tar = TarFileSystems.create(archive)) {
        Trees.write(tar.getPath("/"), "a", "1", "b", "2");
        tar.commit();
        assertEquals(Map.of("a", "1", "b", "2"), Stored.members(archive));
        Files.delete(tar.getPath("a"));
        tar.commit();
        assertEquals(Map.of("b", "2"), Stored.members(archive));
        Files.move(tar.getPath("b"), tar.getPath("c"));
        tar.commit();
        Files.writeString(tar.getPath("d"), "3");
      }
      assertEquals(Map.of("c", "2", "d", "3"), Stored.members(archive));
      assertEquals(List.of(name), Stored.names(directory));
    }
  },
  A_ROLLBACK_LEAVES_NO_TRACE {
    @Override
    void check(Path directory, String name) throws IOException {
      Path archive = Stored.archive(directory.resolve(name), "a", "1");
      byte[] before = Files.readAllBytes(archive);
      FileTime time = Files.getLastModifiedTime(archive);
      try (TarFileSystem tar = TarFileSystems.open(archive)) {
        Files.write(tar.getPath("big"), Trees.randomBytes(1, 600_000));
        Files.delete(tar.getPath("a"));
        tar.rollback();
        assertArrayEquals(before, Files.readAllBytes(archive));
        assertEquals(time, Files.getLastModifiedTime(archive));
        Files.writeString(tar.getPath("b"), "2");
      }
      assertEquals(Map.of("a", "1", "b", "2"), Stored.members(archive));
      assertEquals(List.of(name), Stored.names(directory));
    }
  },
  CHANNELS_KEEP_THEIR_CONTENT_ACROSS_REWRITES {
    @Override
    void check(Path directory, String name) throws IOException {
      String[] contents = {
        Stored.noise(1, 100_000), Stored.noise(2, 100_000), Stored.noise(3, 100_000)
      };
      Path archive =
          Stored.archive(
              directory.resolve(name), "a", contents[0], "b", contents[1], "c", contents[2]);
      try (TarFileSystem tar = TarFileSystems.open(archive);
          InputStream first = Files.newInputStream(tar.getPath("a"));
          InputStream kept = Files.newInputStream(tar.getPath("c"))) {
        Files.delete(tar.getPath("a"));
        tar.commit();
        try (InputStream second = Files.newInputStream(tar.getPath("b"))) {
          Files.delete(tar.getPath("b"));
          tar.commit();
          tar.compact();
          assertArrayEquals(Trees.randomBytes(2, 100_000), second.readAllBytes());
        }
        assertArrayEquals(Trees.randomBytes(1, 100_000), first.readAllBytes());
        assertArrayEquals(Trees.randomBytes(3, 100_000), kept.readAllBytes());
      }
      assertEquals(Map.of("c", contents[2]), Stored.members(archive));
      assertEquals(List.of(name), Stored.names(directory));
    }
  },
  A_SECOND_WRITER_IS_REFUSED {
    @Override
    void check(Path directory, String name) throws IOException {
      Path archive = Stored.archive(directory.resolve(name), "a", "1");
      String added = Stored.noise(1, 20_000);
      try (TarFileSystem late = TarFileSystems.open(archive)) {
        try (TarFileSystem early = TarFileSystems.open(archive)) {
          Files.writeString(early.getPath("b"), added, StandardCharsets.ISO_8859_1);
          assertThrows(FileSystemException.class, () -> Files.delete(late.getPath("a")));
        }
        assertThrows(FileSystemException.class, () -> Files.delete(late.getPath("a")));
      }
      assertEquals(Map.of("a", "1", "b", added), Stored.members(archive));
    }
  },
  A_COMMIT_OVER_A_CHANGED_ARCHIVE_IS_REFUSED {
    @Override
    void check(Path directory, String name) throws IOException {
      Path archive = Stored.archive(directory.resolve(name), "a", "1");
      String foreign = Stored.noise(1, 20_000);
      try (TarFileSystem tar = TarFileSystems.open(archive)) {
        Files.delete(tar.getPath("a"));
        Stored.archive(archive, "foreign", foreign);
        assertThrows(FileSystemException.class, tar::commit);
        tar.rollback();
      }
      assertEquals(Map.of("foreign", foreign), Stored.members(archive));
      assertEquals(List.of(name), Stored.names(directory));
    }
  },
  AN_INDEX_IS_SAVED_BESIDE_THE_ARCHIVE_AND_KEPT_UP {
    @Override
    void check(Path directory, String name) throws IOException {
      Path archive = Stored.archive(directory.resolve(name), "a", "1");
      Path index = directory.resolve(name + ".tarfs-index");
      byte[] first;
      try (TarFileSystem tar =
          TarFileSystems.open(archive, TarOptions.defaults().withIndex(true))) {
        assertEquals(List.of(), tar.warnings());
        first = Files.readAllBytes(index);
        Files.writeString(tar.getPath("b"), "2");
      }
      assertFalse(Arrays.equals(first, Files.readAllBytes(index)));
      try (TarFileSystem tar =
          TarFileSystems.open(archive, TarOptions.defaults().withIndex(true))) {
        assertEquals(Map.of("a", "1", "b", "2"), Trees.contents(tar.getPath("/")));
        assertEquals(List.of(), tar.warnings());
      }
      assertEquals(List.of(name, name + ".tarfs-index"), Stored.names(directory));
    }
  },
  A_MISSING_ARCHIVE_IS_CALLED_SO {
    @Override
    void check(Path directory, String name) {
      Path archive = directory.resolve(name);
      assertThrows(NoSuchFileException.class, () -> TarFileSystems.open(archive));
      assertThrows(
          NoSuchFileException.class, () -> TarFiles.unpack(archive, directory.resolve("out")));
    }
  },
  A_PACKED_ARCHIVE_HAS_NO_NAME_UNTIL_IT_IS_WHOLE {
    @Override
    void check(Path directory, String name) throws IOException {
      Path archive = directory.resolve(name);
      try (TarFileSystem tree = TarFileSystems.inMemory()) {
        Path from = Trees.write(tree.getPath("/"), "a", "1", "b", "2");
        assertThrows(
            IOException.class,
            () ->
                TarFiles.pack(from, archive, TreeOptions.defaults().withCancellation(() -> true)));
        assertEquals(List.of(), Stored.names(directory));
        TarFiles.pack(
            from,
            archive,
            midway(
                () -> {
                  assertFalse(Files.exists(archive));
                  assertThrows(FileSystemException.class, () -> TarFiles.pack(from, archive));
                }));
      }
      assertEquals(Map.of("a", "1", "b", "2"), Stored.members(archive));
      assertEquals(List.of(name), Stored.names(directory));
    }
  },
  A_NEW_ARCHIVE_NEVER_REPLACES_ONE_THAT_CAME_FIRST {
    @Override
    void check(Path directory, String name) throws IOException {
      Path archive = directory.resolve(name);
      try (TarFileSystem tree = TarFileSystems.inMemory()) {
        Path from = Trees.write(tree.getPath("/"), "a", "1");
        TreeOptions overtaken = midway(() -> Stored.archive(archive, "first", "0"));
        assertThrows(
            FileAlreadyExistsException.class, () -> TarFiles.pack(from, archive, overtaken));
      }
      assertEquals(Map.of("first", "0"), Stored.members(archive));
      assertEquals(List.of(name), Stored.names(directory));
    }
  },
  A_TREE_GOES_OUT_AND_IN_TWICE {
    @Override
    void check(Path directory, String name) throws IOException {
      Path archive = directory.resolve(name);
      Path out = directory.resolve("out");
      for (String text : List.of("old", "newer")) {
        try (TarFileSystem tar = TarFileSystems.create(archive);
            TarFileSystem back = TarFileSystems.inMemory()) {
          Path root =
              Trees.write(
                  tar.getPath("/"), "a", text, "d/twin", text, "d/e/twin", text, "d.txt", "");
          Files.write(root.resolve("d/big"), Trees.randomBytes(text.length(), 300_000));
          tar.commit();
          assertNothingLeftOut(TarFiles.extract(root, out));
          assertNothingLeftOut(TarFiles.copyTree(root, out));
          assertEquals(text, Files.readString(out.resolve("d/e/twin")));
          assertNothingLeftOut(TarFiles.copyTree(out, back.getPath("/")));
          assertEquals(
              0,
              TarFiles.copyTree(out, back.getPath("/")).links(),
              "equal files are no hard links");
          assertEquals(Trees.contents(root), Trees.contents(back.getPath("/")));
        }
      }
    }
  },
  A_COPY_LEAVES_OUT_ITS_OWN_ARCHIVE_AND_TARGET {
    @Override
    void check(Path directory, String name) throws IOException {
      Files.createDirectory(directory.resolve("d"));
      Files.writeString(directory.resolve("d/f"), "1");
      Path archive = Stored.archive(directory.resolve(name));
      Files.write(directory.resolve("twin"), Files.readAllBytes(archive));
      try (TarFileSystem tar = TarFileSystems.open(archive)) {
        assertEquals(
            List.of(TreeResult.Reason.SELF),
            leftOut(TarFiles.copyTree(directory, tar.getPath("/"))));
      }
      assertEquals(Set.of("d/", "d/f", "twin"), Stored.members(archive).keySet());
      TreeResult inside = TarFiles.copyTree(directory, directory.resolve("d/inside"));
      assertEquals(List.of(TreeResult.Reason.SELF), leftOut(inside));
      assertEquals(3, inside.files());
      assertThrows(
          FileSystemException.class,
          () -> TarFiles.copyTree(directory.resolve("d"), directory.resolve("d")));
    }
  };

  static final List<String> ARCHIVE_NAMES = List.of("a.tar", "a.tar.gz");

  abstract void check(Path directory, String name) throws Exception;

  /** Options that run {@code step} while a tree is being packed. */
  static TreeOptions midway(IORunnable step) {
    return TreeOptions.defaults()
        .withCancellation(
            () -> {
              Uncheck.run(step);
              return false;
            });
  }

  public static List<TreeResult.Reason> leftOut(TreeResult result) {
    return result.skipped().stream()
        .map(TreeResult.Skipped::reason)
        .filter(reason -> reason != TreeResult.Reason.ATTRIBUTE)
        .toList();
  }

  private static void assertNothingLeftOut(TreeResult result) {
    assertEquals(List.of(), leftOut(result), result.skipped()::toString);
  }
}
