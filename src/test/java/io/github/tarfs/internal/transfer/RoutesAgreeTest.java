package io.github.tarfs.internal.transfer;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.common.jimfs.Configuration;
import com.google.common.jimfs.Jimfs;
import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarFiles;
import io.github.tarfs.TarOptions;
import io.github.tarfs.TreeOptions;
import io.github.tarfs.TreeResult;
import io.github.tarfs.entry.EntryType;
import io.github.tarfs.entry.TarEntry;
import io.github.tarfs.testing.Tools;
import io.github.tarfs.testing.Trees;
import io.github.tarfs.testing.Trickle;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveInputStream;
import org.apache.commons.io.file.PathUtils;
import org.apache.commons.io.function.IOFunction;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Every route of a job gives the same result. {@link RouteDifferencesTest} has the exceptions. Set
 * {@code tarfs.routes.cases} for a longer run.
 */
@Tag("slow")
class RoutesAgreeTest {
  private static final int CASES = Integer.getInteger("tarfs.routes.cases", 300);

  private static final int FIRST = Integer.getInteger("tarfs.routes.first", 0);

  /** A parent kept only for what the mapper drops; counts where linked names are replaced. */
  private static final int[] RARE = {5525, 11763};

  @TempDir Path temp;

  private int compared;
  private int judged;

  /** All that a caller can see of a copy; after a failure, only its type. */
  private record Seen(
      String failure,
      Map<String, String> tree,
      List<Long> counts,
      List<String> skipped,
      List<String> warnings) {}

  @Test
  void unpackAndExtractAgree() throws IOException {
    Tools.require("tar");
    for (int seed :
        IntStream.concat(IntStream.of(RARE), IntStream.range(FIRST, FIRST + CASES)).toArray()) {
      Path work = Files.createDirectory(temp.resolve("work"));
      DrawnCase drawn = new DrawnCase(seed);
      try (FileSystem folding = drawn.foldsCase ? foldingCase() : null) {
        compareUnpacking(drawn, work, folding == null ? work : folding.getPath("/"));
      } catch (AssertionError | IOException | RuntimeException e) {
        throw new AssertionError("seed " + seed + ": " + drawn + "\n" + e, e);
      }
      PathUtils.deleteDirectory(work);
    }
    System.out.printf("%d cases: %d on all routes, %d also by GNU tar%n", CASES, compared, judged);
    assertTrue(compared > CASES * 3 / 4 && judged > CASES / 25, compared + " and " + judged);
  }

  static FileSystem foldingCase() {
    return Jimfs.newFileSystem(
        Configuration.osX().toBuilder()
            .setAttributeViews("basic", "owner", "posix", "unix")
            .build());
  }

  private void compareUnpacking(DrawnCase drawn, Path work, Path targets) throws IOException {
    Path archive = Files.write(work.resolve("a.tar"), drawn.archive);
    TreeOptions options = drawn.options(work.getFileSystem());
    Seen ofStream =
        see(
            targets.resolve("stream"),
            List.of(),
            to -> TarFiles.unpack(new Trickle(drawn.archive), to, options));
    Seen ofPath =
        see(targets.resolve("path"), List.of(), to -> TarFiles.unpack(archive, to, options));
    TarOptions indexed = TarOptions.defaults().withIndex(true).withDurable(false);
    Seen scanned = extract(drawn, archive, indexed, targets.resolve("scanned"));
    assertTrue(Files.exists(work.resolve("a.tar.tarfs-index")));
    assertEquals(
        scanned, extract(drawn, archive, indexed, targets.resolve("indexed")), "by the index");
    assertEquals(ofPath, ofStream, "of a stream");
    try (TarFileSystem tar = TarFileSystems.open(archive)) {
      if (!drawn.supersededMeetsAnother(tar.members()) && !drawn.choosesThroughLink(tar)) {
        assertEquals(scanned, ofPath, "in one pass");
        compared++;
      }
      if (scanned.failure.isEmpty()
          && !drawn.choosesThroughLink(tar)
          && gnuTarShouldAgree(drawn, tar.members())) {
        judgeByGnuTar(drawn, archive, targets.resolve("scanned"));
      }
    }
  }

  private static Seen extract(DrawnCase drawn, Path archive, TarOptions reading, Path out)
      throws IOException {
    try (TarFileSystem tar = TarFileSystems.open(archive, reading)) {
      return see(
          out, tar.warnings(), to -> TarFiles.extract(tar.getPath("/"), to, drawn.options(tar)));
    }
  }

  private static Seen see(Path out, List<String> opening, IOFunction<Path, TreeResult> route)
      throws IOException {
    TreeResult result;
    try {
      result = route.apply(out);
    } catch (FileSystemException e) {
      return new Seen(e.getClass().getName(), Map.of(), List.of(), List.of(), List.of());
    }
    Map<String, String> tree = Trees.details(out);
    for (String name : List.copyOf(tree.keySet())) {
      tree.put(
          name,
          tree.get(name) + " of " + Files.getOwner(out.resolve(name), NOFOLLOW_LINKS).getName());
    }
    assertFalse(tree.keySet().toString().contains(".tarfs-"), tree::toString);
    return new Seen(
        "",
        tree,
        List.of(result.files(), result.directories(), result.links(), result.bytes()),
        result.skipped().stream().map(Object::toString).sorted().toList(),
        Stream.concat(opening.stream(), result.warnings().stream()).toList());
  }

  /** Leaves out what GNU tar has no option for, and the differences that the manual names. */
  private static boolean gnuTarShouldAgree(DrawnCase drawn, List<TarEntry> stored) {
    List<DrawnCase.Use> uses = drawn.uses(stored);
    boolean someDotted = stored.stream().anyMatch(member -> member.name().startsWith("./"));
    boolean somePlain = stored.stream().anyMatch(member -> !member.name().startsWith("./"));
    boolean supersedes = stored.stream().anyMatch(TarEntry::isSuperseded);
    boolean links = stored.stream().anyMatch(member -> member.type() == EntryType.HARD_LINK);
    boolean meet = uses.stream().anyMatch(a -> uses.stream().anyMatch(b -> a.meets(b, false)));
    boolean changesType =
        uses.stream()
            .anyMatch(
                a ->
                    uses.stream()
                        .anyMatch(
                            b ->
                                a.directory() != b.directory()
                                    && (a.target().equals(b.target())
                                        || a.source().equals(b.source()))));
    boolean selects = drawn.strip > 0 || !drawn.excludes.isEmpty() || !drawn.members.isEmpty();
    return !drawn.foldsCase
        && !drawn.filters
        && !drawn.changesEntries()
        && (drawn.stripsDot || drawn.strip == 0 || !someDotted)
        && drawn.overwrite != TreeOptions.Overwrite.FAIL
        && !changesType
        && (drawn.strip == 0 || !DrawnCase.isNamedThroughLink(stored))
        && !DrawnCase.linksToSupersededLink(stored)
        && stored.stream().noneMatch(member -> member.type() == EntryType.FIFO)
        && (drawn.members.isEmpty() || !(someDotted && somePlain))
        && !(supersedes && (selects || drawn.overwrite == TreeOptions.Overwrite.KEEP))
        // GNU tar links to whatever has the name now, and not to the file that the archive means.
        && !(links && (meet || (selects && drawn.strip > 0 && someDotted && somePlain)));
  }

  private void judgeByGnuTar(DrawnCase drawn, Path archive, Path ours) throws IOException {
    Path theirs = Files.createDirectory(archive.resolveSibling("gnu"));
    List<String> command =
        new ArrayList<>(List.of("tar", "xpf", archive.toString(), "-C", theirs.toString()));
    command.add("--strip-components=" + drawn.strip);
    drawn.excludes.forEach(pattern -> command.add("--exclude=" + pattern));
    if (drawn.overwrite == TreeOptions.Overwrite.KEEP) {
      command.add("--skip-old-files");
    }
    String dot = drawn.described.get(0).contains("./") ? "./" : "";
    drawn.members.forEach(member -> command.add(dot + member));
    Process tar =
        Tools.process(command.toArray()).redirectError(ProcessBuilder.Redirect.DISCARD).start();
    // It fails at a hard link to what it has left out, and at a member that lies in another.
    if (tar.onExit().join().exitValue() == 0) {
      Map<String, String> expected = Trees.details(theirs);
      Map<String, String> found = Trees.details(ours);
      // Its directories get their attributes too early unless their members are stored together.
      for (Map<String, String> tree : List.of(expected, found)) {
        tree.replaceAll((name, shown) -> Files.isDirectory(ours.resolve(name)) ? "/" : shown);
      }
      if (!drawn.excludes.isEmpty()) {
        found
            .entrySet()
            .removeIf(
                entry -> entry.getValue().equals("/") && !expected.containsKey(entry.getKey()));
      }
      assertEquals(expected, found, "by GNU tar");
      judged++;
    }
  }

  @Test
  void packAndCopyTreeAgree() throws IOException {
    for (int seed = FIRST; seed < FIRST + CASES; seed++) {
      Path work = Files.createDirectory(temp.resolve("work"));
      DrawnCase drawn = new DrawnCase(seed);
      try (TarFileSystem tar = TarFileSystems.open(drawn.archive, TarOptions.defaults())) {
        Path from = tar.getPath("/");
        if (seed % 2 == 0) {
          TarFiles.extract(from, work.resolve("tree"));
          from = work.resolve("tree");
        }
        comparePacking(from, drawn.options(from.getFileSystem()), work);
      } catch (AssertionError | IOException | RuntimeException e) {
        throw new AssertionError("seed " + seed + ": " + drawn + "\n" + e, e);
      }
      PathUtils.deleteDirectory(work);
    }
  }

  private static void comparePacking(Path from, TreeOptions options, Path work) throws IOException {
    TarOptions quick = TarOptions.defaults().withDurable(false);
    assertEquals(
        members(work.resolve("packed.tar"), to -> TarFiles.pack(from, to, quick, options)),
        members(
            work.resolve("copied.tar"),
            to -> {
              try (TarFileSystem tar = TarFileSystems.create(to, quick)) {
                return TarFiles.copyTree(from, tar.getPath("/"), options);
              }
            }));
  }

  /** As Commons Compress reads them. Sorted, since a commit may store a hard link later. */
  private static List<String> members(Path archive, IOFunction<Path, TreeResult> route)
      throws IOException {
    List<String> seen = new ArrayList<>();
    try {
      route.apply(archive).skipped().forEach(skipped -> seen.add(skipped.toString()));
    } catch (FileSystemException e) {
      return List.of(e.getClass().getName());
    }
    try (var in = new TarArchiveInputStream(Files.newInputStream(archive))) {
      for (TarArchiveEntry entry; (entry = in.getNextEntry()) != null; ) {
        seen.add(
            "%s %c %o %s %s %s"
                .formatted(
                    entry.getName(),
                    (char) entry.getLinkFlag(),
                    entry.getMode(),
                    entry.getLastModifiedTime().toMillis() < 1_600_000_000_000L
                        ? entry.getLastModifiedTime()
                        : "recent",
                    entry.getLinkName(),
                    new String(in.readAllBytes(), UTF_8)));
      }
    }
    return seen.stream().sorted().toList();
  }
}
