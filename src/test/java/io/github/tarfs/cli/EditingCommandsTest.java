package io.github.tarfs.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.testing.Tools;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class EditingCommandsTest extends CommandTestBase {
  @ParameterizedTest
  @ValueSource(strings = {"a.tar", "a.tar.gz", "a.tar.bz2", "a.tar.xz"})
  void addCreatesAndThenAppends(String name) throws IOException {
    Trees.write(file("t"), "src/f", "one", "src/d/g", "two", "h", "three");
    Files.createSymbolicLink(file("t/src/link"), Path.of("f"));
    ok("add " + name + " -C t src");
    assertEquals("h\n", ok("add -v " + name + " -C t h"));
    Trees.assertEveryReaderFinds(Trees.contents(file("t")), file(name));
  }

  @Test
  void namesAreThoseOfGnuTar() throws IOException {
    Tools.require("tar");
    Trees.write(directory, "w/in/f", "f", "w/g", "g", "up/h", "h", "abs", "abs");
    String arguments = "-C w ./in/ in/../g ../up " + file("abs");
    Run run = run("add ours.tar " + arguments);
    assertEquals(0, run.status(), run.err());
    assertTrue(run.err().contains("without the leading '../'\n"), run.err());
    Tools.attempt(directory, Map.of(), (Object[]) ("tar -cf gnu.tar " + arguments).split(" ", -1));
    assertEquals(
        Trees.contentsOfArchive(file("gnu.tar")), Trees.contentsOfArchive(file("ours.tar")));
  }

  @Test
  void addLeavesOutTheArchiveAndWhatIsExcluded() throws IOException {
    Trees.write(directory, "f", "f", "d/x.o", "o", "d/build/y", "y", "build/z", "z");
    assertEquals(0, run("add a.tar . --exclude *.o --exclude d/build").status());
    assertEquals(
        Map.of("f", "f", "d", "/", "build", "/", "build/z", "z"),
        Trees.contentsOfArchive(file("a.tar")));
  }

  @Test
  void changesReachNestedArchives() throws IOException {
    Trees.write(directory, "f", "f", "g", "g");
    ok("add a.tar!/lib/b.tgz!/docs f g");
    ok("mv a.tar!/lib/b.tgz docs/f moved");
    ok("rm a.tar!/lib/b.tgz!/docs/g");
    assertEquals(0, run("compact a.tar!/lib/b.tgz").status());
    Path outer = Trees.extract(Trees.EXTRACTORS.get(0), file("a.tar"));
    Trees.assertEveryReaderFinds(Map.of("docs", "/", "moved", "f"), outer.resolve("lib/b.tgz"));
  }

  @Test
  void standardStreamsCarryFilesAndArchives() throws IOException {
    Trees.write(directory, "f", "f", "g", "g");
    assertEquals(0, pipe("piped".getBytes(UTF_8), "add a.tar - --name d/in").status());
    assertEquals(Map.of("d", "/", "d/in", "piped"), Trees.contentsOfArchive(file("a.tar")));

    Run packed = run("add - -v f g --compression gzip");
    assertEquals("f\ng\n", packed.err());
    assertEquals(0x1f, packed.bytes()[0]);
    Files.write(file("b.tgz"), pipe(pipe(packed.bytes(), "rm - f").bytes(), "mv - g h").bytes());
    Trees.assertEveryReaderFinds(Map.of("h", "g"), file("b.tgz"));

    Run refused = run(new Shell.Terminals(true, true, false), new byte[0], "add", "-", "f");
    assertEquals(2, refused.status());
    assertEquals("", refused.out());
  }

  @Test
  void rmDeletesEveryVersion() throws IOException {
    Trees.archive(sample(), "top.txt", "again");
    ok("rm -rf a.tar top.txt src/deep src/deep/c.md missing");
    assertEquals(List.of("src/", "src/A.java"), Trees.memberNames(file("a.tar")));
  }

  @Test
  void rmDeletesALinkAndNotWhatItLeadsTo() throws IOException {
    Map<String, String> before = Trees.contentsOfArchive(sample());
    try (TarFileSystem tar = TarFileSystems.open(file("a.tar"))) {
      Files.createSymbolicLink(tar.getPath("link"), tar.getPath("src"));
    }
    ok("rm -r a.tar link/");
    assertEquals(before, Trees.contentsOfArchive(file("a.tar")));
  }

  @Test
  void mvRenamesMovesAndReplaces() throws IOException {
    sample();
    ok("mv a.tar **/*.java java/");
    ok("mv a.tar src/deep new/name");
    ok("mv -f a.tar top.txt java/A.java");
    assertEquals(
        "java/\njava/A.java\njava/B.java\nnew/\nnew/name/\nnew/name/c.md\nsrc/\n",
        ok("ls -R a.tar"));
    assertEquals("top", ok("cat a.tar java/A.java"));
  }

  @Test
  void mvTakesADirectoryAlongWithWhatMatchesInIt() throws IOException {
    sample();
    ok("mv a.tar src/** .");
    assertEquals("A.java\ndeep/\ndeep/B.java\ndeep/c.md\nsrc/\ntop.txt\n", ok("ls -R a.tar"));
  }

  @Test
  void compactDropsOldVersions() throws IOException {
    Trees.archive(Trees.archive(file("a.tar"), "f", "one"), "f", "two");
    assertTrue(run("compact a.tar").err().endsWith("dropped 1 superseded member\n"));
    assertEquals(List.of("f"), Trees.memberNames(file("a.tar")));
    assertEquals("two", ok("cat a.tar f"));
  }

  @Test
  void reproducibleIgnoresOrderAndTimes() throws IOException {
    Trees.write(directory, "f", "f", "g", "g");
    ok("add --reproducible a.tgz f g");
    Files.setLastModifiedTime(file("f"), FileTime.fromMillis(0));
    ok("add --reproducible b.tgz g f");
    assertEquals(-1, Files.mismatch(file("a.tgz"), file("b.tgz")));
  }

  /** Most of these fail after they have changed something. */
  @ParameterizedTest
  @CsvSource({
    "3, missing: No such file, add new.tar f missing",
    "3, missing: No such file, add a.tar f missing",
    "1, top.txt, add a.tar f top.txt --overwrite fail",
    "1, top.txt, add a.tar!/in.tgz!/ f top.txt --overwrite fail",
    "1, f: File exists, add new.tgz f - --name f --overwrite fail",
    "1, f: File exists, add new.tar!/d/new.tgz!/ f - --name f --overwrite fail",
    "1, f: File exists, add a.tar!/d/new.tgz!/ f - --name f --overwrite fail",
    "1, does not write, add new.tar.lz4 f",
    "4, not a tar archive, add top.txt f",
    "2, --name, add new.tar -",
    "3, No such file, rm missing.tar f",
    "3, nope, rm a.tar top.txt nope",
    "1, use -r, rm a.tar top.txt src",
    "2, root, rm -r a.tar .",
    "2, root, mv a.tar . d/",
    "2, root, rm -r a.tar src/..",
    "2, name the entries, rm -r a.tar",
    "2, empty, 'rm -rf a.tar '",
    "1, -f replaces, mv a.tar top.txt src/A.java",
    "1, Not a directory, mv a.tar top.txt src/A.java file",
    "1, into itself, mv a.tar top.txt src src/deep",
    "1, two sources, mv -f a.tar!/in.tgz top.txt d/top.txt new/",
    "1, salvage, rm --salvage a.tar top.txt"
  })
  void aFailureChangesNothing(int status, String message, String line) throws IOException {
    try (TarFileSystem tar = TarFileSystems.open(sample())) {
      Trees.archive(tar.getPath("/in.tgz"), "top.txt", "inner", "d/top.txt", "other");
    }
    Trees.write(directory, "f", "f", "top.txt", "not an archive");
    fails(status, message, line);
  }
}
