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
   * Extracts each case with the data filter, skipping what that refuses. The filter judges a link
   * by what is there so far, so it keeps some that leave through a later one, and its trees differ
   * there.
   */
  private static final String JUDGE =
      """
      import os, shutil, tarfile
      def links(top):
          return {os.path.relpath(p, top) for d, a, b in os.walk(top) for n in a + b
                  if os.path.islink(p := os.path.join(d, n))}
      def outside(top):
          return {n for n in links(top)
                  if os.path.commonpath([top, os.path.realpath(os.path.join(top, n))]) != top}
      def skipping(member, top):
          try:
              tarfile.data_filter(member, top)
              return member
          except tarfile.FilterError:
              return None
      def all_resolve(top):
          return all(os.path.exists(os.path.join(top, n)) for n in links(top))
      same = 0
      for case in sorted(os.listdir('.')):
          at = lambda name: os.path.realpath(os.path.join(case, name))
          with tarfile.open(at('a.tar')) as tar:
              tar.extractall(at('python'), filter=skipping)
              tar.extractall(at('whole'), filter='fully_trusted')
          ours = links(at('ours'))
          assert not outside(at('ours')), (case, outside(at('ours')))
          if not outside(at('whole')) and all_resolve(at('whole')):
              assert ours == links(at('whole')), (case, [(m.name, m.linkname) for m in tar], ours)
          same += ours == links(at('python'))
          shutil.rmtree(case)
      print(same)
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
    int same = Integer.parseInt(Tools.run(temp, "python3", "-c", JUDGE).strip());
    System.out.printf("%d of %d trees as Python's; %d links skipped%n", same, CASES, skipped);
    assertTrue(same > CASES * 0.85 && skipped > CASES / 4, same + " and " + skipped);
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
}
