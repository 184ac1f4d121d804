package io.github.tarfs.internal.transfer;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.github.tarfs.TarFiles;
import io.github.tarfs.TreeOptions;
import io.github.tarfs.testing.RawTar;
import io.github.tarfs.testing.Tools;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Sanitizing leaves no link that leads outside. Python follows the links, and is the peer. */
class LinkGuardTest {
  private static final TreeOptions SANITIZE = TreeOptions.defaults().withSanitize(true);
  private static final int CASES = Integer.getInteger("tarfs.links.cases", 200);

  /**
   * The data filter judges a link by what is there so far, so a later link can make it wrong. Here
   * it is asked about each link in our finished tree, and must agree on all but those in a loop.
   */
  private static final String JUDGE =
      """
      import os, shutil, tarfile
      def loops(top, name):
          at, names, followed = top, name.split('/'), 0
          while names and followed < 100:
              at = os.path.normpath(os.path.join(at, names.pop(0)))
              if os.path.islink(at):
                  at, names = os.path.dirname(at), os.readlink(at).split('/') + names
                  followed += 1
          return followed == 100
      agreed = 0
      for case in sorted(os.listdir('.')):
          top = os.path.realpath(case + '/ours')
          for link in tarfile.open(case + '/a.tar').getmembers()[2:]:
              path = os.path.join(top, link.name)
              kept = os.path.islink(path)
              if kept:
                  assert (os.path.realpath(path) + '/').startswith(top + '/'), (case, link.name)
                  os.unlink(path)
              try:
                  accepted = bool(tarfile.data_filter(link, top))
              except tarfile.FilterError:
                  accepted = False
              os.symlink(link.linkname, path)
              assert kept == accepted or loops(top, link.name), (case, link.name, kept)
              agreed += kept == accepted
              if not kept:
                  os.unlink(path)
          shutil.rmtree(case)
      print(agreed)
      """;

  @TempDir Path temp;

  @Test
  void randomTreesOfLinksAreJudgedAsByPython() throws IOException {
    Tools.require("python3");
    assumeTrue(
        Tools.attempt(temp, Map.of(), "python3", "-c", "from tarfile import data_filter").exit()
            == 0,
        "this Python has no data filter");
    int skipped = 0;
    for (int seed = 0; seed < CASES; seed++) {
      Path work = Files.createDirectory(temp.resolve("seed" + seed));
      Path archive = Files.write(work.resolve("a.tar"), draw(new Random(seed * 7919L)));
      skipped += TarFiles.unpack(archive, work.resolve("ours"), SANITIZE).skipped().size();
    }
    int agreed = Integer.parseInt(Tools.run(temp, "python3", "-c", JUDGE).strip());
    System.out.printf("%d links judged as by Python; %d skipped%n", agreed, skipped);
    assertTrue(agreed > 3 * CASES && skipped > CASES / 4, agreed + " and " + skipped);
  }

  private static byte[] draw(Random random) {
    List<String> names = new ArrayList<>(List.of("x", "y", "d/x", "d/y", "d/e/x", "d/e/y"));
    Collections.shuffle(names, random);
    List<String> steps = List.of("..", "..", "x", "y", "d", "e", ".");
    RawTar raw = new RawTar();
    for (String directory : List.of("d/", "d/e/")) {
      raw.member('5', directory, "", block -> RawTar.put(block, 100, "0000755"));
    }
    for (String name : names.subList(0, 2 + random.nextInt(5))) {
      raw.symlink(
          name,
          (random.nextInt(30) == 0 ? "/" : "")
              + random
                  .ints(1 + random.nextInt(3), 0, steps.size())
                  .mapToObj(steps::get)
                  .collect(Collectors.joining("/")));
    }
    return raw.end().bytes();
  }

  private List<String> skipped(RawTar raw, Path to, TreeOptions options) throws IOException {
    return TarFiles.unpack(new ByteArrayInputStream(raw.end().bytes()), to, options)
        .skipped()
        .stream()
        .map(skip -> skip.source().toString())
        .sorted()
        .toList();
  }

  @Test
  void aLinkOfTheTargetCountsAlsoBehindALaterOne() throws IOException {
    Files.createSymbolicLink(temp.resolve("mine"), Path.of(".."));
    RawTar raw = new RawTar().symlink("a", "b/mine/x").symlink("b", ".").symlink("c", "mine");
    assertEquals(List.of("/a", "/c"), skipped(raw, temp, SANITIZE));
  }

  @Test
  void aLinkThatIsNotMadeDoesNotCount() throws IOException {
    Files.createDirectory(temp.resolve("deep"));
    RawTar raw = new RawTar().symlink("a", "deep/../..").directory("d/e/").symlink("deep", "d/e");
    assertEquals(
        List.of("/a", "/deep"),
        skipped(raw, temp, SANITIZE.withOverwrite(TreeOptions.Overwrite.KEEP)));
  }

  @Test
  void eachNameOfALinkIsJudgedWhereItLies() throws IOException {
    RawTar raw = new RawTar().symlink("d/up", "../f").hardLink("up", "d/up");
    assertEquals(List.of("/up"), skipped(raw, temp, SANITIZE));
    assertEquals(
        List.of("/d/up"),
        skipped(new RawTar().symlink("d/up", "../f"), temp, SANITIZE.withStripComponents(1)));
  }

  @Test
  void aTargetThatFoldsCaseIsNotFooled() throws IOException {
    try (FileSystem folding = RoutesAgreeTest.foldingCase()) {
      RawTar raw = new RawTar().symlink("a", "D/UP/..").symlink("d/up", "..");
      assertEquals(List.of("/a"), skipped(raw, folding.getPath("/out"), SANITIZE));
    }
  }

  @Test
  void aLongChainNeedsNoDeepStackAndHidesNoEscape() throws IOException {
    RawTar raw = new RawTar().symlink("escape", "l0/..");
    for (int i = 0; i < 3000; i++) {
      raw.symlink("l" + i, i < 2999 ? "l" + (i + 1) : ".");
    }
    assertEquals(List.of("/escape"), skipped(raw, temp, SANITIZE));
  }

  @Test
  void aHardLinkToALinkThatIsHeldBackStaysOneInOnePass() throws IOException {
    byte[] archive = new RawTar().symlink("a", "nowhere").hardLink("b", "a").end().bytes();
    TarFiles.unpack(new ByteArrayInputStream(archive), temp, SANITIZE);
    assertEquals(2, Files.getAttribute(temp.resolve("b"), "unix:nlink", LinkOption.NOFOLLOW_LINKS));
  }
}
