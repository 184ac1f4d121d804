package io.github.tarfs.cli;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.testing.RawTar;
import io.github.tarfs.testing.Tools;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The flags and commands that carry GNU tar's names do what they do there. */
class TarHabitsTest extends CommandTestBase {
  private List<String> stored(String archive) throws IOException {
    return Tools.run(directory, "tar", "tf", archive).lines().toList();
  }

  private String mode(String name) throws IOException {
    return Integer.toOctalString((Integer) Files.getAttribute(file(name), "unix:mode") & 07777);
  }

  @Test
  void createReplacesWhateverIsThere() throws IOException {
    Trees.write(directory, "d/f", "1", "g", "2", "a.tgz", "no archive");
    ok("create a.tgz d");
    assertEquals(List.of("d/", "d/f"), stored("a.tgz"));
    assertEquals(0, pipe(new byte[] {'3'}, "create a.tgz g - --name in").status());
    assertEquals(Map.of("g", "2", "in", "3"), Trees.contentsOfArchive(file("a.tgz")));
    fails(3, "missing", "create a.tgz missing");
    fails(2, "add writes inside", "create a.tgz!/x g");
  }

  @Test
  void levelsAreTheFormatsOwn() throws IOException {
    Trees.write(
        directory,
        "f",
        IntStream.range(0, 50_000)
            .mapToObj(Integer::toString)
            .collect(Collectors.joining(" line\n")));
    ok("create fast.tgz --level 1 f");
    ok("create best.tgz --level 9 f");
    assertTrue(Files.size(file("best.tgz")) < Files.size(file("fast.tgz")));
    fails(2, "--level", "create bad.tgz --level 10 f");
  }

  @Test
  void aLinkIsFollowedByADotOrByTheFlag() throws IOException {
    Trees.write(directory, "v1/f", "1");
    Files.createSymbolicLink(file("current"), Path.of("v1"));
    ok("add dot.tar current/.");
    assertEquals(List.of("current/", "current/f"), stored("dot.tar"));
    Files.createSymbolicLink(file("v1/g"), Path.of("f"));
    Files.createSymbolicLink(file("v1/loop"), Path.of("."));
    Files.createSymbolicLink(file("v1/nowhere"), Path.of("none"));
    for (int round = 0; round < 2; round++) {
      Run run = run("add all.tar --dereference current");
      assertEquals(5, run.status());
      assertTrue(
          run.err().matches("(?s).*loop: it leads back.*nowhere: this link leads nowhere.*"),
          run.err());
      assertEquals(
          Map.of("current", "/", "current/f", "1", "current/g", "1"),
          Trees.contentsOfArchive(file("all.tar")));
    }
  }

  @Test
  void aListGivesExactlyItsEntriesInItsOrder() throws IOException {
    Trees.write(directory, "p/z", "1", "q/a b", "2", "p/d/unlisted", "3", "p/a", "4");
    List<String> names = List.of("p/z", "q/a b", "p/d/", "p/a", "q/");
    assertEquals(
        0,
        pipe(
                String.join("\0", names).getBytes(StandardCharsets.UTF_8),
                "add a.tar --null --files-from -")
            .status());
    assertEquals(names, stored("a.tar"));
    Files.writeString(file("list"), "p/a\np/d\n");
    ok("extract a.tar -C out -T list");
    assertEquals(Map.of("p", "/", "p/d", "/", "p/a", "4"), Trees.contents(file("out")));
    ok("create b.tar -T list --exclude p");
    assertEquals(List.of(), stored("b.tar"));
    fails(2, "either", "add a.tar p -T list");
  }

  @ParameterizedTest
  @ValueSource(strings = {"a.tar", "a.tar.gz"})
  void aListAddsNoParentsToAnyArchive(String archive) throws IOException {
    Trees.write(directory, "first", "0", "p/d/z", "1", "q/a", "2", "p/a", "3");
    String absolute = file("q/a").toString();
    Files.write(file("list"), List.of("p/d/z", absolute, "p/a", "p"));
    ok("add " + archive + " first");
    ok("add -q " + archive + " -T list");
    assertEquals(
        archive.endsWith(".gz")
            ? List.of("first", "p/", "p/d/z", "p/a", absolute.substring(1))
            : List.of("first", "p/d/z", absolute.substring(1), "p/a", "p/"),
        stored(archive));
    ok("create -q " + archive + " -T list");
    assertEquals(List.of("p/d/z", absolute.substring(1), "p/a", "p/"), stored(archive));
  }

  @Test
  void whatCannotBeReadCanBePassedOver() throws IOException {
    Trees.write(directory, "d/a", "1", "d/z", "2");
    // Not even root can read this file.
    Path unreadable = Path.of("/proc/sys/vm/drop_caches");
    Tools.need(Files.exists(unreadable), "there is no /proc");
    Run run = run("add a.tar --ignore-failed-read d missing");
    assertEquals(5, run.status());
    assertEquals(List.of("d/", "d/a", "d/z"), stored("a.tar"));
    Files.createSymbolicLink(file("d/m"), unreadable);
    assertEquals(1, run("create b.tar --dereference d").status());
    run = run("create b.tar --dereference --ignore-failed-read d");
    assertEquals(5, run.status());
    assertTrue(run.err().contains("d/m: it cannot be read"), run.err());
    assertEquals(List.of("d/", "d/a", "d/z"), stored("b.tar"));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "node_modules",
        "*/node_modules/*",
        "build/tmp",
        "*.o",
        "p/a",
        "a/*/i",
        "[a-b]",
        "[!a-o]*",
        "?",
        "\\[x]",
        "[[:digit:]]*",
        "uild",
        "./p/keep"
      })
  void unanchoredPatternsMatchAsInGnuTar(String pattern) throws IOException {
    Trees.write(
        file("in"),
        "p/a/b/node_modules/i",
        "",
        "p/a/build/tmp/t",
        "",
        "p/keep",
        "",
        "p/x.o/y",
        "",
        "p/[x]",
        "",
        "p/7up",
        "",
        "node_modules/j",
        "");
    Tools.run(
        directory, "tar", "cf", "gnu.tar", "--exclude", pattern, "-C", "in", "p", "node_modules");
    ok("add a.tar --no-anchored --exclude " + pattern + " -C in p node_modules");
    assertEquals(Set.copyOf(stored("gnu.tar")), Set.copyOf(stored("a.tar")));
  }

  @Test
  void patternsSeeNamesAsTheyWereTyped() throws IOException {
    Trees.write(directory, "src/secret", "1", "src/open", "2", "sub/f", "");
    for (String name : List.of("./src", file("src").toString(), "../src -C sub")) {
      run(
          "create a.tar "
              + name
              + " --no-anchored --exclude "
              + name.split(" ", -1)[0]
              + "/secret");
      assertEquals(
          List.of("open"),
          stored("a.tar").stream()
              .filter(member -> !member.endsWith("/"))
              .map(member -> member.replaceAll(".*/", ""))
              .toList(),
          name);
    }
    Tools.run(directory, "tar", "cf", "dot.tar", "./src");
    ok("extract dot.tar!/ -C out --no-anchored --exclude */src/secret");
    ok("extract dot.tar -C out --no-anchored --exclude */src/secret");
    ok("extract dot.tar -C out --no-anchored --exclude ./src/secret");
    assertEquals(Map.of("src", "/", "src/open", "2"), Trees.contents(file("out")));
  }

  @Test
  void aLinkThatWasKeptStaysWhenItsDirectoryComesLate() throws IOException {
    Files.write(
        file("a.tar"),
        new RawTar().file("lib/a", "1").directory("lib/").file("lib/b", "2").end().bytes());
    Files.createSymbolicLink(Files.createDirectory(file("out")).resolve("lib"), Path.of("usr"));
    assertEquals(5, run("extract a.tar -C out").status());
    assertTrue(Files.isSymbolicLink(file("out/lib")));
  }

  @Test
  void aPipeKeepsALargeStrippedFileForItsLinks() throws IOException {
    String content = "0123456789".repeat(500_000);
    assertEquals(
        0,
        pipe(
                new RawTar().file("big", content).hardLink("d/link", "big").end().bytes(),
                "extract - -C out --strip-components 1")
            .status());
    assertEquals(content, Files.readString(file("out/link")));
  }

  @Test
  void aChangedZipEntryIsDamage() throws IOException {
    try (FileSystem zip =
        FileSystems.newFileSystem(file("a.zip"), Map.of("create", true, "noCompression", true))) {
      Files.writeString(zip.getPath("f"), "content");
    }
    Files.writeString(
        file("a.zip"),
        Files.readString(file("a.zip"), StandardCharsets.ISO_8859_1).replace("content", "changed"),
        StandardCharsets.ISO_8859_1);
    fails(4, "checksum", "cat a.zip!/f");
  }

  @Test
  void noErrorShowsASecret() {
    for (List<String> line :
        List.of(
            List.of("ls", "tar:http://u:SECRET@127.0.0.1/a.tar?t=SECRET!/"),
            List.of("tf", "a.tar", "--header", "Authorization: Bearer SECRET"),
            List.of("ls", "a.tar", "--headers=X-Key: SECRET"))) {
      Run run = run(Shell.Terminals.NONE, new byte[0], line.toArray(String[]::new));
      assertTrue(run.status() > 0 && !run.err().contains("SECRET"), run.err());
    }
  }

  @Test
  void openModesAreNamedOrMasked() throws IOException {
    Trees.write(directory, "d/f", "1");
    Tools.run(directory, "tar", "cf", "a.tar", "--mode=0777", "d");
    Run run = run("extract a.tar -C kept");
    assertEquals(0, run.status());
    assertEquals(
        1, run.err().lines().filter(line -> line.contains("--no-same-permissions")).count());
    assertEquals("777", mode("kept/d/f"));
    ok("extract a.tar -p -C trusted");
    ok("extract a.tar --no-same-permissions -C masked");
    Files.createDirectory(file("new"));
    assertEquals(List.of(mode("new"), mode("new")), List.of(mode("masked/d"), mode("masked/d/f")));
  }

  @Test
  void anAttributeThatIsNotKeptIsReported() throws IOException {
    Files.write(
        file("a.tar"),
        new RawTar()
            .pax('x', "SCHILY.xattr.security.capability=x")
            .file("ping", "1")
            .end()
            .bytes());
    ok("extract a.tar -C plain");
    Run run = run("extract a.tar --xattrs -C out");
    assertEquals(5, run.status());
    assertTrue(run.err().contains("ping: the attribute security.capability"), run.err());
  }

  @Test
  void aZipCanBeEnteredButNotChanged() throws IOException {
    try (FileSystem zip = FileSystems.newFileSystem(file("a.conda"), Map.of("create", true))) {
      Files.copy(sample(), zip.getPath("pkg.tar"));
      Files.writeString(zip.getPath("about"), "text");
    }
    assertEquals("top", ok("cat a.conda!/pkg.tar!/top.txt"));
    assertEquals("about\npkg.tar\n", ok("list a.conda!/"));
    ok("add outer.tar a.conda");
    assertEquals("text", ok("cat outer.tar!/a.conda!/about"));
    fails(3, "none", "cat a.conda!/none.tar!/f");
    fails(4, "NAME!/ enters a zip", "ls a.conda");
    fails(1, "only reads", "rm a.conda!/pkg.tar top.txt");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      value = {
        "xzf a.tgz | extract a.tgz",
        "-tvf a.tar | ls -lR a.tar",
        "czf a.tgz src it's | create a.tgz src 'it'\\''s'",
        "-c -z -f out src | create --compression gzip out src",
        "xf a.tar -C dest --strip-components=1 | extract a.tar -C dest --strip-components=1",
        "--extract --file=a.tar | extract a.tar",
        "xf a.tar --wildcards *.o --acls | extract a.tar '*.o'  # tarfs extract has no --acls",
        "xmf a.tar --owner 0 | extract --touch a.tar --owner 0",
        "cf a.tar --no-recursion -T list | create a.tar -T list",
        "cf a.tar a -C y b | create a.tar -C DIR PATH...  # and tarfs add for each further -C,"
            + " since one applies to all paths",
        "rvf a.tar --exclude *.o src | add -v --no-anchored a.tar --exclude '*.o' src"
      })
  void tarsOwnOptionsAreAnsweredWithTheCommand(String typed, String meant) {
    Run run = run(typed);
    assertEquals(2, run.status());
    assertTrue(run.err().endsWith("run: tarfs " + meant + "\n"), run.err());
  }

  @Test
  void messagesNameFlags() throws IOException {
    byte[] bytes = Files.readAllBytes(sample());
    fails(4, "more than --max-entries = 1", "ls a.tar --max-entries 1");
    Files.write(file("cut.tar"), Arrays.copyOf(bytes, 1100));
    fails(4, "; --salvage opens", "ls cut.tar");
    Trees.write(directory, "f", "1");
    Run run = run("add a.tar --compression xz f");
    assertEquals(0, run.status());
    assertTrue(run.err().contains("--compression is only for a new archive"), run.err());
    ok("add a.tar --compression none f");
  }
}
