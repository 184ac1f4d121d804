package io.github.tarfs.internal.transfer;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarFiles;
import io.github.tarfs.TreeOptions;
import io.github.tarfs.TreeResult;
import io.github.tarfs.entry.TarFormatException;
import io.github.tarfs.testing.Archives;
import io.github.tarfs.testing.Crew;
import io.github.tarfs.testing.RawTar;
import io.github.tarfs.testing.Trees;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.SequenceInputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.apache.commons.io.input.BrokenInputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What is in the destination, and what others put there, outlasts an extraction or its failure. */
class UnpackLosesNothingTest {
  @TempDir Path temp;

  /** Unpacks in one pass, or opens the archive and walks it. */
  private static TreeResult extract(boolean onePass, byte[] archive, Path to) throws IOException {
    if (onePass) {
      return TarFiles.unpack(new ByteArrayInputStream(archive), to);
    }
    try (TarFileSystem tar = TarFileSystems.open(archive)) {
      return TarFiles.extract(tar.getPath("/"), to);
    }
  }

  /** After 300 files, a small one is in the hands of another thread. */
  @ParameterizedTest
  @CsvSource({"0, 2000", "0, 600000", "300, 2000"})
  void aCutMemberLeavesWhatItWasToReplace(int filesBefore, int size) throws IOException {
    RawTar tar = new RawTar();
    IntStream.range(0, filesBefore).forEach(i -> tar.file("other/" + i, ""));
    byte[] replacing = tar.file("f", "n".repeat(size)).bytes();
    byte[] replacingItsOwn = tar.file("f", "m".repeat(size)).bytes();

    Path out = Trees.write(temp.resolve("file"), "f", "old");
    unpackCut(replacing, out);
    assertEquals("old", Files.readString(out.resolve("f")));
    unpackCut(replacingItsOwn, out);
    assertEquals("n".repeat(size), Files.readString(out.resolve("f")));

    out = Files.createDirectories(temp.resolve("directory/f")).getParent();
    unpackCut(replacing, out);
    assertTrue(Files.isDirectory(out.resolve("f")));
  }

  private static void unpackCut(byte[] archive, Path to) throws IOException {
    InputStream cut = new ByteArrayInputStream(archive, 0, archive.length - 1000);
    assertThrows(TarFormatException.class, () -> TarFiles.unpack(cut, to));
    assertEquals(
        List.of("f"), Archives.names(to).stream().filter(name -> !name.equals("other")).toList());
  }

  @Test
  void aCutMemberLeavesTheDirectoryThatItWasToSupersede() throws IOException {
    unpackCut(new RawTar().file("f/inner", "kept").file("f", "x".repeat(2000)).bytes(), temp);
    assertEquals("kept", Files.readString(temp.resolve("f/inner")));
  }

  @ParameterizedTest
  @ValueSource(ints = {3, 500})
  void theWholeFilesBeforeABrokenConnectionStay(int whole) throws IOException {
    String[] names = IntStream.range(1000, 1600).mapToObj(i -> "f" + i).toArray(String[]::new);
    byte[] tar = Archives.tar(512, names);
    IOException reset = new IOException("Connection reset");
    InputStream in =
        new SequenceInputStream(
            new ByteArrayInputStream(tar, 0, whole * 1024 + 700),
            new BrokenInputStream(() -> reset));
    assertSame(reset, assertThrows(IOException.class, () -> TarFiles.unpack(in, temp)));
    assertEquals(new TreeMap<>(Archives.tree(tar)).headMap(names[whole]), Archives.tree(temp));
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void jobsMayMakeTheDestinationAndTheSameNamesAtOnce(boolean onePass) throws Exception {
    int jobs = 4;
    RawTar common = new RawTar().directory("./").directory("d/").file("d/small", "same");
    common
        .file("implied/deep/large", "x".repeat(300_000))
        .symlink("l", "d")
        .hardLink("h", "d/small");
    byte[] archive = common.end().bytes();
    extract(onePass, archive, temp.resolve("alone"));
    Map<String, String> expected = Trees.contents(temp.resolve("alone"));
    for (int round = 0; round < Integer.getInteger("tarfs.rounds", 15); round++) {
      Path out = temp.resolve(round + "/new/out");
      CyclicBarrier start = new CyclicBarrier(jobs);
      Crew.PLATFORM.run(
          jobs,
          job -> {
            start.await(1, TimeUnit.MINUTES);
            assertEquals(List.of(), extract(onePass, archive, out).skipped());
          });
      assertEquals(expected, Trees.contents(out));
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {10, 600_000})
  void aFileThatAnotherJobMakesInOurNewDirectoryIsReplacedOrKeptAsAsked(int size)
      throws IOException {
    byte[] archive =
        new RawTar().directory("d/").file("d/e", "").file("d/f", "x".repeat(size)).end().bytes();
    for (TreeOptions.Overwrite policy :
        List.of(TreeOptions.Overwrite.REPLACE, TreeOptions.Overwrite.KEEP)) {
      Path out = temp.resolve(policy.name());
      TreeOptions.Filter otherJob =
          (source, attributes) -> {
            if (attributes.isRegularFile()) {
              Files.writeString(out.resolve("d/" + source.getFileName()), "theirs");
            }
            return true;
          };
      TarFiles.unpack(
          new ByteArrayInputStream(archive),
          out,
          TreeOptions.defaults().withOverwrite(policy).withFilter(otherJob));
      assertEquals(
          policy == TreeOptions.Overwrite.KEEP ? "theirs" : "x".repeat(size),
          Files.readString(out.resolve("d/f")));
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  @EnabledOnOs(OS.LINUX)
  void directoriesKeepTheSetgidBitThatTheDiskGaveThem(boolean onePass) throws IOException {
    Files.setAttribute(temp, "unix:mode", 02775);
    Files.createDirectory(temp.resolve("old"));
    RawTar tar = new RawTar();
    for (String name : List.of("old/", "new/", "new/below/")) {
      tar.member('5', name, "", block -> RawTar.put(block, 100, "0000700"));
    }
    extract(onePass, tar.file("implied/f", "").end().bytes(), temp);
    for (String name : List.of("old", "new", "new/below", "implied")) {
      int mode = (int) Files.getAttribute(temp.resolve(name), "unix:mode");
      assertEquals(02000, mode & 07000, name);
      assertTrue(name.equals("implied") || (mode & 0777) == 0700, name);
    }
  }
}
