package io.github.tarfs.cli;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarFiles;
import io.github.tarfs.internal.base.Keys;
import io.github.tarfs.internal.base.NameCharset;
import io.github.tarfs.testing.Tools;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ReadingCommandsTest extends CommandTestBase {
  private static final String HOSTILE =
      "a\033[2J\n\\" + (char) 0x9b + (char) 0x202e + (char) 0xdce9 + "é";

  @ParameterizedTest
  @CsvSource({
    "a.tar, src/ top.txt",
    "a.tar!/, src/ top.txt",
    "-R a.tar, src/ src/A.java src/deep/ src/deep/B.java src/deep/c.md top.txt",
    "a.tar /src/, src/A.java src/deep/",
    "a.tar ./top.txt, top.txt",
    "a.tar!/src, A.java deep/",
    "a.tar!/src deep, deep/B.java deep/c.md",
    "a.tar!/src/A.java, src/A.java",
    "a.tar!/src/*.java, src/A.java",
    "a.tar src/*, src/A.java src/deep/",
    "-R a.tar src/**, src/A.java src/deep/ src/deep/B.java src/deep/c.md",
    "a.tar **/*.txt, top.txt",
    "a.tar src/**/*.java, src/A.java src/deep/B.java",
    "a.tar -g *.java -g top.*, src/A.java src/deep/B.java top.txt",
    "a.tar -g src/*.java, src/A.java"
  })
  void lists(String arguments, String expected) throws IOException {
    sample();
    assertEquals(expected.replace(' ', '\n') + "\n", ok("ls " + arguments));
  }

  @Test
  void aNameThatLooksLikeAGlobIsTakenLiterally() throws IOException {
    Trees.archive(file("a.tar"), "[a]", "brackets", "a", "plain");
    assertEquals("brackets", ok("cat a.tar [a]"));
    assertEquals("plain", ok("cat a.tar [ab]"));
  }

  @Test
  void theLongListingOfMembersIsGnuTars() throws IOException {
    Tools.require("tar", "mkfifo");
    Trees.write(file("t"), "file", "content");
    Files.createLink(file("t/hard"), file("t/file"));
    Files.createSymbolicLink(file("t/soft"), Path.of("file"));
    Files.setAttribute(file("t/file"), "unix:mode", 07654);
    Tools.run(directory, "mkfifo", "t/fifo");
    Tools.run(directory, "tar", "-cf", "a.tar", "t", "-C", "/", "dev/null");
    assertEquals(
        Tools.run(directory, "tar", "-tvf", "a.tar").replaceAll(" +", " "),
        ok("ls -al a.tar").replaceAll("(?m)^\\d+ +", "").replaceAll(" +", " "));
  }

  @Test
  void oldVersionsAreListedAndReadable() throws IOException {
    Trees.archive(file("a.tar"), "f", "one", "g", "other");
    Trees.archive(file("a.tar"), "f", "two");
    assertEquals("1 old f\n2     g\n3     f\n", ok("ls -a a.tar"));
    assertEquals("1 old f\n3     f\n", ok("ls -a a.tar f"));
    assertEquals("one", ok("cat a.tar --member 1"));
    assertEquals("two", ok("cat a.tar f"));
    fails(3, "no member 4 among 3", "cat a.tar --member 4");
  }

  @Test
  void pythonReadsTheJsonAndGetsExactNames() throws IOException {
    Trees.archive(file("a.tar"), HOSTILE + "\"", "12345");
    for (String command : List.of("ls --json a.tar", "ls --json -a a.tar", "stat --json a.tar *")) {
      Files.writeString(file("out.json"), ok(command + " -q"));
      String check =
          """
          import json, tarfile
          [ours], [theirs] = json.load(open('out.json')), tarfile.open('a.tar')
          print(ours['path'] == theirs.name, int(ours['mode'], 8) == theirs.mode, ours['size'], ours['type'])
          """;
      assertEquals("True True 5 file\n", Tools.run(directory, "python3", "-c", check), command);
    }
    assertEquals("[]\n", ok("ls -q --json a.tar -g none"));
  }

  @Test
  void controlCharactersAreEscapedEverywhere() throws IOException {
    try (TarFileSystem tar = TarFileSystems.create(file("a.tar"))) {
      Path link = Files.createSymbolicLink(tar.getPath(HOSTILE), tar.getPath(HOSTILE));
      Files.setAttribute(
          link,
          "owner:owner",
          tar.getUserPrincipalLookupService().lookupPrincipalByName("\033c"),
          NOFOLLOW_LINKS);
    }
    assertEquals("a\\x1b[2J\\n\\\\\\u009b\\u202e\\xe9é\n", ok("ls -q a.tar"));
    Shell.Terminals terminal = new Shell.Terminals(true, true, false);
    for (String line :
        List.of(
            "ls -l a.tar",
            "ls -al a.tar",
            "ls -0 a.tar",
            "ls --json a.tar",
            "stat a.tar *",
            "cat a.tar *",
            "extract -v a.tar -C out",
            "ls " + HOSTILE,
            "ls a.tar --" + HOSTILE,
            HOSTILE)) {
      Run run = run(terminal, new byte[0], line.split(" ", -1));
      String shown = run.out() + run.err();
      assertTrue(shown.contains("[2J"), line + ": " + shown);
      assertTrue(shown.replace("\n", "").codePoints().noneMatch(Keys::isUnsafe), line);
    }
    assertEquals(HOSTILE + "\0", NameCharset.UTF8.decode(run("ls -0 a.tar").bytes()));
  }

  @Test
  void statDescribesALinkOrWhatItLeadsTo() throws IOException {
    try (TarFileSystem tar = TarFileSystems.open(sample())) {
      Files.createSymbolicLink(tar.getPath("link"), tar.getPath("top.txt"));
    }
    assertTrue(ok("stat a.tar link").contains("\nlinkName:     top.txt\n"));
    assertTrue(
        ok("stat -L a.tar!/link")
            .startsWith("path:         link\ntype:         file\nsize:         3\n"));
  }

  @Test
  void aLinkToADirectoryIsEnteredUnlessDescribed() throws IOException {
    try (TarFileSystem tar = TarFileSystems.open(sample())) {
      Files.createSymbolicLink(tar.getPath("link"), tar.getPath("src"));
    }
    assertEquals("A.java\ndeep/\n", ok("ls a.tar!/link"));
    assertTrue(ok("ls -l a.tar!/link").endsWith(" link -> src\n"));
  }

  @Test
  void readsNestedArchivesAndStandardInput() throws IOException {
    Files.createDirectory(file("odd!"));
    try (TarFileSystem outer = TarFileSystems.create(file("odd!/a.tar"))) {
      Trees.archive(outer.getPath("/b.tar.gz"), "d!/f", "inner");
    }
    assertEquals("inner", ok("cat odd!/a.tar!/b.tar.gz!/d!/f"));
    assertEquals("inner", ok("cat odd!/a.tar!/b.tar.gz d!/f"));
    assertEquals("d!/\n", ok("ls odd!/a.tar!/b.tar.gz!/"));
    assertEquals("b.tar.gz\n", ok("ls odd!/a.tar!/b.tar.gz"));
    byte[] archive = Files.readAllBytes(file("odd!/a.tar"));
    assertEquals("b.tar.gz\n", pipe(archive, "ls -").out());
    assertEquals("inner", pipe(archive, "cat -!/b.tar.gz!/d!/f").out());
  }

  @Test
  void extractsAllOrSome() throws IOException {
    Path archive = sample();
    ok("extract a.tar -C all");
    assertEquals(Trees.contentsOfArchive(archive), Trees.contents(file("all")));
    assertEquals("top.txt\n", ok("extract -v a.tar src/../top.txt"));
    assertEquals("top", Files.readString(file("top.txt")));
    ok("extract a.tar!/src/deep -C one");
    ok("extract a.tar **/deep/* --strip-components 2 -C two");
    ok("extract a.tar!/src/deep/* --strip-components 2 -C three");
    for (String into : List.of("one", "two", "three")) {
      assertEquals(Map.of("B.java", "b", "c.md", "c"), Trees.contents(file(into)), into);
    }
    ok("extract a.tar --exclude deep --exclude *.txt -C four");
    assertEquals(Map.of("src", "/", "src/A.java", "a"), Trees.contents(file("four")));
    ok("extract a.tar!/src/A.java -C five");
    assertEquals(Map.of("A.java", "a"), Trees.contents(file("five")));
  }

  @Test
  void extractSaysWhatItLeftOut() throws IOException {
    try (TarFileSystem tar = TarFileSystems.open(sample())) {
      TarFiles.createFifo(tar.getPath("fifo"));
    }
    Trees.write(file("out"), "top.txt", "mine");
    Run run = run("extract a.tar -C out --overwrite keep");
    assertEquals(5, run.status());
    assertTrue(run.err().matches("tarfs: /?fifo: .*\n"), run.err());
    assertEquals("mine", Files.readString(file("out/top.txt")));
    assertEquals("a", Files.readString(file("out/src/A.java")));
  }

  @Test
  void verifyTellsSoundFromOddFromDamaged() throws IOException {
    byte[] plain = Files.readAllBytes(Trees.archive(file("a.tar"), "f", "x", "g", "y"));
    assertEquals("a.tar: OK, 2 members, 2 B\n", ok("verify a.tar").replace(directory + "/", ""));
    assertEquals(5, pipe(Arrays.copyOf(plain, 1024), "verify -").status());
    Files.write(file("cut.tar"), Arrays.copyOf(plain, 1536));
    fails(4, "salvage", "verify cut.tar");
    assertEquals("f\n", run("ls --salvage cut.tar").out());
    assertEquals(5, run("extract --salvage cut.tar -C saved").status());

    byte[] gzip = Files.readAllBytes(Trees.archive(file("a.tgz"), "f", "x"));
    ok("index a.tgz");
    gzip[gzip.length - 6] ^= 1;
    Files.write(file("a.tgz"), gzip);
    fails(4, "a.tgz", "verify a.tgz");
  }

  @Test
  void aSavedIndexIsKeptUpOnceItExists() throws IOException {
    sample();
    Path index = file("a.tar.tarfs-index");
    ok("ls a.tar");
    assertFalse(Files.exists(index));
    assertTrue(ok("index a.tar").contains("a.tar.tarfs-index: 6 members"));
    Files.writeString(index, "spoilt");
    ok("ls a.tar --no-index");
    assertEquals(6, Files.size(index));
    assertEquals("top", ok("cat a.tar top.txt"));
    assertTrue(Files.size(index) > 6);
    fails(1, "could not be saved", "index -q a.tar --index missing/i");
    fails(2, "a file of its own", "index -");
  }

  @ParameterizedTest
  @CsvSource({
    "3, No such file or directory, ls missing.tar",
    "3, tarfs: nope: No such file or directory, cat a.tar top.txt nope",
    "3, *.c: nothing matches, extract a.tar *.c -C out",
    "3, b.tar: No such file, ls a.tar!/b.tar!/",
    "1, src: Is a directory, cat a.tar src",
    "4, not a tar archive, ls a.tar!/top.txt!/",
    "4, directory, ls .",
    "4, --max-entries, ls a.tar --max-entries 2",
    "2, encoding, ls a.tar --encoding klingon",
    "2, bad pattern, ls a.tar src/[",
    "2, name a file, cat a.tar",
    "2, src is not an archive, verify a.tar!/src",
    "2, choose one, ls -l --json a.tar",
    "2, tarfs ls --help, ls --nope a.tar",
    "2, ARCHIVE, ls",
    "2, did you mean, unpack a.tar"
  })
  void failuresAreOneLineAndAStatus(int status, String message, String line) throws IOException {
    sample();
    fails(status, message, line);
  }

  @Test
  void everyCommandHasHelpThatFitsATerminal() {
    String overview = ok("--help");
    for (String name : Commands.NAMES) {
      String help = ok("help " + name);
      assertEquals(help, ok(name + " -h"));
      assertTrue(help.contains("Examples:\n  tarfs " + name), help);
      assertTrue(overview.contains("\n  " + name + " "), name);
      assertTrue(help.lines().allMatch(line -> line.length() <= 80), help);
    }
    assertTrue(ok("--version").startsWith("tarfs "));
    assertEquals(2, run(Shell.Terminals.NONE, new byte[0]).status());
  }

  @Test
  void bashCompletesCommandsAndOptions() throws IOException {
    Files.writeString(file("completion"), ok("completion"));
    String script =
        """
        source completion
        compopt() { :; }
        try() { COMP_WORDS=("$@") COMP_CWORD=$(($# - 1)) COMP_LINE="$*"; _complete_tarfs; echo $COMPREPLY; }
        try tarfs ext
        try tarfs ls --js
        """;
    assertEquals("extract\n--json\n", Tools.run(directory, "bash", "-c", script));
  }
}
