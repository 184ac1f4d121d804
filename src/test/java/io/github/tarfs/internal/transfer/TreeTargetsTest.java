package io.github.tarfs.internal.transfer;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarFiles;
import io.github.tarfs.TarOptions;
import io.github.tarfs.TreeOptions;
import io.github.tarfs.TreeResult;
import io.github.tarfs.internal.location.Bucket;
import io.github.tarfs.internal.location.Sftp;
import io.github.tarfs.internal.location.Storage;
import io.github.tarfs.internal.location.StorageSuite;
import io.github.tarfs.internal.location.Stored;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.nio.file.DirectoryNotEmptyException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributeView;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.time.Instant;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What tree copies do about the things that a place cannot hold, or holds in its own way. */
class TreeTargetsTest {
  private static final FileTime TIME = FileTime.fromMillis(1_000_000_000_000L);

  @TempDir Path temp;
  private TarFileSystem tar;
  private Path root;

  @BeforeEach
  void open() throws IOException {
    tar = TarFileSystems.inMemory(TarOptions.defaults().withPreciseTimes(true));
    root = tar.getPath("/");
  }

  @AfterEach
  void close() throws IOException {
    tar.close();
  }

  private void link(String name, String target) throws IOException {
    Path link = Files.createSymbolicLink(root.resolve(name), tar.getPath(target));
    Files.getFileAttributeView(link, BasicFileAttributeView.class, LinkOption.NOFOLLOW_LINKS)
        .setTimes(TIME, null, null);
  }

  @ParameterizedTest
  @EnumSource
  void aTimeIsKeptOrReported(Storage storage) throws IOException {
    List<String> times =
        List.of(
            "1500-01-01T00:00:00Z",
            "1960-01-01T00:00:00.5Z",
            "1970-01-01T00:00:00Z",
            "1975-01-01T00:00:01.7Z",
            "2001-01-01T00:00:01.9Z",
            "2050-01-01T00:00:00Z",
            "2120-01-01T00:00:00Z",
            "2286-01-01T00:00:00Z",
            "9000-01-01T00:00:00Z");
    for (String time : times) {
      for (String twin : List.of("a", "b")) {
        Files.setLastModifiedTime(
            Files.writeString(root.resolve(twin + time.substring(0, 4)), "1"),
            FileTime.from(Instant.parse(time)));
      }
    }
    Set<Path> changed = new HashSet<>();
    List<TreeResult.Skipped> skipped;
    try (Storage.Site site = storage.open(temp)) {
      skipped = TarFiles.extract(root, site.directory()).skipped();
      boolean zip = storage == Storage.ZIP || storage == Storage.POSIX_ZIP;
      if (zip) {
        site.close();
      }
      try (Storage.Site seen =
          zip ? storage.open(temp) : storage.isSftp() ? Storage.DISK.open(temp) : site) {
        for (String name : Stored.names(root)) {
          Instant kept = Files.getLastModifiedTime(seen.directory().resolve(name)).toInstant();
          if (Duration.between(kept, Files.getLastModifiedTime(root.resolve(name)).toInstant())
                  .abs()
                  .toSeconds()
              >= 2) {
            changed.add(root.resolve(name));
          }
        }
      }
    }
    assertEquals(
        new TreeSet<>(changed),
        new TreeSet<>(skipped.stream().map(TreeResult.Skipped::source).toList()),
        skipped::toString);
    assertEquals(storage.isBucket(), changed.contains(root.resolve("a2001")));
  }

  @ParameterizedTest
  @ValueSource(ints = {3, 6})
  void nothingIsSetThroughARemoteLink(int version) throws IOException {
    Path outside = Trees.write(temp.resolve("outside"), "file", "1");
    String fields = "unix:lastModifiedTime,ctime,mode,uid,gid";
    Map<String, Object> file = Files.readAttributes(outside.resolve("file"), fields);
    Map<String, Object> directory = Files.readAttributes(outside, fields);
    link("toFile", "../outside/file");
    link("toDirectory", "../outside");
    for (int round = 0; round < 2; round++) {
      TreeResult result = TarFiles.copyTree(root, Sftp.show(temp.resolve("out"), version));
      assertEquals(2, result.links());
      assertEquals(
          List.of(root.resolve("toDirectory"), root.resolve("toFile")),
          result.skipped().stream().map(TreeResult.Skipped::source).sorted().toList());
    }
    assertEquals(file, Files.readAttributes(outside.resolve("file"), fields));
    assertEquals(directory, Files.readAttributes(outside, fields));
  }

  /** Each kind of entry goes over each other kind. */
  @ParameterizedTest
  @ValueSource(ints = {3, 6})
  void anExtractionOverSftpReplacesWhatAnEarlierOneLeft(int version) throws IOException {
    Path outside = Trees.write(temp.resolve("outside"), "file", "1");
    Path out = temp.resolve("out");
    List<String> kinds =
        List.of("file", "directory", "../outside", "../outside/file", "../outside/missing");
    for (int round = 0; round < 2; round++) {
      for (int pair = 0; pair < kinds.size() * kinds.size(); pair++) {
        String kind = kinds.get(round == 0 ? pair / kinds.size() : pair % kinds.size());
        Path entry = root.resolve("e" + pair);
        Files.deleteIfExists(entry);
        switch (kind) {
          case "file" ->
              Files.setPosixFilePermissions(
                  Files.writeString(entry, "round " + round),
                  PosixFilePermissions.fromString("r--r--r--"));
          case "directory" ->
              Files.setPosixFilePermissions(
                  Files.createDirectory(entry), PosixFilePermissions.fromString("r-xr-xr-x"));
          default -> link("e" + pair, kind);
        }
      }
      TreeResult result = TarFiles.extract(root, Sftp.show(out, version));
      assertEquals(List.of(), StorageSuite.leftOut(result), result.skipped()::toString);
      assertEquals(Trees.contents(root), Trees.contents(out));
      assertEquals(
          "r-xr-xr-x",
          PosixFilePermissions.toString(Files.getPosixFilePermissions(out.resolve("e6"))));
    }
    assertEquals(Map.of("file", "1"), Trees.contents(outside));
  }

  @ParameterizedTest
  @EnumSource
  void aFileAndADirectoryReplaceEachOther(Storage storage) throws IOException {
    Trees.write(root, "wasEmpty", "1", "wasFile/child", "2");
    try (Storage.Site site = storage.open(temp);
        TarFileSystem back = TarFileSystems.inMemory()) {
      Path out = Files.createDirectory(site.directory().resolve("out"));
      Files.createDirectory(out.resolve("wasEmpty"));
      Files.writeString(out.resolve("wasFile"), "0");
      TarFiles.extract(root, out);
      TarFiles.copyTree(out, back.getPath("/"));
      assertEquals(Trees.contents(root), Trees.contents(back.getPath("/")));
      Trees.write(root, "other/wasFile", "3");
      assertThrows(
          DirectoryNotEmptyException.class, () -> TarFiles.extract(root.resolve("other"), out));
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"AWS", "GOOGLE", "AZURE"})
  void prefixesAreDirectoriesWithOrWithoutAMarker(Storage storage) throws IOException {
    Bucket bucket = storage.newBucket();
    for (String name :
        List.of("/top/marked/", "/top/marked/f", "/top/bare/deep/f", "/top/empty/", "/top.txt")) {
      bucket.store(name, new byte[0]);
    }
    for (String from : List.of("/top", "/top/")) {
      assertEquals(List.of(), TarFiles.copyTree(bucket.path(from), root).skipped());
      assertEquals(
          Map.of(
              "marked",
              "/",
              "marked/f",
              "",
              "bare",
              "/",
              "bare/deep",
              "/",
              "bare/deep/f",
              "",
              "empty",
              "/"),
          Trees.contents(root));
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"AWS", "GOOGLE", "AZURE"})
  void aFailedCopyLeavesTheObjectThatItWasToReplace(Storage storage) throws IOException {
    Bucket bucket = storage.newBucket();
    Files.writeString(bucket.path("/f"), "old");
    Files.write(root.resolve("f"), Trees.randomBytes(1, 600_000));
    TreeOptions failing =
        TreeOptions.defaults()
            .withProgress(
                (source, entries, bytes, total) -> {
                  throw new IllegalStateException();
                });
    assertThrows(
        IllegalStateException.class, () -> TarFiles.extract(root, bucket.path("/"), failing));
    assertEquals(Map.of("f", "old"), Trees.contents(bucket.path("/")));
  }
}
