package io.github.tarfs.internal.transfer;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarFiles;
import io.github.tarfs.TarOptions;
import io.github.tarfs.TreeOptions;
import io.github.tarfs.TreeResult;
import io.github.tarfs.entry.EntryType;
import io.github.tarfs.internal.base.NameCharset;
import io.github.tarfs.testing.Corpus;
import io.github.tarfs.testing.Manifest;
import io.github.tarfs.testing.Tools;
import io.github.tarfs.testing.Trees;
import java.io.File;
import java.io.IOException;
import java.net.URI;
import java.net.URLDecoder;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Trees go in and come out as they do with GNU tar. */
@EnabledOnOs(OS.LINUX)
class TreeFidelityTest {
  private static final String MAKE_TREE =
      """
      set -e
      latin=$(printf 'caf\\351'); utf8=$(printf 'gr\\303\\274n')
      mkdir -p tree/bin tree/frozen/inner tree/empty "tree/$latin.d"; cd tree
      echo 'echo hi' > bin/run.sh; chmod 750 bin/run.sh
      echo shared > first; ln first bin/second; ln first "$latin.d/third"; chmod 666 first
      echo latin > "$latin"; echo utf8 > "$utf8"; echo odd > 'a %41?#b'; : > nothing
      echo cold > frozen/inner/file; chmod 444 frozen/inner/file
      head -c 700000 /dev/urandom > large
      ln -s bin/run.sh link; ln -s nowhere dangling; ln -s bin/ slash; ln -s / root
      ln -s "../$latin" bin/raw; ln -s "/$latin/$utf8/" absolute; ln -s "$latin.d" "$utf8.link"
      ln -P link twin
      mkfifo -m 640 "$latin.d/pipe"
      find . -exec touch -h -d @1500000000 {} +
      touch -d @1400000000 bin frozen large; touch -d @-1000 nothing
      chmod 555 frozen frozen/inner
      """;

  private static final String DESCRIBE =
      """
      find . -mindepth 1 -printf '%p|%y|%m|%n|%U:%G|%Ts|%l\\n' | LC_ALL=C sort | cat -v
      find . -type f -exec sha256sum {} + | LC_ALL=C sort | cat -v
      """;

  private static final TreeOptions EVERYTHING =
      TreeOptions.defaults()
          .withOwners(true)
          .withSetuidBits(true)
          .withSpecialFiles(true)
          .withExtendedAttributes(true);

  @TempDir Path temp;

  @BeforeEach
  void requireTools() throws IOException {
    Tools.require("tar", "sh", "find", "mkfifo");
  }

  /** Packs or unpacks in a JVM of its own, and fails if anything is skipped. */
  static final class Child {
    private Child() {}

    public static void main(String[] steps) throws IOException {
      for (int i = 0; i < steps.length; i += 3) {
        Path archive = Path.of(steps[i + 1]);
        Path directory = Path.of(steps[i + 2]);
        TreeResult result =
            switch (steps[i]) {
              case "in" -> pack(directory, archive);
              case "pass" -> TarFiles.unpack(archive, directory, EVERYTHING);
              default -> unpack(archive, directory, EVERYTHING);
            };
        assertEquals(List.of(), result.skipped());
      }
    }
  }

  private static TreeResult pack(Path directory, Path archive) throws IOException {
    try (TarFileSystem tar = TarFileSystems.create(archive)) {
      return TarFiles.copyTree(directory, tar.getPath("/"));
    }
  }

  private static TreeResult unpack(Path archive, Path directory, TreeOptions options)
      throws IOException {
    try (TarFileSystem tar = TarFileSystems.open(archive)) {
      return TarFiles.extract(tar.getPath("/"), directory, options);
    }
  }

  private String shell(String script) throws IOException {
    return Tools.run(temp, "sh", "-c", script);
  }

  private String describe(String directory) throws IOException {
    return Tools.run(temp.resolve(directory), "sh", "-c", DESCRIBE);
  }

  private String describeAsGnuExtracts(String archive) throws IOException {
    shell(
        "mkdir by-gnu-"
            + archive
            + " && tar --warning=no-timestamp --warning=no-unknown-keyword -xpf "
            + archive
            + " -C by-gnu-"
            + archive);
    return describe("by-gnu-" + archive);
  }

  private void assertSucceeds(String locale, Object... command) throws IOException {
    Tools.Result result = Tools.attempt(temp, Map.of("LC_ALL", locale), command);
    assertEquals(0, result.exit(), result.err());
  }

  private boolean isRoot() throws IOException {
    return Files.getAttribute(temp, "unix:uid").equals(0);
  }

  @ParameterizedTest
  @ValueSource(strings = {"C", "C.UTF-8"})
  @Tag("slow")
  void goesInAndComesOutAsWithGnuTar(String locale) throws IOException {
    shell(MAKE_TREE + "tar -cf ../gnu.tar .");
    Object[] command =
        Tools.java(
            List.of(),
            Child.class,
            "in",
            "ours.tar",
            "tree",
            "out",
            "gnu.tar",
            "theirs",
            "out",
            "ours.tar",
            "both");
    assertSucceeds(locale, command);

    String expected = describeAsGnuExtracts("gnu.tar");
    assertTrue(expected.contains("./cafM-i.d/third|f|666|3|"), expected);
    assertEquals(expected, describeAsGnuExtracts("ours.tar"));
    assertEquals(expected, describe("theirs"));
    assertEquals(expected, describe("both"));
  }

  @Test
  void copiesBetweenDirectoriesBetweenArchivesAndOverAnEarlierCopy() throws IOException {
    shell(MAKE_TREE);
    String expected = describe("tree");
    for (int round = 0; round < 2; round++) {
      TreeResult result = TarFiles.copyTree(temp.resolve("tree"), temp.resolve("copy"));
      assertEquals(expected, describe("copy"));
      assertEquals(
          List.of(8L, 5L, 10L, 1L),
          List.of(result.files(), result.directories(), result.links(), result.specialFiles()));
      assertEquals(List.of(), result.skipped());
    }
    pack(temp.resolve("tree"), temp.resolve("first.tgz"));
    for (int round = 0; round < 2; round++) {
      try (TarFileSystem from = TarFileSystems.open(temp.resolve("first.tgz"));
          TarFileSystem to =
              TarFileSystems.open(
                  temp.resolve("second.tar"), TarOptions.defaults().withCreate(true))) {
        TarFiles.copyTree(from.getPath("/"), to.getPath("/"));
      }
      if (round == 0) {
        assertEquals(expected, describeAsGnuExtracts("second.tar"));
      }
    }
    unpack(temp.resolve("second.tar"), temp.resolve("last"), EVERYTHING);
    assertEquals(expected, describe("last"));
  }

  @Test
  void membersAreSortedDepthFirstAndOwnersNamedAsByGnuTar() throws IOException {
    Trees.write(temp.resolve("tree"), "b", "", "a.txt", "", "a/z", "", "a/m/n", "");
    pack(temp.resolve("tree"), temp.resolve("ours.tar"));
    assertEquals(
        shell("tar --sort=name -cf - -C tree a a.txt b | tar -tvf -"), shell("tar -tvf ours.tar"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"out", "pass"})
  @Tag("slow")
  void closedDirectoriesAndFilesExtractTwiceForAUserWhoIsNotRoot(String step) throws IOException {
    try (TarFileSystem tar = TarFileSystems.create(temp.resolve("a.tar"))) {
      Trees.write(
          tar.getPath("/"), "plain/sub/f", "1", "frozen/f", "2", "shut", "3", "program", "4");
      Files.createLink(tar.getPath("z"), tar.getPath("plain/sub/f"));
      for (var mode :
          Map.of("plain", 0644, "plain/sub", 0, "frozen", 0555, "shut", 0, "program", 04755)
              .entrySet()) {
        Files.setAttribute(tar.getPath(mode.getKey()), "tar:mode", mode.getValue());
      }
    }
    List<String> command = new ArrayList<>();
    if (isRoot()) {
      Tools.require("setpriv");
      // The user may be unable to read our class path, so it runs from a copy.
      shell("chmod 777 .; mkdir classes");
      List<String> copies = new ArrayList<>();
      for (String entry : System.getProperty("java.class.path").split(File.pathSeparator, -1)) {
        if (Files.isDirectory(Path.of(entry))
            || entry.matches(
                ".*(commons-io|junit-jupiter-api|junit-platform-commons|opentest4j)[^/]*jar")) {
          copies.add("classes/" + copies.size());
          Tools.run(temp, "cp", "-r", entry, copies.get(copies.size() - 1));
        }
      }
      shell("chmod -R a+rX classes a.tar");
      command.addAll(List.of("setpriv", "--reuid=65534", "--regid=65534", "--clear-groups"));
      command.addAll(List.of(Tools.java(List.of(), Child.class)));
      command.set(command.indexOf("-cp") + 1, String.join(File.pathSeparator, copies));
    } else {
      command.addAll(List.of(Tools.java(List.of(), Child.class)));
    }
    command.addAll(List.of(step, "a.tar", "out", step, "a.tar", "out"));
    assertSucceeds("C", command.toArray());

    // The program cannot be given to root, so it must not run as the user instead.
    assertEquals("644\n555\n0\n755\n", shell("cd out; stat -c %a plain frozen shut program"));
    shell("chmod -R u+rwX out");
    assertEquals("123", shell("cd out; cat plain/sub/f frozen/f shut"));
    assertTrue(Files.isSameFile(temp.resolve("out/z"), temp.resolve("out/plain/sub/f")));
    assertNotEquals(0, Files.getAttribute(temp.resolve("out/shut"), "unix:uid"));
  }

  /** After 300 files, the one that fails is in the hands of another thread. */
  @ParameterizedTest
  @ValueSource(ints = {0, 300})
  @Tag("slow")
  void aWriteThatFailsLeavesNoPartOfTheFile(int filesBefore) throws IOException {
    try (TarFileSystem tar = TarFileSystems.create(temp.resolve("a.tar"))) {
      for (int i = 0; i < filesBefore; i++) {
        Files.writeString(tar.getPath("f" + i), "small");
      }
      Files.write(tar.getPath("large"), Trees.randomBytes(1, 200_000));
    }
    Trees.write(temp.resolve("over"), "large", "old");
    for (String directory : List.of("new", "over")) {
      List<String> command =
          new ArrayList<>(List.of("sh", "-c", "ulimit -f 128; exec \"$@\"", "sh"));
      command.addAll(List.of(Tools.java(List.of(), Child.class, "out", "a.tar", directory)));
      String errors = Tools.attempt(temp, Map.of(), command.toArray()).err();
      assertTrue(errors.contains("large: File too large"), errors);
      Map<String, String> left = Trees.contents(temp.resolve(directory));
      assertEquals(directory.equals("over") ? "old" : null, left.remove("large"));
      assertEquals(Collections.nCopies(filesBefore, "small"), List.copyOf(left.values()));
    }
  }

  @Test
  @Tag("slow")
  void holesSurviveBothWays() throws IOException {
    shell(
        """
        mkdir tree; cd tree
        truncate -s 8M empty
        printf head > tail; truncate -s 9000001 tail
        truncate -s 7M middle; printf end >> middle
        printf x | dd of=middle bs=1 seek=3000000 conv=notrunc status=none
        (head -c 900000 /dev/urandom; head -c 200000 /dev/zero; echo x) > ../dense
        """);
    pack(temp.resolve("tree"), temp.resolve("a.tar"));
    assertTrue(Files.size(temp.resolve("a.tar")) < 100_000);
    unpack(temp.resolve("a.tar"), temp.resolve("out"), EVERYTHING);
    TarFiles.copyTree(temp.resolve("tree"), temp.resolve("copy"));
    for (String directory : List.of("out", "copy")) {
      assertEquals(describe("tree"), describe(directory));
      assertTrue(Long.parseLong(shell("du -sk " + directory + " | cut -f1").strip()) < 1000);
    }
    Trees.assertEveryReaderFinds(Trees.contents(temp.resolve("tree")), temp.resolve("a.tar"));

    pack(temp.resolve("dense"), temp.resolve("dense.tar"));
    assertTrue(Files.size(temp.resolve("dense.tar")) > Files.size(temp.resolve("dense")));
    assertEquals(
        Map.of("dense", Manifest.sha256(temp.resolve("dense"))),
        Trees.contentsOfArchive(temp.resolve("dense.tar")));
  }

  @Test
  void ownersSetuidBitsAndDevicesAreKeptOnlyWhenTrusted() throws IOException {
    assumeTrue(isRoot());
    try (TarFileSystem tar = TarFileSystems.inMemory()) {
      Path root = Trees.write(tar.getPath("/"), "program", "x", "far", "y");
      Files.setAttribute(root.resolve("program"), "tar:mode", 06755);
      Files.setAttribute(root.resolve("program"), "tar:uid", 1234);
      Files.setAttribute(root.resolve("program"), "tar:gid", 4_000_000_000L);
      Files.setAttribute(root.resolve("far"), "tar:uid", 1L << 32 | 7);
      Files.setAttribute(root.resolve("far"), "tar:mode", 04755);
      // A number that is kept for local use, so that it stands for no real device.
      TarFiles.createDevice(root.resolve("device"), EntryType.BLOCK_DEVICE, 240, 70_000);
      TarFiles.createFifo(root.resolve("pipe"));

      TreeResult careful = TarFiles.extract(root, temp.resolve("careful"));
      assertEquals("far 755 0 0\nprogram 755 0 0\n", shell("cd careful; stat -c '%n %a %u %g' *"));
      assertEquals(
          List.of("/device SPECIAL_FILE", "/pipe SPECIAL_FILE"), TreeOptionsTest.skipped(careful));

      Tools.Result probe = Tools.attempt(temp, Map.of(), "mknod", "probe", "b", "240", "1");
      assumeTrue(probe.exit() == 0, "devices cannot be made here");
      TreeResult full = TarFiles.copyTree(root, temp.resolve("full"));
      assertEquals(
          "far 755 0 0\nprogram 6755 1234 4000000000\n",
          shell("cd full; stat -c '%n %a %u %g' far program"));
      assertEquals(List.of("/far ATTRIBUTE"), TreeOptionsTest.skipped(full));
      assertEquals("block special file f0 11170 644\n", shell("stat -c '%F %t %T %a' full/device"));

      TarFiles.copyTree(temp.resolve("full"), root.resolve("back"));
      assertEquals(
          Map.of("type", EntryType.BLOCK_DEVICE, "devMajor", 240, "devMinor", 70_000),
          Files.readAttributes(root.resolve("back/device"), "tar:type,devMajor,devMinor"));
      assertEquals(4_000_000_000L, Files.getAttribute(root.resolve("back/program"), "tar:gid"));
    }
  }

  @TestFactory
  Stream<DynamicTest> corpusArchivesExtractToTheirManifests() throws IOException {
    List<Path> archives = Corpus.archives();
    assumeTrue(isRoot(), "the manifests have owners and devices");
    assertFalse(archives.isEmpty());
    return archives.stream()
        .map(
            archive ->
                dynamicTest(archive.getFileName().toString(), () -> assertExtracts(archive)));
  }

  /** Asks find(1) what is on the disk, so that none of our own name handling is the judge. */
  private void assertExtracts(Path archive) throws IOException {
    Path out = temp.resolve(archive.getFileName());
    TreeResult result = unpack(archive, out, EVERYTHING);
    for (TreeResult.Skipped skipped : result.skipped()) {
      assertTrue(
          skipped
              .message()
              .matches(
                  ".*(4294967295 is more than this system can hold|only the user namespace\\))"),
          archive + ": " + skipped);
    }
    Tools.run(
        out,
        "find",
        ".",
        "-mindepth",
        "1",
        "-fprintf",
        "../listing",
        "%P\\0%y\\0%s\\0-\\0%l\\0%04m\\0%Ts\\0%U\\0%G\\0");
    String[] fields =
        NameCharset.UTF8.decode(Files.readAllBytes(temp.resolve("listing"))).split("\0", -1);
    Map<String, String[]> found = new HashMap<>();
    for (int at = 0; at + 9 < fields.length; at += 9) {
      String[] row =
          Stream.of(Arrays.copyOfRange(fields, at, at + 9))
              .map(Manifest::escape)
              .toArray(String[]::new);
      found.put(row[0], row);
    }
    for (String line : Files.readAllLines(Corpus.manifestOf(archive))) {
      String[] expected = line.split("\t", -1);
      String[] actual = found.remove(expected[0]);
      assertTrue(actual != null, archive + " lacks " + expected[0]);
      if (!expected[3].equals("-")) {
        String escaped =
            HexFormat.of().withPrefix("%").formatHex(unescape(expected[0])).replace("%2f", "/");
        actual[3] = Manifest.sha256(Path.of(URI.create(out.toUri() + escaped)));
      }
      Arrays.setAll(actual, i -> expected[i].equals("-") ? "-" : actual[i]);
      assertEquals(List.of(expected), List.of(actual), archive.toString());
    }
    assertEquals(Set.of(), found.keySet(), archive.toString());
  }

  private static byte[] unescape(String name) {
    Charset latin1 = StandardCharsets.ISO_8859_1;
    return URLDecoder.decode(name.replace("+", "%2B"), latin1).getBytes(latin1);
  }
}
