package io.github.tarfs.internal.image;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.common.jimfs.Jimfs;
import io.github.tarfs.TarFileAttributes;
import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarFiles;
import io.github.tarfs.TarOptions;
import io.github.tarfs.TreeOptions;
import io.github.tarfs.entry.TarEntry;
import io.github.tarfs.entry.TarFormatException;
import io.github.tarfs.internal.bytes.LimitedSpace;
import io.github.tarfs.internal.bytes.Store;
import io.github.tarfs.internal.bytes.TempSpace;
import io.github.tarfs.testing.RawTar;
import io.github.tarfs.testing.Trees;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.ReadOnlyFileSystemException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Several archives as one tree, with and without whiteouts. */
class MergeTest {
  private static final TarOptions LAYERS = TarOptions.defaults().withWhiteouts(true);

  @TempDir Path work;

  private List<Path> write(RawTar... archives) throws IOException {
    List<Path> files = new ArrayList<>();
    for (RawTar archive : archives) {
      files.add(Files.write(work.resolve(files.size() + ".tar"), archive.end().bytes()));
    }
    return files;
  }

  private String layered(RawTar... layers) throws IOException {
    try (TarFileSystem merged = TarFileSystems.merge(write(layers), LAYERS)) {
      assertEquals(List.of(), merged.warnings());
      return Trees.contents(merged.getPath("/")).toString();
    }
  }

  private static TarFileAttributes stat(Path path) throws IOException {
    return Files.readAttributes(path, TarFileAttributes.class);
  }

  @Test
  void laterArchivesWinAndEachKeepsItsOwnHeaders() throws IOException {
    List<Path> files =
        write(
            new RawTar().pax('g', "comment=base").file("d/a", "1").file("d/b", "1"),
            new RawTar(),
            new RawTar().file("d/b", "2").file("d/.wh.a", ""));
    try (TarFileSystem merged = TarFileSystems.merge(files)) {
      assertEquals("{d=/, d/.wh.a=, d/a=1, d/b=2}", Trees.contents(merged.getPath("/")).toString());
      TarFileAttributes a = stat(merged.getPath("d/a"));
      TarFileAttributes b = stat(merged.getPath("d/b"));
      assertEquals(
          List.of(files.get(0).toString(), Map.of("comment", "base"), 1024L),
          List.of(a.archive(), a.paxHeaders(), a.headerOffset()));
      assertEquals(
          List.of(files.get(2).toString(), Map.of(), 0L),
          List.of(b.archive(), b.paxHeaders(), b.headerOffset()));
      assertEquals("", stat(merged.getPath("d")).archive());
      assertEquals(
          List.of(false, true, false, false),
          merged.members().stream().map(TarEntry::isSuperseded).toList());
      assertEquals(
          Files.size(files.get(0)) + 1024 + Files.size(files.get(2)),
          Files.getFileStore(merged.getPath("/")).getTotalSpace());
      assertThrows(ReadOnlyFileSystemException.class, () -> Files.delete(merged.getPath("d/a")));
    }
    try (TarFileSystem none = TarFileSystems.merge(List.of())) {
      assertEquals(Map.of(), Trees.contents(none.getPath("/")));
    }
  }

  @Test
  void whiteoutsActOnLowerLayersOnly() throws IOException {
    assertEquals(
        "{a=2, d=/, d/new=2}",
        layered(
            new RawTar().file("a", "1").file("b/c", "1").file("d/old", "1"),
            new RawTar()
                .file("a", "2")
                .file(".wh.a", "")
                .file(".wh.b", "")
                .file("d/new", "2")
                .file("d/.wh..wh..opq", "")
                .file(".wh..wh.plnk/1", "")
                .file("none/.wh.x", "")));
  }

  @Test
  void whiteoutsStayInTheirDirectory() throws IOException {
    assertEquals(
        "{d=/, d/a=1, l=-> d}",
        layered(
            new RawTar().file("d/a", "1").symlink("l", "d"),
            new RawTar().file("d/.wh..", "").file("d/.wh...", "").file("d/.wh.", "")));
  }

  @Test
  void whiteoutsActThroughTheLinksThatAreThereAtTheirTurn() throws IOException {
    Supplier<RawTar> base = () -> new RawTar().file("d/a", "1").file("d/b", "1").symlink("l", "d");
    assertEquals("{d=/, d/b=1, l=-> d}", layered(base.get(), new RawTar().file("l/.wh.a", "")));
    assertEquals(
        "{d=/, d/c=2, l=-> d}",
        layered(base.get(), new RawTar().file("d/c", "2").file("l/.wh..wh..opq", "")));
    assertEquals(
        "{d=/, d/b=1, m=-> /l}",
        layered(base.get(), new RawTar().symlink("m", "/l").file("m/.wh.a", "").file(".wh.l", "")));
    // What overlayfs records when a directory replaces a link.
    assertEquals(
        "{d=/, d/a=1, d/b=1, l=/}",
        layered(base.get(), new RawTar().directory("l/").file("l/.wh..wh..opq", "")));
    assertEquals(
        "{d=/, d/a=1, d/b=1}",
        layered(base.get(), new RawTar().file(".wh.l", "").file("l/.wh.a", "")));
  }

  @Test
  void aLargeDirectoryGrowsWhileItsNamesAreRemoved() throws IOException {
    RawTar base = new RawTar();
    RawTar upper = new RawTar();
    Map<String, String> expected = new TreeMap<>();
    for (int i = 0; i < 300; i++) {
      base.file("f" + i, "1");
      upper.file(".wh.f" + i, "").file("f" + 2 * i / 3 * 2, "2");
      expected.put("f" + 2 * i / 3 * 2, "2");
    }
    assertEquals(expected.toString(), layered(base, upper));
  }

  @Test
  void writeToKeepsTheChildrenOfADirectoryTogether() throws IOException {
    List<Path> files =
        write(
            new RawTar().directory("d/").file("d/a", "1").file("e/a", "1").hardLink("e/h", "d/a"),
            new RawTar().file("d/b", "2").hardLink("d/h", "e/a").directory("d/"));
    Path flat = work.resolve("flat.tar");
    try (TarFileSystem merged = TarFileSystems.merge(files);
        OutputStream out = Files.newOutputStream(flat)) {
      merged.writeTo(out);
    }
    try (TarFileSystem copy = TarFileSystems.open(flat)) {
      assertEquals(
          List.of("d/ ", "d/a ", "d/b ", "d/h ", "e/a d/h", "e/h d/a"),
          copy.members().stream().map(member -> member.name() + " " + member.linkName()).toList());
    }
  }

  @Test
  void aHardLinkKeepsTheContentItWasBoundTo() throws IOException {
    assertEquals(
        "{a=3, b=1, d=x}",
        layered(
            new RawTar().file("a", "1").file("c", "x"),
            new RawTar().hardLink("b", "a").hardLink("d", "c").file(".wh.c", ""),
            new RawTar().file("a", "3")));
  }

  @Test
  void aLargeDirectoryShrinksAndGrowsAgain() throws IOException {
    RawTar base = new RawTar();
    RawTar upper = new RawTar();
    for (int i = 0; i < 100; i++) {
      base.file("f" + i, "");
      upper.file(".wh.f" + (i + 1), "");
    }
    assertEquals("{f0=, f5=new}", layered(base, upper.file("f5", "new")));
  }

  @Test
  void manyArchivesOfEveryKindAreReadFromSeveralThreadsWithFewDescriptors() throws Exception {
    List<String> suffixes = List.of(".tar", ".tar.gz", ".tar.zst", ".tar.gz", ".tar.bz2");
    TarOptions quick = TarOptions.defaults().withDurable(false).withCompressionLevel(1);
    try (FileSystem memory = Jimfs.newFileSystem()) {
      List<Path> shards = new ArrayList<>();
      for (int i = 0; i < 150; i++) {
        shards.add((i % 7 == 0 ? memory.getPath("") : work).resolve(i + suffixes.get(i % 5)));
        try (TarFileSystem shard = TarFileSystems.create(shards.get(i), quick)) {
          Files.write(shard.getPath("f" + i), content(i));
        }
      }
      ExecutorService threads = Executors.newFixedThreadPool(4);
      try (TarFileSystem merged = TarFileSystems.merge(shards);
          InputStream held = Files.newInputStream(merged.getPath("f1"))) {
        List<Callable<Boolean>> reads =
            new Random(1)
                .ints(600, 0, shards.size())
                .<Callable<Boolean>>mapToObj(
                    i ->
                        () ->
                            Arrays.equals(content(i), Files.readAllBytes(merged.getPath("f" + i))))
                .toList();
        for (Future<Boolean> same : threads.invokeAll(reads)) {
          assertTrue(same.get());
        }
        assertArrayEquals(content(1), held.readAllBytes());
        assertTrue(descriptors() <= 32);
      } finally {
        threads.shutdown();
      }
      assertEquals(0, descriptors());
    }
  }

  private static byte[] content(int shard) {
    return Trees.randomBytes(shard, shard == 1 ? 1_500_000 : 1000);
  }

  /** How many of this test's files are open, where the system tells. */
  private long descriptors() throws IOException {
    File[] all = Objects.requireNonNullElse(new File("/proc/self/fd").listFiles(), new File[0]);
    long count = 0;
    for (File descriptor : all) {
      count += descriptor.getCanonicalPath().startsWith(work.toRealPath().toString()) ? 1 : 0;
    }
    return count;
  }

  @Test
  void anArchiveThatChangesIsNotMisread() throws IOException {
    List<Path> files =
        write(
            IntStream.range(0, 80)
                .mapToObj(i -> new RawTar().file("f" + i, "old"))
                .toArray(RawTar[]::new));
    try (TarFileSystem merged = TarFileSystems.merge(files)) {
      for (int i : new int[] {79, 0}) {
        Files.write(files.get(i), new RawTar().file("other", "x".repeat(600)).end().bytes());
        String message =
            assertThrows(FileSystemException.class, () -> Files.readString(merged.getPath("f" + i)))
                .getMessage();
        assertTrue(message.startsWith(files.get(i) + ": the archive has changed"), message);
      }
    }
  }

  @Test
  void aFailureNamesItsArchiveAndLeavesNothingOpen() throws IOException {
    List<Path> files =
        write(new RawTar().file("a", ""), new RawTar().file("b", ""), new RawTar().file("c", ""));
    assertThrows(
        TarFormatException.class, () -> TarFileSystems.merge(files, LAYERS.withMaxEntries(2)));
    assertThrows(
        IllegalArgumentException.class, () -> TarFileSystems.merge(files, LAYERS.withIndex(true)));
    assertThrows(
        AccessDeniedException.class,
        () -> TarFileSystems.merge(files, LAYERS.withAccessMode(TarOptions.AccessMode.READ_WRITE)));
    Files.writeString(files.get(1), "text");
    assertEquals(
        files.get(1).toString(),
        assertThrows(TarFormatException.class, () -> TarFileSystems.merge(files)).getFile());
    Files.delete(files.get(1));
    assertThrows(NoSuchFileException.class, () -> TarFileSystems.merge(files));
    assertEquals(0, descriptors());
  }

  @Test
  void temporarySpaceHasOneLimit() throws IOException {
    TempSpace space = new LimitedSpace(TempSpace.MEMORY, 10);
    try (Store second = space.newStore()) {
      try (Store first = space.newStore()) {
        first.write(0, ByteBuffer.allocate(6));
        assertThrows(IOException.class, () -> second.write(0, ByteBuffer.allocate(6)));
      }
      second.write(0, ByteBuffer.allocate(10));
      assertEquals(10, second.size());
    }
  }

  @Test
  void extractionStaysContained() throws IOException {
    Path outside = Trees.write(work.resolve("outside"), "secret", "kept");
    List<Path> files =
        write(
            new RawTar().symlink("up", "../outside").symlink("absolute", outside.toString()),
            new RawTar()
                .file("up/a", "1")
                .file("absolute/secret", "1")
                .file("../outside/b", "1")
                .file("up/.wh.secret", ""));
    try (TarFileSystem merged = TarFileSystems.merge(files, LAYERS)) {
      TarFiles.extract(merged.getPath("/"), work.resolve("to"));
    }
    assertEquals(Map.of("secret", "kept"), Trees.contents(outside));
    assertEquals("1", Files.readString(work.resolve("to/up/a")));
  }

  @Test
  void extractionSparesTheArchivesThemselves() throws IOException {
    List<Path> files = write(new RawTar().file("1.tar", "x"), new RawTar().file("z", "z"));
    byte[] before = Files.readAllBytes(files.get(1));
    try (TarFileSystem merged = TarFileSystems.merge(files)) {
      TarFiles.extract(
          merged.getPath("/"),
          work,
          TreeOptions.defaults().withOverwrite(TreeOptions.Overwrite.REPLACE));
    }
    assertArrayEquals(before, Files.readAllBytes(files.get(1)));
    assertEquals("z", Files.readString(work.resolve("z")));
  }
}
